package solver_test

import (
	"context"
	"math"
	"sync/atomic"
	"testing"

	"github.com/local-curvature/lcdc/solver"
)

// fuse is a context that is cancelled at a given look, so that a test needs no clock.
type fuse struct {
	context.Context
	cancel context.CancelFunc
	looks  atomic.Int64
}

func newFuse(parent context.Context, looks int64) *fuse {
	f := new(fuse)
	f.Context, f.cancel = context.WithCancel(parent)
	f.looks.Store(looks)
	return f
}

func (f *fuse) Err() error {
	if f.looks.Add(-1) < 0 {
		f.cancel()
	}
	return f.Context.Err()
}

// Each problem is compiled once, so what an interrupted solve leaves in its caches meets the next.
func TestASolveThatIsStoppedAnywhereClaimsNothingFalse(t *testing.T) {
	for name, c := range map[string]struct {
		source string
		data   map[string]any
	}{
		"wide lasso":  {"var x[]\nminimize sum_squares(A*x - b) + 20*norm(x, 1)", synthetic(1, 60, 700, false)},
		"constrained": {"var x[]\nminimize norm(A*x - b) + norm(diff(x), 1)\nsubject to cumsum(x) <= 1", synthetic(2, 40, 30, false)},
		"groups":      {"var x[]\nminimize mean(logistic(-b .* (A*x))) + 0.01*norm(x)", synthetic(3, 200, 20, true)},
	} {
		t.Run(name, func(t *testing.T) {
			want, problem := solve(t, compile(t, c.source, c.data), solver.Settings{}), compile(t, c.source, c.data)
			for looks, finished := int64(0), false; !finished; looks += 1 + looks/16 {
				ctx := newFuse(t.Context(), looks)
				got, err := solver.Solve(ctx, problem, solver.Settings{})
				if err != nil {
					t.Fatalf("stopped at look %d: %v", looks, err)
				}
				finished = ctx.looks.Load() >= 0
				wrong := got.Status == solver.Optimal && math.Abs(got.Objective-want.Objective) > got.Gap+want.Gap
				if wrong || got.Objective-got.Gap > want.Objective || got.Status != solver.Optimal && (finished || got.Status != solver.Interrupted) {
					t.Fatalf("stopped at look %d: %s at %v with the gap %g, but the optimum is %v", looks, got.Status, got.Objective, got.Gap, want.Objective)
				}
			}
		})
	}
}
