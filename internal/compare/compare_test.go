package compare_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/compare"
	"github.com/local-curvature/lcdc/solver"
)

func compile(t *testing.T, objective string) *dsl.Problem {
	t.Helper()
	problem, err := dsl.Compile("data A = [[1, 0], [0, 2], [1, 1]]\ndata b = [1, 2, 5]\n"+objective, dsl.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return problem
}

func run(t *testing.T, objective string, options compare.Options) *compare.Comparison {
	t.Helper()
	c, err := compare.Methods(t.Context(), compile(t, objective), options)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// The sum of squares is 30 at the start and 4 at the optimum.
func TestErrorsIgnoreSignAndConstant(t *testing.T) {
	for objective, fstar := range map[string]float64{
		"minimize sum_squares(A*x - b)":       4,
		"maximize 100 - sum_squares(A*x - b)": 96,
	} {
		c := run(t, objective, compare.Options{})
		if math.Abs(c.Optimum.Objective-fstar) > 1e-10 || !c.Relative || len(c.Runs) != len(solver.Methods()) {
			t.Fatalf("%s: got %+v", objective, c)
		}
		for _, r := range c.Runs {
			if !r.Result.Status.Solved() || r.Error > 1e-8 || math.Abs(r.Trace[0].Error-6.5) > 1e-9 {
				t.Errorf("%s: %s ends %s with the error %g, from %g", objective, r.Method, compare.Status(r), r.Error, r.Trace[0].Error)
			}
		}
	}
}

func TestErrorsAreAbsoluteAtAnOptimumOfZero(t *testing.T) {
	c := run(t, "minimize sum_squares(x - b)", compare.Options{Methods: []solver.Method{solver.LCD2}})
	if c.Relative || c.Runs[0].Trace[0].Error != 30 {
		t.Errorf("got %+v", c)
	}
}

func TestFStarCanBeWithheld(t *testing.T) {
	firstStep := func(without bool) float64 {
		options := compare.Options{Methods: []solver.Method{solver.LCD2}, WithoutFStar: without}
		return run(t, "minimize sum_squares(A*x - b) + norm(x, 3)^3", options).Runs[0].Trace[1].Error
	}
	if firstStep(true) == firstStep(false) {
		t.Error("lcd2 takes the same step with and without f*")
	}
}

func TestUnsuitableMethodGetsARow(t *testing.T) {
	c := run(t, "minimize sum_squares(A*x - b)\nsubject to x <= 1", compare.Options{Methods: []solver.Method{solver.LCD2, solver.Auto}})
	header, rows := c.Table()
	if rows[0][1] != compare.Unsuitable || len(rows[0]) != len(header) || rows[1][1] != "optimal" {
		t.Errorf("got the rows %q", rows)
	}
	if notes := c.Notes(); len(notes) != 1 || !strings.Contains(notes[0], "bounds") {
		t.Errorf("got the notes %q", notes)
	}
}

func TestNoOptimum(t *testing.T) {
	_, err := compare.Methods(t.Context(), compile(t, "minimize sum(A*x)"), compare.Options{})
	if none, ok := errors.AsType[*compare.NoOptimumError](err); !ok || none.Result.Status != solver.Unbounded {
		t.Errorf("got %v", err)
	}
}

func TestCancellationKeepsTheRunsSoFar(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	c, err := compare.Methods(ctx, compile(t, "minimize sum_squares(A*x - b)"), compare.Options{
		Methods: []solver.Method{solver.LCD1, solver.GD, solver.Polyak},
		Progress: func(method solver.Method, _ solver.Iterate) {
			if method == solver.GD {
				cancel()
			}
		},
	})
	if !errors.Is(err, context.Canceled) || len(c.Runs) != 2 || c.Runs[1].Result.Status != solver.Interrupted {
		t.Errorf("got %+v, %v", c, err)
	}
}
