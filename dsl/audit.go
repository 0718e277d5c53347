package dsl

import (
	"context"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/tree"
)

// effort is how densely an audit samples the argument, and how many parameter sets it tries.
type effort struct{ density, parameterSets int }

var (
	quickAudit    = effort{density: 4, parameterSets: 4}
	thoroughAudit = effort{density: 30, parameterSets: 24}
)

// CheckExtension tests the derivatives and the claims of every loss and rule, on far more
// points than [Compile] samples. A broken claim is a *curvature.ExtensionError that holds
// the counterexample.
func CheckExtension(extension curvature.Extension) (err error) {
	defer diagnose.Catch(&err)
	curves, patterns, err := adapt(extension)
	if err != nil {
		return err
	}
	return auditAll(curves, patterns, thoroughAudit)
}

func auditAll(curves []*atom.Curve, patterns []tree.Pattern, e effort) error {
	curves = slices.Clone(curves)
	for _, pattern := range patterns {
		curves = append(curves, pattern.Curve)
	}
	for _, curve := range curves {
		for _, parameters := range samples(curve.Parameters, e.parameterSets) {
			if err := audit(curve, parameters, e); err != nil {
				return err
			}
		}
	}
	return nil
}

func audit(curve *atom.Curve, parameters []float64, e effort) error {
	violation, err := atom.Audit(context.Background(), curve, parameters, e.density)
	if violation != nil {
		return invalid(curve.Origin, "%s breaks its claim that %s: %s", curve.Name, violation.Claim, violation.Counterexample)
	}
	return err
}

// auditUse samples the claims at the extremes of the parameters that a problem really has.
func (l *library) auditUse(curve *atom.Curve, parameters []*tree.Node, place diagnose.Place) {
	var least, greatest []float64
	for _, p := range parameters {
		lo, hi := p.Vec().Bounds(p.Split)
		least, greatest = append(least, lo), append(greatest, hi)
	}
	for _, values := range slices.CompactFunc([][]float64{least, greatest}, slices.Equal) {
		if err := audit(curve, values, quickAudit); err != nil {
			place.FailWith(err)
		}
	}
}

// samples spreads sets of parameters over the inside of their ranges.
func samples(parameters []atom.Parameter, count int) [][]float64 {
	if len(parameters) == 0 {
		count = 1
	}
	sets := make([][]float64, count)
	for i := range sets {
		for k, p := range parameters {
			_, share := math.Modf(0.3 + float64(i)*math.Sqrt(float64(2+3*k*k+k)))
			lo, hi := p.Allowed.Lo, p.Allowed.Hi
			switch reach := 10 * share * share; {
			case hi-lo < 1e6:
				sets[i] = append(sets[i], lo+share*(hi-lo))
			case lo > -1e6:
				sets[i] = append(sets[i], lo+reach)
			case hi < 1e6:
				sets[i] = append(sets[i], hi-reach)
			default:
				sets[i] = append(sets[i], 10*share-5)
			}
		}
	}
	return sets
}
