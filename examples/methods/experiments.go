package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
)

// experiment is a problem on the data A and y.
type experiment struct {
	name, text string
	batchSize  int
}

// exact gives targets that some x meets in every row, and observed takes those of the data.
const (
	exact    = "let b = A*ones(cols(A)) + 0*y\n"
	observed = "let b = y\n"
	squares  = "minimize mean(square(A*x - b))"
	huber    = "minimize mean(huber(A*x - b, 1)^2)"
	logistic = "minimize mean(logistic(-y .* (A*x))) + 1e-3*norm(A, 2)^2/(4*rows(A))*sum_squares(x)"
)

var (
	regressions = []experiment{
		{"squares, interpolated", exact + squares, 4},
		{"squared Huber, interpolated", exact + huber, 4},
		{"squares", observed + squares, 4},
		{"squared Huber", observed + huber, 4},
	}
	classifications = []experiment{{"logistic, λ = L/1000", logistic, 32}}
)

// synthetic returns columns whose scales span a decade, and noisy targets.
func synthetic() map[string]any {
	const rows, cols = 200, 10
	random := rand.New(rand.NewPCG(1, 2))
	a, y := mat.NewDense(rows, cols, nil), make([]float64, rows)
	for i := range rows {
		y[i] = random.NormFloat64()
		for j := range cols {
			a.Set(i, j, random.NormFloat64()*math.Pow(10, -float64(j)/cols))
			y[i] += a.At(i, j)
		}
	}
	return map[string]any{"A": a, "y": y}
}

// tolerance is the share of the starting error that a method must reach.
const tolerance = 1e-6

// score is the passes that a run took to the tolerance, or else +Inf and the least error that it reached.
type score struct{ passes, error float64 }

func scoreOf(run solver.MethodRun) score {
	s := score{math.Inf(1), 1}
	for _, at := range run.Trace {
		s.error = min(s.error, at.Error/run.Trace[0].Error)
		if s.error <= tolerance {
			return score{float64(at.Iteration), s.error}
		}
	}
	return s
}

func (s score) compare(t score) int {
	return slices.Compare([]float64{s.passes, s.error}, []float64{t.passes, t.error})
}

func (s score) String() string {
	if math.IsInf(s.passes, 1) {
		return fmt.Sprintf("(%.0e)", s.error)
	}
	return fmt.Sprint(s.passes)
}

// study says how long and how often each method runs.
type study struct{ passes, seeds int }

var columns = []string{"SGD, tuned", "Polyak to 0", "LCD2 to 0", "Polyak to f_B(x\\*)", "LCD2 to f_B(x\\*)"}

// measure returns a score for each of the columns.
func (s study) measure(ctx context.Context, problem *dsl.Problem, batchSize int) ([]score, error) {
	optimum, err := solver.Solve(ctx, problem, solver.Settings{Tolerance: 1e-12})
	if err != nil {
		return nil, err
	}
	grid, err := sgdGrid(ctx, problem)
	if err != nil {
		return nil, err
	}
	var scores []score
	for _, rule := range append(grid, polyak(nil), lcd2(nil), polyak(optimum.X), lcd2(optimum.X)) {
		median, err := s.median(ctx, problem, rule, batchSize)
		if err != nil {
			return nil, err
		}
		scores = append(scores, median)
	}
	tuned := slices.MinFunc(scores[:len(grid)], score.compare)
	return append([]score{tuned}, scores[len(grid):]...), nil
}

// sgdGrid has the lengths from 1/(16L) to 32/L, constant and decaying.
func sgdGrid(ctx context.Context, problem *dsl.Problem) ([]rule, error) {
	oracle, err := solver.NewOracle(ctx, problem)
	if err != nil {
		return nil, err
	}
	_, l, err := oracle.Smoothness()
	var grid []rule
	for factor := 1.0 / 16; factor <= 32; factor *= 2 {
		grid = append(grid, sgd(factor/l, false), sgd(factor/l, true))
	}
	return grid, err
}

func (s study) median(ctx context.Context, problem *dsl.Problem, rule rule, batchSize int) (score, error) {
	var runs []solver.Settings
	for seed := range uint64(s.seeds) {
		runs = append(runs, solver.Settings{Method: "stochastic", Stepper: stochastic{rule, batchSize, seed}, MaxIterations: s.passes})
	}
	comparison, err := solver.Compare(ctx, problem, solver.CompareSettings{Methods: runs})
	if err != nil {
		return score{}, err
	}
	var scores []score
	for _, run := range comparison.Runs {
		if run.Result == nil {
			return score{}, run.Refusal
		}
		scores = append(scores, scoreOf(run))
	}
	slices.SortFunc(scores, score.compare)
	return scores[len(scores)/2], nil
}
