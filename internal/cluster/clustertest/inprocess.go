// Package clustertest joins goroutines into a group, to test code for several ranks without MPI.
package clustertest

import (
	"math"
	"slices"
	"sync"

	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/diagnose"
)

// InProcess returns the members of a new group, by rank. Each needs its own goroutine.
func InProcess(size int) []cluster.Group {
	shared := &meeting{size: size}
	members := make([]cluster.Group, size)
	for rank := range members {
		members[rank] = member{shared, rank}
	}
	return members
}

// Run calls work once for each member of a new group, concurrently, and waits for all.
func Run(size int, work func(cluster.Group)) {
	var running sync.WaitGroup
	for _, group := range InProcess(size) {
		running.Go(func() { work(group) })
	}
	running.Wait()
}

type meeting struct {
	size    int
	mutex   sync.Mutex
	current *round
}

// A round is one collective call.
type round struct {
	values   []any
	steps    []step
	arrived  int
	complete chan struct{}
}

// A step is what the members of a round must have in common.
type step struct {
	operation string
	length    int
}

type member struct {
	*meeting
	rank int
}

// exchange returns every member's value once all have given theirs.
func (m member) exchange(s step, value any) []any {
	m.mutex.Lock()
	if m.current == nil {
		m.current = &round{values: make([]any, m.size), complete: make(chan struct{})}
	}
	r := m.current
	r.values[m.rank], r.steps = value, append(r.steps, s)
	if r.arrived++; r.arrived == m.size {
		m.current = nil
		close(r.complete)
	}
	m.mutex.Unlock()
	<-r.complete
	if slices.ContainsFunc(r.steps, func(other step) bool { return other != s }) {
		diagnose.Raise(cluster.ErrDrift)
	}
	return r.values
}

func (m member) Rank() int { return m.rank }
func (m member) Size() int { return m.size }

func (m member) Sum(v []float64) { m.reduce("sum", v, func(a, b float64) float64 { return a + b }) }

// Max turns NaN into +Inf, as the MPI group does.
func (m member) Max(v []float64) {
	m.reduce("max", v, math.Max)
	for i, x := range v {
		if math.IsNaN(x) {
			v[i] = math.Inf(1)
		}
	}
}

func (m member) reduce(operation string, v []float64, combine func(a, b float64) float64) {
	all := m.exchange(step{operation, len(v)}, slices.Clone(v))
	copy(v, all[0].([]float64))
	for _, other := range all[1:] {
		for i, x := range other.([]float64) {
			v[i] = combine(v[i], x)
		}
	}
}

func (m member) Gather(message []byte) [][]byte {
	messages := make([][]byte, m.size)
	for rank, value := range m.exchange(step{operation: "gather"}, slices.Clone(message)) {
		messages[rank] = slices.Clone(value.([]byte))
	}
	return messages
}
