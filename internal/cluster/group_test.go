package cluster_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/cluster/clustertest"
	"github.com/local-curvature/lcdc/internal/diagnose"
)

// checkGroup is the contract of a Group, as each of three ranks sees it.
func checkGroup(t *testing.T, g cluster.Group) {
	rank := float64(g.Rank())
	sums, maxima := []float64{1, rank}, []float64{rank, -rank}
	g.Sum(sums)
	g.Max(maxima)
	g.Sum(nil)
	if !slices.Equal(sums, []float64{3, 3}) || !slices.Equal(maxima, []float64{2, 0}) {
		t.Errorf("rank %v has the sums %v and the maxima %v", rank, sums, maxima)
	}
	messages := g.Gather(bytes.Repeat([]byte{'a' + byte(g.Rank())}, g.Rank()))
	if got := string(bytes.Join(messages, []byte{','})); got != ",b,cc" || len(g.Gather(nil)) != 3 {
		t.Errorf("rank %v gathered %q", rank, got)
	}
	checkSameBits(t, g)
}

func checkSameBits(t *testing.T, g cluster.Group) {
	rounded := make([]float64, 100_000)
	for i := range rounded {
		rounded[i] = math.Tan(float64(i * (g.Rank() + 1)))
	}
	g.Sum(rounded)
	mine, _ := binary.Append(nil, binary.LittleEndian, rounded)
	for rank, theirs := range g.Gather(mine) {
		if !bytes.Equal(mine, theirs) {
			t.Errorf("ranks %d and %d have different sums", g.Rank(), rank)
		}
	}
}

func drifts(calls func()) bool {
	err := func() (err error) {
		defer diagnose.Catch(&err)
		calls()
		return nil
	}()
	return errors.Is(err, cluster.ErrDrift)
}

// checkDriftIsRaised lets the last of three ranks depart from the others in each way.
func checkDriftIsRaised(t *testing.T, g cluster.Group) {
	split, odd := &cluster.Split{Group: g}, g.Rank()/2
	if drifts(func() { split.CheckSame([]float64{1, math.NaN()}, math.Inf(-1)) }) {
		t.Error("equal numbers count as drift")
	}
	for i, calls := range []func(){
		func() { split.CheckSame([]float64{1, 1 + float64(odd)*0x1p-52, 1}) },
		func() { split.CheckSame([][]float64{{1, 2}, {-1, -2}}[odd]) },
		func() { split.CheckSame([]float64{1}, float64(odd)) },
		func() { g.Sum(make([]float64, 1+5000*odd)) },
		func() { []func([]float64){g.Sum, g.Max}[odd]([]float64{1}) },
		[]func(){func() { g.Sum(nil) }, func() { g.Gather(nil) }}[odd],
	} {
		if !drifts(calls) {
			t.Errorf("rank %d misses departure %d", g.Rank(), i)
		}
	}
}

func TestInProcess(t *testing.T) {
	clustertest.Run(3, func(g cluster.Group) {
		checkGroup(t, g)
		checkDriftIsRaised(t, g)
	})
}

func TestLaunched(t *testing.T) {
	t.Setenv("OMPI_COMM_WORLD_RANK", "2")
	t.Setenv("OMPI_COMM_WORLD_SIZE", "3")
	if rank, size := cluster.Launched(); rank != 2 || size != 3 {
		t.Errorf("got rank %d of %d", rank, size)
	}
}

func TestSlurmTasksWithoutMPIAreRefused(t *testing.T) {
	t.Setenv("SLURM_PROCID", "0")
	t.Setenv("SLURM_NTASKS", "4")
	if _, size := cluster.Launched(); size != 1 {
		t.Errorf("a batch script counts as %d ranks", size)
	}
	t.Setenv("SLURM_STEP_NUM_TASKS", "4")
	if _, err := cluster.Join(); err == nil || !strings.Contains(err.Error(), "4 tasks without MPI") {
		t.Errorf("got %v", err)
	}
}
