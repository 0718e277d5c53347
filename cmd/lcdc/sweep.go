package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
)

const maxSweepCount = 10_000

// sweepPath lists the values that a parameter takes.
type sweepPath struct {
	name   string
	values []float64
}

func (f *solveFlags) sweepPath(settings solver.Settings) (*sweepPath, error) {
	switch {
	case f.sweep == "":
		return nil, nil
	case f.trace != "":
		return nil, errors.New("--trace follows one solve, and --sweep makes many\nTrace one value, given with --set")
	case settings.FStar != nil:
		return nil, errors.New("--fstar is the optimum of one problem, and --sweep solves many\nLeave it out")
	}
	path, err := parseSweep(f.sweep)
	if err != nil {
		return nil, fmt.Errorf("--sweep %s: %w\nWrite NAME=FROM:TO:COUNT, as in --sweep lambda=1:1e-4:50", f.sweep, err)
	}
	return path, nil
}

func parseSweep(typed string) (*sweepPath, error) {
	name, numbers, _ := strings.Cut(typed, "=")
	parts := strings.Split(numbers, ":")
	if name = strings.TrimSpace(name); name == "" || len(parts) != 3 {
		return nil, errors.New("this is not a name and three numbers")
	}
	from, fromOK := parseNumber(parts[0])
	to, toOK := parseNumber(parts[1])
	count, err := strconv.Atoi(strings.TrimSpace(parts[2]))
	switch {
	case !fromOK || !toOK || math.IsInf(from, 0) || math.IsInf(to, 0):
		return nil, errors.New("the ends must be finite numbers")
	case from == 0 || to == 0 || (from < 0) != (to < 0):
		return nil, errors.New("the path is geometric, so its ends must have the same sign and cannot be 0")
	case err != nil || count < 2 || count > maxSweepCount:
		return nil, fmt.Errorf("the count must be a whole number from 2 to %d", maxSweepCount)
	}
	return &sweepPath{name, geometric(from, to, count)}, nil
}

// geometric rounds the inner values to 12 digits, so that 0.01 is not 0.010000000000000002.
func geometric(from, to float64, count int) []float64 {
	values := make([]float64, count)
	for k := range values {
		t := float64(k) / float64(count-1)
		size := math.Pow(math.Abs(from), 1-t) * math.Pow(math.Abs(to), t)
		values[k], _ = strconv.ParseFloat(strconv.FormatFloat(math.Copysign(size, from), 'e', 11, 64), 64)
	}
	values[0], values[count-1] = from, to
	return values
}

// begin supplies the first value as --set would, so that the problem need not declare the name.
func (p *sweepPath) begin(values map[string]any) error {
	if p == nil {
		return nil
	}
	if _, set := values[p.name]; set {
		return fmt.Errorf("both --set and --sweep give %s a value\nLeave one of them out", p.name)
	}
	values[p.name] = p.values[0]
	return nil
}

func (j *solveJob) solvePath(ctx context.Context) error {
	sweep, err := j.followPath(ctx)
	if len(sweep.Results) == 0 {
		return err
	}
	err = errors.Join(err,
		writeByExtension(j.out, sweep),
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
func (j *solveJob) followPath(ctx context.Context) (*resultfile.Sweep, error) {
	sweep := &resultfile.Sweep{Format: resultfile.Format, Parameter: j.path.name}
	j.keepIterates, j.settings.Path = false, new(solver.Path)
	for k, value := range j.path.values {
		result, err := j.solveStep(ctx, k)
		if result != nil {
			sweep.Values, sweep.Results = append(sweep.Values, value), append(sweep.Results, result)
		}
		if err != nil {
			return sweep, fmt.Errorf("%w\nThis happened at %s = %g", err, j.path.name, value)
		}
		if result.Status == solver.Interrupted || result.Status == solver.TimeLimit {
			break
		}
	}
	return sweep, nil
}

func (j *solveJob) solveStep(ctx context.Context, k int) (*resultfile.Result, error) {
	problem, seconds, err := j.problemAt(k)
	if err != nil {
		return nil, err
	}
	label := fmt.Sprintf("%s %.4g (%d/%d)  ", j.path.name, j.path.values[k], k+1, len(j.path.values))
	result, _, err := j.solve(ctx, problem, seconds, label)
	return result, err
}

func (j *solveJob) problemAt(k int) (*dsl.Problem, resultfile.Seconds, error) {
	if k == 0 {
		return j.problem.Problem, j.problem.seconds, nil
	}
	started := time.Now()
	problem, err := j.problem.With(map[string]any{j.path.name: j.path.values[k]})
	if err == nil && dimension(problem.Variables()) != dimension(j.problem.Variables()) {
		err = fmt.Errorf("%s changes the length of a variable, so it cannot be swept", j.path.name)
	}
	return problem, resultfile.Seconds{Compile: time.Since(started).Seconds()}, err
}
