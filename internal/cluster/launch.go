package cluster

import (
	"os"
	"strconv"
	"sync/atomic"
)

// launchers lists the variables in which Open MPI, PMI launchers and Slurm's srun give a
// process its place. A Slurm batch script has no step, so it counts as one process.
var launchers = []struct{ rank, size string }{
	{"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
	{"PMI_RANK", "PMI_SIZE"},
	{"PMIX_RANK", "SLURM_STEP_NUM_TASKS"},
}

// Launched returns this process's rank and the number of ranks, as the launcher's
// environment gives them: 0 and 1 without a launcher. It works in every build.
func Launched() (rank, size int) {
	for _, names := range launchers {
		rank, rankErr := strconv.Atoi(os.Getenv(names.rank))
		size, sizeErr := strconv.Atoi(os.Getenv(names.size))
		if rankErr == nil && sizeErr == nil && 0 <= rank && rank < size {
			return rank, size
		}
	}
	return 0, 1
}

var traffic struct{ calls, bytes atomic.Int64 }

// Traffic returns how many collective calls this process has made on the group from Join,
// and how many bytes it contributed to them.
func Traffic() (calls, bytes int64) {
	return traffic.calls.Load(), traffic.bytes.Load()
}
