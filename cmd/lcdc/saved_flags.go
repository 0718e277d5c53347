package main

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/dsl"
)

// savedFlags returns what eval needs to read the problem as this solve did.
func (j *solveJob) savedFlags(problem *dsl.Problem) resultfile.Flags {
	flags := resultfile.Flags{Set: problem.Parameters(), Target: j.flags.target, Positive: j.flags.positive}
	maps.DeleteFunc(flags.Set, func(name string, value float64) bool {
		return j.problem.options.Values[name] == nil || math.IsInf(value, 0) // JSON has no infinity
	})
	if len(flags.Set) == 0 {
		flags.Set = nil
	}
	return flags
}

// repeatFlags applies the flags of a solution's solve, unless they are given anew or the
// problem has no use for them.
func (a *app) repeatFlags(solution *resultfile.Solution, expression string, text *problemText) error {
	repeated, err := text.repeatValues(solution.Flags.Set, expression)
	if err != nil {
		return err
	}
	options := [][2]string{{"target", solution.Flags.Target}, {"positive", solution.Flags.Positive}}
	if target := text.loader.targetOptions["target"]; target != nil && target != solution.Flags.Target {
		options = nil // another column has other labels
	}
	for _, option := range options {
		if name, value := option[0], option[1]; value != "" && text.loader.targetOptions[name] == nil {
			text.loader.targetOptions[name] = value
			repeated = append(repeated, fmt.Sprintf("--%s %q", name, value))
		}
	}
	if repeated != nil {
		a.note(fmt.Sprintf("using %s, as the solve of %s did", strings.Join(repeated, " "), solution.File))
	}
	return nil
}

// repeatValues supplies the saved values that the problem or the expression mentions, and
// returns them as flags.
func (t *problemText) repeatValues(saved map[string]float64, expression string) (flags []string, err error) {
	if len(saved) == 0 {
		return nil, nil
	}
	inProblem, err := dsl.Names(t.options.Name, t.source)
	if err != nil {
		return nil, err
	}
	inExpression, err := dsl.Names("expression", expression)
	if err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(saved)) {
		if t.options.Values[name] == nil && (slices.Contains(inProblem, name) || slices.Contains(inExpression, name)) {
			t.options.Values[name] = saved[name]
			flags = append(flags, fmt.Sprintf("--set %s=%s", name, resultfile.Exact(saved[name])))
		}
	}
	return flags, nil
}
