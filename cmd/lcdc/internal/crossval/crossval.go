// Package crossval fits a path of problems without each fold of the rows, and scores it on that fold.
package crossval

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/sweep"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/parallel"
	"github.com/local-curvature/lcdc/solver"
)

// Study is a cross-validation.
type Study struct {
	// Problem has all rows, and the parameters at the first point of the grid.
	Problem *dsl.Problem
	// Grid is empty if there is only the one problem.
	Grid     sweep.Grid
	Score    string
	Folds    [][]int
	Settings solver.Settings
	// Progress, if set, is called after each fit, from any goroutine.
	Progress func(done, total int)
}

// Outcome holds the scores of the values that the same folds have reached.
type Outcome struct {
	// Folds counts those folds.
	Folds               int
	Mean, StandardError []float64
	// Starts holds a fold's solution for each value.
	Starts [][]float64
	// Complexities are those of the same fold's fits.
	Complexities []Complexity
	// Notes are those of the evaluations of the score.
	Notes []string
	// Unsolved counts the fits that stopped short, by their status. They are scored where they stopped.
	Unsolved map[solver.Status]int
}

// path is what has been fitted without one fold.
type path struct {
	scores   []float64
	statuses []solver.Status
	notes    []string
	// The first fold alone keeps points and complexities.
	points       [][]float64
	complexities []Complexity
	err          error
}

// Run returns what is finished, also beside an error or once the context has ended. Each core
// follows the path of one fold at a time, so only that many copies of the data are in memory.
func (s *Study) Run(ctx context.Context) (Outcome, error) {
	paths := make([]path, len(s.Folds))
	var done, firstFailure atomic.Int64
	firstFailure.Store(int64(len(paths)))
	parallel.For(len(paths), func(f int) {
		// Earlier folds go on, so that the same error is reported on any number of cores.
		goOn := func() bool { return ctx.Err() == nil && int64(f) < firstFailure.Load() }
		paths[f].err = s.follow(ctx, f, &paths[f], goOn, func() {
			if count := int(done.Add(1)); s.Progress != nil {
				s.Progress(count, len(paths)*s.Grid.Len())
			}
		})
		for first := firstFailure.Load(); paths[f].err != nil && int64(f) < first; first = firstFailure.Load() {
			firstFailure.CompareAndSwap(first, int64(f))
		}
	})
	var err error
	if f := int(firstFailure.Load()); f < len(paths) {
		err = fmt.Errorf("%w\nThis happened with fold %d held out", paths[f].err, f+1)
		if len(s.Grid) > 0 {
			err = fmt.Errorf("%w, at %s", err, s.Grid.Describe(len(paths[f].scores)))
		}
	}
	return s.summarise(paths), err
}

// follow starts each fit from the one before it, and never from one that has seen the fold.
func (s *Study) follow(ctx context.Context, fold int, p *path, goOn func() bool, fitted func()) (err error) {
	if !goOn() {
		return nil
	}
	first, err := s.Problem.Without(s.Folds[fold])
	if err != nil {
		return err
	}
	walk := sweep.NewWalk(s.Grid, first, s.Settings)
	for k := 0; k < s.Grid.Len() && goOn(); k++ {
		training, err := walk.MoveTo(k)
		if err != nil {
			return err
		}
		result, err := walk.Solve(ctx)
		if err != nil || result.Status == solver.Interrupted || result.Status == solver.TimeLimit {
			return err
		}
		value, err := training.Evaluate(s.Score, result.X)
		score, err := scoreOf(value, err)
		if err != nil {
			return err
		}
		p.scores, p.statuses, p.notes = append(p.scores, score), append(p.statuses, result.Status), value.Notes
		if fold == 0 {
			s.keepFit(p, training, result)
		}
		fitted()
	}
	return nil
}

func (s *Study) keepFit(p *path, training *dsl.Problem, result *solver.Result) {
	var start []float64
	if sweep.IsGoodStart(result.Status) {
		start = result.X
	}
	score, err := scoreOf(training.EvaluateInSample(s.Score, result.X))
	if err != nil {
		score = math.NaN()
	}
	p.points = append(p.points, start)
	p.complexities = append(p.complexities, Complexity{score, coefficientNorm(training.Variables(), result.X)})
}

func scoreOf(value dsl.Value, err error) (float64, error) {
	switch {
	case err != nil:
		return 0, err
	case value.Shape.Kind != ast.Scalar:
		return 0, fmt.Errorf("the score must be a scalar, but it is %s\nReduce it, as in mean(r^2)", value.Shape)
	case math.IsInf(value.Entries[0], 0):
		return 0, errors.New("the score is not finite")
	}
	return value.Entries[0], nil
}

// summarise compares values only on the same folds: the finished ones, or else those that were begun.
func (s *Study) summarise(paths []path) Outcome {
	o := Outcome{Starts: paths[0].points, Complexities: paths[0].complexities, Unsolved: map[solver.Status]int{}}
	for _, p := range paths {
		o.Notes = append(o.Notes, p.notes...)
	}
	slices.Sort(o.Notes)
	o.Notes = slices.Compact(o.Notes)
	counted := slices.DeleteFunc(slices.Clone(paths), func(p path) bool { return len(p.scores) < s.Grid.Len() })
	if len(counted) == 0 {
		counted = slices.DeleteFunc(paths, func(p path) bool { return len(p.scores) == 0 })
	}
	o.Folds = len(counted)
	for k := 0; o.Folds > 0 && !slices.ContainsFunc(counted, func(p path) bool { return len(p.scores) <= k }); k++ {
		n, sum, squares := float64(o.Folds), 0.0, 0.0
		for _, p := range counted {
			if sum += p.scores[k]; !p.statuses[k].Solved() {
				o.Unsolved[p.statuses[k]]++
			}
		}
		for _, p := range counted {
			squares += (p.scores[k] - sum/n) * (p.scores[k] - sum/n)
		}
		o.Mean, o.StandardError = append(o.Mean, sum/n), append(o.StandardError, math.Sqrt(squares/(n-1)/n))
	}
	return o
}
