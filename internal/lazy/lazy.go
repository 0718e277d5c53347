// Package lazy computes values on first use. Unlike sync.OnceValue, it tries again after a panic:
// one request's lack of memory or time must not spoil what other requests share.
package lazy

import (
	"sync"
	"sync/atomic"
)

// Cell holds a value once it is computed. Its zero value is empty.
type Cell[T any] struct {
	filled  atomic.Bool
	filling sync.Mutex
	value   T
}

// Get returns the value, which it computes unless an earlier call has.
func (c *Cell[T]) Get(compute func() T) T {
	if !c.filled.Load() {
		c.fill(compute)
	}
	return c.value
}

func (c *Cell[T]) fill(compute func() T) {
	c.filling.Lock()
	defer c.filling.Unlock()
	if !c.filled.Load() {
		c.value = compute()
		c.filled.Store(true)
	}
}

// Value returns a function that gives the result of the first call of compute to return.
func Value[T any](compute func() T) func() T {
	var cell Cell[T]
	return func() T { return cell.Get(compute) }
}

// Values is Value for two results.
func Values[A, B any](compute func() (A, B)) func() (A, B) {
	type pair struct {
		a A
		b B
	}
	both := Value(func() pair {
		a, b := compute()
		return pair{a, b}
	})
	return func() (A, B) {
		p := both()
		return p.a, p.b
	}
}
