//go:build mpi

package cluster

/*
#cgo pkg-config: mpi-c
#include <mpi.h>
#include <stdint.h>

// Open MPI's handles are macros that cgo cannot evaluate, hence these wrappers.
// MPI's default error handler ends the job, so only start-up has a status to check.

static int join(int *rank, int *size) {
	int provided, status = MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
	if (status == MPI_SUCCESS) {
		MPI_Comm_rank(MPI_COMM_WORLD, rank);
		MPI_Comm_size(MPI_COMM_WORLD, size);
	}
	return status;
}

// MPI_Allreduce may round differently on each rank; one root's result, broadcast, cannot.
static void reduce(double *v, int n, int rank, int maximum) {
	MPI_Reduce(rank == 0 ? MPI_IN_PLACE : v, rank == 0 ? v : NULL, n, MPI_DOUBLE,
		maximum ? MPI_MAX : MPI_SUM, 0, MPI_COMM_WORLD);
	MPI_Bcast(v, n, MPI_DOUBLE, 0, MPI_COMM_WORLD);
}

// in_step reports whether all ranks pass the same number.
static int in_step(int64_t step) {
	int64_t extremes[2] = {step, -step};
	MPI_Allreduce(MPI_IN_PLACE, extremes, 2, MPI_INT64_T, MPI_MAX, MPI_COMM_WORLD);
	return extremes[0] == -extremes[1];
}

static void gather_lengths(int64_t length, int64_t *lengths) {
	MPI_Allgather(&length, 1, MPI_INT64_T, lengths, 1, MPI_INT64_T, MPI_COMM_WORLD);
}

static void gather_bytes(void *all, int *counts, int *starts) {
	MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_BYTE, all, counts, starts, MPI_BYTE, MPI_COMM_WORLD);
}

static void broadcast(void *bytes, int n, int root) {
	MPI_Bcast(bytes, n, MPI_BYTE, root, MPI_COMM_WORLD);
}

static void abort_all(int code) { MPI_Abort(MPI_COMM_WORLD, code); }
*/
import "C"

import (
	"fmt"
	"math"
	"os"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/local-curvature/lcdc/internal/diagnose"
)

// longestMessage keeps counts within MPI's 32-bit integers.
const longestMessage = 1 << 27

// The steps tell collective calls apart. A reduction adds its length and operation.
const (
	leaving = iota
	gathering
	reducing
)

// world is the group of all ranks. One locked thread makes every MPI call.
type world struct {
	rank, size int
	calls      chan func()
	done       chan struct{}
}

var joined atomic.Pointer[world]

// Join starts MPI and returns the group of all ranks, or nil if this is the only one.
// From then on all ranks round alike. Call it first: it may start the program anew.
func Join() (Group, error) {
	if err := checkLauncher(); err != nil {
		return nil, err
	}
	return joinOnce()
}

var joinOnce = sync.OnceValues(func() (Group, error) {
	if _, size := Launched(); size == 1 {
		return nil, nil
	}
	if err := restartWithCommonExp(); err != nil {
		return nil, err
	}
	w := &world{calls: make(chan func()), done: make(chan struct{})}
	go w.serve()
	var rank, size, status C.int
	w.call(func() { status = C.join(&rank, &size) })
	if status != C.MPI_SUCCESS {
		return nil, fmt.Errorf("MPI did not start (error %d)", status)
	}
	w.rank, w.size = int(rank), int(size)
	joined.Store(w)
	if w.size == 1 {
		return nil, fmt.Errorf("the launcher does not belong to the MPI library of this build\n" +
			"Start it with Open MPI's mpirun")
	}
	return w, agreeOnArithmetic(w)
})

// Leave waits for the other ranks and shuts MPI down. It does nothing without a group.
// If they expect further calls, it returns ErrDrift and leaves MPI running for Abort.
func Leave() (err error) {
	defer diagnose.Catch(&err)
	if w := joined.Load(); w != nil {
		w.collective(leaving, 0, func() { C.MPI_Finalize() })
		joined.Store(nil)
	}
	return nil
}

// Abort ends every rank with the exit code. It does not return.
func Abort(code int) {
	if w := joined.Load(); w != nil {
		go w.call(func() { C.abort_all(C.int(code)) })
		// The thread may be stuck in a collective; mpirun also ends the job when a rank exits.
		time.Sleep(500 * time.Millisecond)
	}
	os.Exit(code)
}

func (w *world) serve() {
	runtime.LockOSThread()
	for call := range w.calls {
		call()
		w.done <- struct{}{}
	}
}

func (w *world) call(f func()) {
	w.calls <- f
	<-w.done
}

// collective runs f if all ranks have come to the same step. Unmatched calls would hang or crash.
func (w *world) collective(step, bytes int, f func()) {
	traffic.calls.Add(1)
	traffic.bytes.Add(int64(bytes))
	matched := false
	w.call(func() {
		if matched = C.in_step(C.int64_t(step)) != 0; matched {
			f()
		}
	})
	if !matched {
		diagnose.Raise(ErrDrift)
	}
}

func (w *world) Rank() int       { return w.rank }
func (w *world) Size() int       { return w.size }
func (w *world) Sum(v []float64) { w.reduce(v, 0) }

// Max sends NaN as +Inf, since MPI_MAX may otherwise lose it.
func (w *world) Max(v []float64) {
	for i, x := range v {
		if math.IsNaN(x) {
			v[i] = math.Inf(1)
		}
	}
	w.reduce(v, 1)
}

func (w *world) reduce(v []float64, maximum C.int) {
	w.collective(reducing+2*len(v)+int(maximum), 8*len(v), func() {
		for part := range slices.Chunk(v, longestMessage) {
			C.reduce((*C.double)(&part[0]), C.int(len(part)), C.int(w.rank), maximum)
		}
	})
}

func (w *world) Gather(message []byte) (messages [][]byte) {
	w.collective(gathering, len(message), func() {
		lengths := make([]C.int64_t, w.size)
		C.gather_lengths(C.int64_t(len(message)), &lengths[0])
		var all []byte
		all, messages = layOut(lengths)
		copy(messages[w.rank], message)
		if len(all) > longestMessage {
			broadcastEach(messages)
		} else if len(all) > 0 {
			gatherInPlace(all, messages)
		}
	})
	return messages
}

// layOut places messages of the given lengths one after another in a new buffer.
func layOut(lengths []C.int64_t) (all []byte, messages [][]byte) {
	var total C.int64_t
	for _, n := range lengths {
		total += n
	}
	all = make([]byte, total)
	rest := all
	for _, n := range lengths {
		messages, rest = append(messages, rest[:n:n]), rest[n:]
	}
	return all, messages
}

func gatherInPlace(all []byte, messages [][]byte) {
	counts, starts := make([]C.int, len(messages)), make([]C.int, len(messages)+1)
	for rank, message := range messages {
		counts[rank] = C.int(len(message))
		starts[rank+1] = starts[rank] + counts[rank]
	}
	C.gather_bytes(unsafe.Pointer(&all[0]), &counts[0], &starts[0])
}

func broadcastEach(messages [][]byte) {
	for root, message := range messages {
		for part := range slices.Chunk(message, longestMessage) {
			C.broadcast(unsafe.Pointer(&part[0]), C.int(len(part)), C.int(root))
		}
	}
}
