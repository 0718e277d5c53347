package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/dsl"
)

var covariances = []string{string(dsl.Robust), string(dsl.Likelihood)}

func (f *solveFlags) checkStandardErrors() error {
	switch kind := dsl.Covariance(f.standardErrors); {
	case kind == "":
	case kind != dsl.Robust && kind != dsl.Likelihood:
		return fmt.Errorf("--standard-errors must be robust or likelihood, not %q", kind)
	case len(f.sweeps) > 0:
		return errors.New("--standard-errors are for one solve, and --sweep makes many\nGive one value with --set")
	}
	return nil
}

// standardErrors returns nil without the flag. For a nil point it makes the checks that spare a solve.
func (j *solveJob) standardErrors(ctx context.Context, x []float64) ([]float64, error) {
	if j.flags.standardErrors == "" {
		return nil, nil
	}
	return j.problem.StandardErrors(ctx, dsl.Covariance(j.flags.standardErrors), x)
}

// addStandardErrors leaves the result as it is if they are refused.
func (j *solveJob) addStandardErrors(ctx context.Context, result *resultfile.Result, x []float64) error {
	if j.flags.standardErrors != "" && !result.Status.Solved() {
		result.Notes = append(result.Notes, "there are no standard errors, since the solve found no optimum")
		j.note(result.Notes...)
		return nil
	}
	values, err := j.standardErrors(ctx, x)
	if values != nil {
		result.StandardErrors, result.Covariance = resultfile.Split(j.problem.Variables(), values), j.flags.standardErrors
		result.Notes = append(result.Notes, j.problem.StandardErrorNotes(dsl.Covariance(result.Covariance))...)
		j.note(result.Notes...)
	}
	return err
}
