package solver

import (
	"context"
	"time"

	"github.com/local-curvature/lcdc/internal/request"
	"github.com/local-curvature/lcdc/solver/internal/run"
)

// grace is how long the verifier may go on after the context is done.
const grace = 400 * time.Millisecond

// pending is the context of a run, whose error waits until there is a point to return.
type pending struct {
	context.Context
	run *run.Run
}

func (p pending) Err() error {
	if !p.run.Pending() {
		return nil
	}
	return p.Context.Err()
}

// interruptibly lets the run's context stop kernels and factors between their tasks. Processes that share
// a problem must stop together, and so do that only at the run's own checks. A user's Stepper finishes its step.
func (s solve) interruptibly(work func()) {
	if client := request.Current(); client != nil && s.Split == nil && s.settings.Stepper == nil {
		client.Context = pending{s.Context, s.Run}
		defer func() { client.Context = nil }()
	}
	work()
}

// withGrace returns a context that is cancelled a moment after the given one is done, or after now if that is later.
func withGrace(ctx context.Context) (context.Context, context.CancelFunc) {
	later, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })
	return later, func() {
		stop()
		cancel()
	}
}
