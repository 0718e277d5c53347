package dsl_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/cluster/clustertest"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/operand"
	"github.com/local-curvature/lcdc/solver"
)

// share returns one rank's rows of the same 60×4 data, or all of them for a nil group. The
// ranks hold 1, 0 and 59 rows.
func share(group cluster.Group) dsl.Options {
	const rows, cols = 60, 4
	random, a, b, w := rand.New(rand.NewPCG(1, 2)), make([]float64, rows*cols), make([]float64, rows), make([]float64, rows)
	for i := range a {
		a[i], b[i/cols], w[i/cols] = random.NormFloat64(), math.Copysign(1, random.NormFloat64()), random.Float64()
	}
	lo, hi := 0, rows
	var split *cluster.Split
	if group != nil {
		split = &cluster.Split{Group: group, Starts: []int{0, 1, 1, rows}}
		lo, hi = split.Range()
	}
	return dsl.Options{Load: func(source dsl.DataSource) ([]any, error) {
		if len(source.Names) == 1 {
			return []any{w}, nil
		}
		return []any{operand.Matrix{Matrix: matrix.NewDense(hi-lo, cols, cols, a[lo*cols:hi*cols]), Split: split}, operand.Vector{Values: b[lo:hi], Split: split}}, nil
	}}
}

const splitPreamble = "data A, b = load(\"d\")\ndata w = load(\"w\")\nvar x[], c, u[rows(A)]\nlet r = A*x + c - b\nminimize "

func TestSplitRowsGiveTheSameOptimum(t *testing.T) {
	for _, objective := range []string{
		"mean(r^2) + 0.1*norm(std(A) .* x, 1)", "dot(w, r .* r) + norm(A, 2)*sum_squares(x)/rows(A)", "mean(logistic(-b .* (A*x + c))) + norm(x, 3)^3",
		"mean(abs(r))", "norm(r, inf)", "norm(r) + norm(x, 1)", "norm(r, 3)^2", "log_sum_exp(r) + max(-r) + c^2", "mean(max(r, -2*r, w))", "mean(exp(r) - w .* r)",
		"sum(huber(r - mean(r), w + 0.1)^2) + c^2", "quad_form(x, A'*A) - 2*dot(A'*b, x) + std(b)", "mean(pos(1 - b .* (A*x) + norm(x)))", "-mean(log(3 - r)) - mean(r)",
		"sum_squares(r)\nsubject to x >= 0",
	} {
		source := splitPreamble + objective
		want := solve(t, compile(t, source, share(nil)))
		clustertest.Run(3, func(group cluster.Group) {
			problem, err := dsl.Compile(source, share(group))
			if err != nil {
				t.Errorf("%s: %v", objective, err)
				return
			}
			got, err := solver.Solve(context.Background(), problem, solver.Settings{})
			if err != nil || got.Status != want.Status || math.Abs(got.Objective-want.Objective) > 2e-8*math.Abs(want.Objective) {
				t.Errorf("%s: got %+v, %v, want %s with %v", objective, got, err, want.Status, want.Objective)
			}
		})
	}
}

func TestRanksThatDriftProveNothing(t *testing.T) {
	for _, method := range []solver.Method{solver.Auto, solver.LCD2} {
		clustertest.Run(3, func(group cluster.Group) {
			source := splitPreamble + []string{"mean(r^2) + 0.1*sum_squares(x)", "mean(r^2) + 0.1000001*sum_squares(x)"}[group.Rank()/2]
			problem, err := dsl.Compile(source, share(group))
			if err != nil {
				t.Error(err)
				return
			}
			got, err := solver.Solve(context.Background(), problem, solver.Settings{Method: method})
			if !errors.Is(err, cluster.ErrDrift) || got.Status != solver.Failed || !math.IsInf(got.Gap, 1) {
				t.Errorf("%s: got %+v, %v", method, got, err)
			}
		})
	}
}

func TestWhatCannotBeSplitIsRefused(t *testing.T) {
	for _, objective := range []string{"sum_squares(r - u)", "r[1]^2", "sum_squares(A'*r)", "quad_form(u, A*A')"} {
		clustertest.Run(3, func(group cluster.Group) {
			if _, err := dsl.Compile(splitPreamble+objective, share(group)); err == nil || !strings.Contains(err.Error(), "split by rows") {
				t.Errorf("%s gave %v", objective, err)
			}
		})
	}
}
