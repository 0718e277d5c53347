package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/sweep"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
)

func (f *solveFlags) grid(settings solver.Settings) (sweep.Grid, error) {
	switch {
	case len(f.sweeps) == 0:
		return nil, nil
	case f.trace != "":
		return nil, errors.New("--trace follows one solve, and --sweep makes many\nTrace one value, given with --set")
	case settings.FStar != nil:
		return nil, errors.New("--fstar is the optimum of one problem, and --sweep solves many\nLeave it out")
	}
	return sweep.Parse(f.sweeps, parseNumber)
}

// supplyFirstPoint does as --set would, so that the problem need not declare the names.
func supplyFirstPoint(grid sweep.Grid, values map[string]any) error {
	for _, axis := range grid {
		if _, set := values[axis.Name]; set {
			return fmt.Errorf("both --set and --sweep give %s a value\nLeave one of them out", axis.Name)
		}
		values[axis.Name] = axis.Values[0]
	}
	return nil
}

func (j *solveJob) solvePath(ctx context.Context) error {
	results, err := j.followPath(ctx)
	if len(results) == 0 {
		return err
	}
	sweep := &resultfile.Sweep{Format: resultfile.Format, Swept: resultfile.NewSwept(j.grid, len(results)), Results: results}
	err = errors.Join(err,
		writeByExtension(j.out, sweep),
		j.writeTables(sweep),
		j.reportSweep(sweep),
	)
	if err = errors.Join(err, j.show(j.flags.json, sweep, func() string { return sweepText(sweep) })); err != nil {
		return err
	}
	var worst error
	for _, result := range sweep.Results {
		if !result.Status.Solved() {
			worst = statusError(result.Status)
		}
	}
	return worst
}

// followPath returns the results up to the first error or interruption.
func (j *solveJob) followPath(ctx context.Context) (results []*resultfile.Result, err error) {
	j.keepIterates = false
	settings, observe := j.settings, j.observer(j.problem.Problem, j.problem.seconds, "")
	if observe != nil {
		settings.Progress = func(it solver.Iterate) { observe(it) }
	}
	walk := sweep.NewWalk(j.grid, j.problem.Problem, settings)
	for k := range j.grid.Len() {
		var result *resultfile.Result
		problem, seconds, err := j.compileAt(k, func() (*dsl.Problem, error) { return walk.MoveTo(k) })
		if err == nil {
			observe = j.observer(problem, seconds, fmt.Sprintf("%s (%d/%d)  ", j.grid.Describe(k), k+1, j.grid.Len()))
			result, _, err = j.solveBy(func() (*solver.Result, error) { return walk.Solve(ctx) }, problem, seconds)
		}
		if result != nil {
			results = append(results, result)
		}
		if err != nil {
			return results, fmt.Errorf("%w\nThis happened at %s", err, j.grid.Describe(k))
		}
		if result.Status == solver.Interrupted || result.Status == solver.TimeLimit {
			break
		}
	}
	return results, nil
}

func (j *solveJob) problemAt(k int) (*dsl.Problem, resultfile.Seconds, error) {
	if k == 0 {
		return j.problem.Problem, j.problem.seconds, nil
	}
	return j.compileAt(k, func() (*dsl.Problem, error) { return j.problem.With(j.grid.Set(k)) })
}

// compileAt times the making of the problem at point k. The first has the times of the file.
func (j *solveJob) compileAt(k int, compile func() (*dsl.Problem, error)) (problem *dsl.Problem, seconds resultfile.Seconds, err error) {
	if k == 0 {
		seconds = j.problem.seconds
	}
	started := time.Now()
	problem, err = compile()
	seconds.Compile += time.Since(started).Seconds()
	if err == nil && dimension(problem.Variables()) != dimension(j.problem.Variables()) {
		err = fmt.Errorf("%s changes the length of a variable, so it cannot be swept", strings.Join(j.grid.Names(), " or "))
	}
	return problem, seconds, err
}
