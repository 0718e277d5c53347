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

// withMatrices completes an objective in a matrix Z, a constant matrix Y and labels g, whose rows are split.
func withMatrices(objective string) string {
	const names = "var W[cols(A), 3], d[3]\nlet Z = A*W + d'\ndata Y = hstack(b > 0, (b < 0) .* w, (b < 0) .* (1 - w))\ndata g = 1 + (b > 0) + (w > 0.5)\n"
	return strings.Replace(splitPreamble, "minimize", names+"minimize", 1) + "sum_squares(r) + sum_squares(W) + sum_squares(d) + " + objective
}

func TestSplitRowsGiveTheSameOptimum(t *testing.T) {
	var sources []string
	for _, objective := range []string{
		`sum(log_sum_exp(Z, by="row")) - sum(Y .* Z)`, `-sum(Y .* log(softmax(Z, by="row")))`, `sum_squares(Z - Y) + sum(norm(W, 2, by="row"))`,
		`sum_squares(sum(Y .* Z, by="row") - b)`, "sum_squares(Z[:, 2] + d[g] - b)", "sum_squares(Z*[1, 2, 3] - b) + sum_squares(Z - r)",
		`sum(sum_squares(Z - Y, by="row")^2)`, "sum_squares(hstack(Z, r) - hstack(A[:, 1:3], w))", "sum_squares(W - A'*Y)",
		`sum_squares(d - mean(Y, by="column") - max(b .* w, by=g))`, "quad_over_lin(r, 3 + d[1]) + d[1]", "sum(kl_div(r + 9, Z[:, 1] + 9))",
		`sum(max(Z - Y, by="row"))`, `sum(norm(Z - Y, 2, by="row"))`,
		"-geo_mean(9 - r, w) - harmonic_mean(9 + r)", "-sum((9 - r)^0.3 .* (9 + Z[:, 1])^0.5)", "(d[1] + 2)*log_sum_exp(r/(d[1] + 2))\nsubject to d[1] >= -2",
		"(d[1] + 2)*mean(logistic(r/(d[1] + 2)))\nsubject to d[1] >= -2",
	} {
		sources = append(sources, withMatrices(objective))
	}
	for _, objective := range []string{
		"mean(r^2) + 0.1*norm(std(A) .* x, 1)", "dot(w, r .* r) + norm(A, 2)*sum_squares(x)/rows(A)", "mean(logistic(-b .* (A*x + c))) + norm(x, 3)^3",
		"mean(abs(r))", "norm(r, inf)", "norm(r) + norm(x, 1)", "norm(r, 3)^2", "log_sum_exp(r) + max(-r) + c^2", "mean(max(r, -2*r, w))", "mean(exp(r) - w .* r)",
		"sum(huber(r - mean(r), w + 0.1)^2) + c^2", "quad_form(x, A'*A) - 2*dot(A'*b, x) + std(b)", "mean(pos(1 - b .* (A*x) + norm(x)))", "-mean(log(3 - r)) - mean(r)",
		"sum(max(0.3*r, -0.7*r))", "dot(w, pos(r)) + 3*dot(w, pos(-r))",
		"sum_squares(r)\nsubject to x >= 0", "sum_squares(r)\nsubject to budget: sum(x) == 1, norm(x) <= 0.6", "sum_squares(r)\nsubject to r >= 0",
		"sum(x)\nsubject to fit: mean(r^2) <= 2", "c\nsubject to -2 - w <= r <= 3, b <= 1", "(c + 2)^2\nsubject to c >= b",
	} {
		sources = append(sources, splitPreamble+objective)
	}
	for _, source := range sources {
		objective := source[strings.LastIndex(source, "minimize"):]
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
	for _, objective := range []string{"sum_squares(r - u)", "r[1]^2", "sum_squares(A'*r)", "quad_form(u, A*A')", "tv(r)", "sum_squares(r[b > 0])", "sum_squares(r[2:])", "sum_squares(kron(A, x))", "sum_largest(r, 3)", "cox(r, w, b > 0)", "sum(norm(r, 2, by=b))", "c\nsubject to above: r >= 0"} {
		clustertest.Run(3, func(group cluster.Group) {
			if _, err := dsl.Compile(splitPreamble+objective, share(group)); err == nil || !strings.Contains(err.Error(), "split by rows") {
				t.Errorf("%s gave %v", objective, err)
			}
		})
	}
}
