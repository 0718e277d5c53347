package cluster

import (
	"fmt"
	"os"
	"strconv"
	"sync/atomic"
)

// A launcher gives a process its place in two environment variables.
type launcher struct{ rank, size string }

// plainSlurm is srun with no means for its tasks to find each other. A batch script has no
// step, so it counts as one process.
var plainSlurm = launcher{"SLURM_PROCID", "SLURM_STEP_NUM_TASKS"}

// launchers lists Open MPI, PMI launchers and Slurm's srun, the innermost first.
var launchers = []launcher{
	{"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
	{"PMI_RANK", "PMI_SIZE"},
	{"PMIX_RANK", plainSlurm.size},
	plainSlurm,
}

// Launched returns this process's rank and the number of ranks, as the launcher's
// environment gives them: 0 and 1 without a launcher. It works in every build.
func Launched() (rank, size int) {
	_, rank, size = launched()
	return rank, size
}

func launched() (by launcher, rank, size int) {
	for _, names := range launchers {
		rank, rankErr := strconv.Atoi(os.Getenv(names.rank))
		size, sizeErr := strconv.Atoi(os.Getenv(names.size))
		if rankErr == nil && sizeErr == nil && 0 <= rank && rank < size {
			return names, rank, size
		}
	}
	return launcher{}, 0, 1
}

// checkLauncher refuses tasks that were started together but cannot join.
func checkLauncher() error {
	if by, _, size := launched(); by == plainSlurm && size > 1 {
		return fmt.Errorf("srun started %d tasks without MPI, so each would solve the whole problem alone\n"+
			"To share one problem, start a build with MPI by mpirun or srun --mpi=pmix. "+
			"If the tasks have separate problems, start each as: env -u %s lcdc …", size, by.size)
	}
	return nil
}

var traffic struct{ calls, bytes atomic.Int64 }

// Traffic returns how many collective calls this process has made on the group from Join,
// and how many bytes it contributed to them.
func Traffic() (calls, bytes int64) {
	return traffic.calls.Load(), traffic.bytes.Load()
}
