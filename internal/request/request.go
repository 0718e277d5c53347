// Package request holds the limits of one compilation or solve, for code that takes no context.
//
// Matrices and kernels are shared between requests and lie under every stage, so a request is not
// passed to them. It is bound to the goroutines that work for it, and package parallel hands it on.
package request

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/petermattis/goid"

	"github.com/local-curvature/lcdc/internal/diagnose"
)

// Request is one call of the library.
type Request struct {
	// Context, if not nil, ends the work at its next Check.
	Context context.Context
	// Budget is the bytes that the request may take, or 0 if the limits of the process apply.
	Budget int64
	// Kept counts the bytes that are held to the end, and Claimed those allocated on top.
	Kept, Claimed atomic.Int64

	firstFailure atomic.Pointer[error]
}

var (
	byGoroutine sync.Map
	// bound counts the entries of byGoroutine, to spare a look into an empty map.
	bound atomic.Int64
)

// Current returns the request that this goroutine works for, or nil.
func Current() *Request {
	if bound.Load() == 0 {
		return nil
	}
	found, _ := byGoroutine.Load(goid.Get())
	r, _ := found.(*Request)
	return r
}

// Run does work for the request, on this goroutine. A nil request has no limits of its own.
func (r *Request) Run(work func()) {
	if outer := Current(); outer != r {
		bind(r)
		defer bind(outer)
	}
	work()
}

func bind(r *Request) {
	if r == nil {
		byGoroutine.Delete(goid.Get())
		bound.Add(-1)
	} else if _, replaced := byGoroutine.Swap(goid.Get(), r); !replaced {
		bound.Add(1)
	}
}

// Check raises the error of the current request's context, if that has ended.
func Check() { Current().Check() }

// Check raises the error of the context, if that has ended.
func (r *Request) Check() {
	if r != nil && r.Context != nil && r.Context.Err() != nil {
		r.Fail(r.Context.Err())
	}
}

// Fail raises an error, and remembers the first. The request may be nil.
func (r *Request) Fail(err error) {
	if r != nil {
		r.firstFailure.CompareAndSwap(nil, &err)
	}
	diagnose.Raise(err)
}

// Failure returns the first error that Fail has raised, even if a stage has caught it and gone on.
func (r *Request) Failure() error {
	if first := r.firstFailure.Load(); first != nil {
		return *first
	}
	return nil
}
