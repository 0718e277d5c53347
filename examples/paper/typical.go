package main

import (
	"cmp"
	"slices"

	"github.com/local-curvature/lcdc/internal/compare"
	"github.com/local-curvature/lcdc/solver"
)

const (
	repeats = 21
	// smallestNudge is a relative change of the parameter that acts like rounding.
	smallestNudge = 1e-14
)

// chaotic methods aim at f*, and rounding alone can change their counts by a quarter or more.
var chaotic = []solver.Method{solver.Polyak, solver.LCD2, solver.LCD3}

// typical returns a comparison in which each chaotic method has the median of several runs.
func typical(options compare.Options, runAt func(nudge float64, options compare.Options) (*compare.Comparison, error)) (*compare.Comparison, error) {
	first, err := runAt(0, options)
	if err != nil {
		return nil, err
	}
	runs := slices.Clone(first.Runs)
	options.Methods = worthRepeating(runs)
	for k := 1; k < repeats && options.Methods != nil; k++ {
		next, err := runAt(float64(k)*smallestNudge, options)
		if err != nil {
			return nil, err
		}
		runs = append(runs, next.Runs...)
	}
	for i, run := range first.Runs {
		first.Runs[i] = median(runs, run.Method)
	}
	return first, nil
}

// worthRepeating leaves out the methods that stopped short, which have no count to settle.
func worthRepeating(runs []solver.MethodRun) (methods []solver.Method) {
	for _, run := range runs {
		if slices.Contains(chaotic, run.Method) && run.Result != nil && run.Result.Status.Solved() {
			methods = append(methods, run.Method)
		}
	}
	return methods
}

// median orders a method's runs by their length, and those of one length by their error.
func median(runs []solver.MethodRun, method solver.Method) solver.MethodRun {
	runs = slices.DeleteFunc(slices.Clone(runs), func(run solver.MethodRun) bool { return run.Method != method })
	slices.SortStableFunc(runs, func(a, b solver.MethodRun) int {
		return cmp.Or(cmp.Compare(len(a.Trace), len(b.Trace)), cmp.Compare(a.Error, b.Error))
	})
	return runs[len(runs)/2]
}
