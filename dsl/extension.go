package dsl

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/text"
)

func invalid(extension, format string, args ...any) error {
	return &curvature.ExtensionError{Extension: extension, Message: fmt.Sprintf(format, args...)}
}

// adapt turns losses and rules into atoms, which the calculus treats like its own.
func adapt(extension curvature.Extension) (curves []*atom.Curve, rules []*rule, err error) {
	origin := cmp.Or(extension.Name, "extension")
	for _, loss := range extension.Losses {
		if loss.Name == "" || text.NameLength(loss.Name) < len(loss.Name) || digits(loss.Name) > 0 || loss.Name == "load" {
			return nil, nil, invalid(origin, "%q cannot be the name of a function", loss.Name)
		}
		curve, err := lossCurve(origin, loss)
		if err != nil {
			return nil, nil, invalid(origin, "the loss %s %v", loss.Name, err)
		}
		curves = append(curves, curve)
	}
	for _, rule := range extension.Rules {
		parsed, err := newRule(origin, rule)
		if err != nil {
			return nil, nil, invalid(origin, "the pattern of its rule %s is wrong: %v", cmp.Or(rule.Name, rule.Pattern), err)
		}
		rules = append(rules, parsed)
	}
	return curves, rules, nil
}

// claimed returns a curve that has an extension's facts, and as yet no formula.
func claimed(origin, name string, claims curvature.Facts, curved bool) (*atom.Curve, *atom.Facts) {
	facts := &atom.Facts{
		Convex: claims.Convex || claims.AbsolutelyConvex, Concave: claims.Concave, Absolute: claims.AbsolutelyConvex,
		Range: atom.Reals, Curved: curved, Limits: atom.Unlimited,
	}
	if claims.Nonnegative || claims.AbsolutelyConvex {
		facts.Range = atom.Nonnegative
	}
	if claims.Increasing {
		facts.Monotone = atom.Increasing
	} else if claims.Decreasing {
		facts.Monotone = atom.Decreasing
	} else if claims.LeastAtZero {
		facts.Monotone = atom.Valley
	}
	if claims.Smoothness > 0 {
		facts.Limits.Smoothness, facts.Limits.Excess = claims.Smoothness, claims.Smoothness
	}
	return &atom.Curve{Header: atom.Header{
		Name: name, Origin: origin,
		Facts:  func([]atom.Interval) atom.Facts { return *facts },
		Symbol: func(t string, _ []atom.Interval) (float64, string) { return 1, "c[" + name + "](" + t + ")" },
	}}, facts
}

// guarded names the extension in a panic or a NaN, which must not pass for a domain's edge.
// A loss declares its domain; the pattern of a rule does not.
func guarded(curve *atom.Curve, eval func(context.Context, *ir.Batch) error, isLoss bool) func(context.Context, *ir.Batch) error {
	return func(ctx context.Context, batch *ir.Batch) (err error) {
		defer blamePanic(curve, &err)
		if err := eval(ctx, batch); err != nil {
			return err
		}
		for _, column := range [][]float64{batch.Value, batch.Slope, batch.Second, batch.Curvature} {
			if !math.IsNaN(kernel.AbsSum(column)) {
				continue // no entry is NaN
			}
			for at, value := range column {
				if i := at / (len(column) / batch.Rows()); math.IsNaN(value) && !excusesNaN(curve, batch, i, isLoss) {
					return invalid(curve.Origin, "%s gave NaN at t = %s", curve.Name, pointText(batch, i))
				}
			}
		}
		if batch.Width > 0 || curve.Facts(nil).Concave {
			return nil
		}
		for i, second := range batch.Second {
			if second < 0 && second > -1e-8 {
				batch.Second[i] = 0
			}
		}
		return nil
	}
}

func blamePanic(curve *atom.Curve, err *error) {
	if r := recover(); r != nil {
		*err = invalid(curve.Origin, "%s panicked: %v", curve.Name, r)
	}
}

// excusesNaN reports whether row i may have overflowed, or is not inside the domain.
func excusesNaN(curve *atom.Curve, batch *ir.Batch, i int, isLoss bool) bool {
	switch {
	case slices.ContainsFunc(batch.Row(i), func(t float64) bool { return !(math.Abs(t) < ir.Moderate) }):
		return true
	case isLoss:
		return !curve.IsInterior(batch, i)
	}
	return batch.Curvature == nil || !math.IsNaN(batch.Curvature[i]) || math.IsNaN(batch.Value[i])
}

func pointText(batch *ir.Batch, i int) string {
	if batch.Width > 0 {
		return fmt.Sprint(batch.Row(i))
	}
	return fmt.Sprint(batch.T[i])
}

// fades reports whether a monotone loss approaches its infimum without reaching it: its
// slope then passes through tiny values before it underflows.
func fades(curve *atom.Curve) bool {
	var t []float64
	for size := 1.0; size < 1e4; size *= 1.1 {
		t = append(t, size, -size)
	}
	table, err := atom.Tabulate(context.Background(), curve, samples(curve.Parameters, 0, 1)[0], t)
	return err == nil && slices.ContainsFunc(table.Slope, func(slope float64) bool { return slope != 0 && math.Abs(slope) < 1e-40 })
}
