//go:build mpi

package cluster_test

import (
	"errors"
	"os"
	"os/exec"
	"testing"
	"time"

	"github.com/local-curvature/lcdc/internal/cluster"
)

// onThreeRanks runs the calling test again under mpirun, where it does the work, and checks
// the job's exit code.
func onThreeRanks(t *testing.T, exitCode int, work func(cluster.Group)) {
	group, err := cluster.Join()
	if err != nil {
		t.Fatal(err)
	}
	if group != nil {
		work(group)
		if err := cluster.Leave(); err != nil {
			t.Error(err)
		}
		return
	}
	job := exec.CommandContext(t.Context(), "mpirun", "--allow-run-as-root", "--oversubscribe",
		"--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo",
		"-n", "3", os.Args[0], "-test.run", "^"+t.Name()+"$")
	if output, err := job.CombinedOutput(); job.ProcessState.ExitCode() != exitCode {
		t.Errorf("want exit code %d, got %v:\n%s", exitCode, err, output)
	}
}

func TestMPI(t *testing.T) {
	onThreeRanks(t, 0, func(g cluster.Group) {
		calls0, bytes0 := cluster.Traffic()
		checkGroup(t, g)
		if calls, bytes := cluster.Traffic(); calls-calls0 != 7 || bytes-bytes0 != int64(1_600_032+g.Rank()) {
			t.Errorf("counted %d calls and %d bytes", calls-calls0, bytes-bytes0)
		}
		checkDriftIsRaised(t, g)
	})
}

func TestAbortEndsWaitingRanks(t *testing.T) {
	onThreeRanks(t, 3, func(g cluster.Group) {
		if g.Rank() == 2 {
			cluster.Abort(3)
		}
		g.Sum([]float64{1})
	})
}

func TestARankThatLeavesEarlyIsNoticed(t *testing.T) {
	onThreeRanks(t, 3, func(g cluster.Group) {
		if g.Rank() != 0 {
			drifts(func() { g.Sum([]float64{1}) })
			time.Sleep(time.Minute)
		} else if errors.Is(cluster.Leave(), cluster.ErrDrift) {
			cluster.Abort(3)
		}
	})
}
