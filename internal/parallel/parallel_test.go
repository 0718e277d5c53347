package parallel

import (
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

func useThreads(t *testing.T, n int) {
	previous := runtime.GOMAXPROCS(n)
	t.Cleanup(func() { runtime.GOMAXPROCS(previous) })
}

func TestForRunsEachTaskOnceWhenNestedAndConcurrent(t *testing.T) {
	useThreads(t, 4)
	const callers, rounds, outer, inner = 6, 20, 5, 7
	var runs [outer * inner]atomic.Int32
	var group sync.WaitGroup
	for range callers {
		group.Go(func() {
			for range rounds {
				For(outer, func(i int) { For(inner, func(j int) { runs[i*inner+j].Add(1) }) })
			}
		})
	}
	group.Wait()
	for task := range runs {
		if got := runs[task].Load(); got != callers*rounds {
			t.Errorf("task %d ran %d times, want %d", task, got, callers*rounds)
		}
	}
}

func TestForRaisesAPanicOnTheCaller(t *testing.T) {
	useThreads(t, 4)
	defer func() {
		if got := recover(); got != "broken" {
			t.Errorf("recovered %v", got)
		}
	}()
	For(16, func(task int) {
		if task == 9 {
			panic("broken")
		}
	})
}

func TestWorkersExitWhenIdle(t *testing.T) {
	useThreads(t, 4)
	before := runtime.NumGoroutine()
	For(64, func(int) {})
	for runtime.NumGoroutine() > before || lingering.Load() > 0 {
		time.Sleep(time.Millisecond)
	}
}

func TestChunks(t *testing.T) {
	for _, c := range []struct{ rows, work, width, want int }{
		{0, 0, 0, 1},
		{100, 10_000, 100, 1},
		{3, 1 << 30, 1, 2},
		{200_000, 20_000_000, 100, 64},
		{15_935, 1_270_000, 62_061, 2},
		{1000, 20_000, 1_000_000, 1},
		{100_000, 1 << 30, 1000 * 1000, 2},
		{100_000, 1 << 30, 5000 * 5000, 1},
	} {
		if got := Chunks(c.rows, c.work, c.width); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}

func TestRowsPartitions(t *testing.T) {
	for _, rows := range []int{0, 1, 63, 1001} {
		visits := make([]int, rows)
		Rows(rows, 1<<30, func(lo, hi int) {
			for i := lo; i < hi; i++ {
				visits[i]++
			}
		})
		if slices.ContainsFunc(visits, func(n int) bool { return n != 1 }) {
			t.Errorf("%d rows: visits %v", rows, visits)
		}
	}
}

func TestReduceAddsInChunkOrder(t *testing.T) {
	const rows, work = 10_007, 1 << 30
	addSines := func(partial []float64, lo, hi int) {
		for i := lo; i < hi; i++ {
			partial[i%3] += math.Sin(float64(i))
		}
	}
	want, chunks := []float64{1, 2, 3}, Chunks(rows, work, 3)
	for chunk := range chunks {
		partial := make([]float64, 3)
		lo, hi := span(rows, chunks, chunk)
		addSines(partial, lo, hi)
		add(want, partial)
	}
	for _, threads := range []int{1, 2, 5} {
		useThreads(t, threads)
		got := []float64{1, 2, 3}
		if Reduce(got, rows, work, addSines); !slices.Equal(got, want) {
			t.Errorf("%d threads: got %v, want %v", threads, got, want)
		}
	}
}

func BenchmarkDispatch(b *testing.B) {
	for b.Loop() {
		For(8, func(int) {})
	}
}
