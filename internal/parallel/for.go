// Package parallel spreads work over the cores so that results do not depend on their number.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/local-curvature/lcdc/internal/request"
)

// For calls do(0), …, do(tasks−1) on up to GOMAXPROCS goroutines, the caller among them.
// Calls may be concurrent or nested. If a task panics, those not yet started are
// dropped, and the panic is raised again on the caller once the others have ended.
// The tasks work for the caller's request, whose context is checked before each.
func For(tasks int, do func(task int)) {
	threads, client := 1, request.Current()
	if tasks > 1 {
		threads = min(tasks, runtime.GOMAXPROCS(0))
	}
	if threads == 1 {
		for task := range tasks {
			client.Check()
			do(task)
		}
		return
	}
	j := &job{tasks: int64(tasks), do: do, client: client}
	j.unfinished.Add(1)
	for range threads - 1 {
		recruit(j)
	}
	j.drain()
	j.wait()
}

// job is one call of For. Its caller waits for tasks, never for a worker to turn up.
type job struct {
	tasks      int64
	do         func(task int)
	client     *request.Request
	claimed    atomic.Int64
	ended      atomic.Int64
	unfinished sync.WaitGroup
	panicked   atomic.Pointer[any]
}

func (j *job) drain() {
	for {
		task := j.claimed.Add(1) - 1
		if task >= j.tasks {
			return
		}
		j.run(int(task))
	}
}

func (j *job) run(task int) {
	defer j.endTask()
	if j.panicked.Load() == nil {
		j.client.Check()
		j.do(task)
	}
}

func (j *job) endTask() {
	if value := recover(); value != nil {
		kept := value // Only this copy escapes, so a normal end allocates nothing.
		j.panicked.CompareAndSwap(nil, &kept)
	}
	if j.ended.Add(1) == j.tasks {
		j.unfinished.Done()
	}
}

func (j *job) wait() {
	spinUntil(func() bool { return j.ended.Load() == j.tasks })
	j.unfinished.Wait()
	if value := j.panicked.Load(); value != nil {
		panic(*value)
	}
}
