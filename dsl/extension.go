package dsl

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/text"
	"github.com/local-curvature/lcdc/internal/tree"
)

func invalid(extension, format string, args ...any) error {
	return &curvature.ExtensionError{Extension: extension, Message: fmt.Sprintf(format, args...)}
}

// adapt turns losses and rules into atoms, which the calculus treats like its own.
func adapt(extension curvature.Extension) (curves []*atom.Curve, patterns []tree.Pattern, err error) {
	origin := cmp.Or(extension.Name, "extension")
	for _, loss := range extension.Losses {
		switch {
		case loss.Name == "" || text.NameLength(loss.Name) < len(loss.Name) || digits(loss.Name) > 0 || loss.Name == "load":
			return nil, nil, invalid(origin, "%q cannot be the name of a function", loss.Name)
		case loss.Formula == nil && loss.Vectorized == nil:
			return nil, nil, invalid(origin, "the loss %s has no formula", loss.Name)
		}
		curves = append(curves, lossCurve(origin, loss))
	}
	for _, rule := range extension.Rules {
		pattern, err := rulePattern(origin, rule)
		if err != nil {
			return nil, nil, invalid(origin, "the pattern of its rule %s is wrong: %v", rule.Name, err)
		}
		patterns = append(patterns, pattern)
	}
	return curves, patterns, nil
}

// claimed returns a curve that has an extension's facts, and as yet no formula.
func claimed(origin, name string, claims curvature.Facts, curved bool) (*atom.Curve, *atom.Facts) {
	facts := &atom.Facts{
		Convex: claims.Convex || claims.AbsolutelyConvex, Absolute: claims.AbsolutelyConvex,
		Range: atom.Reals, Curved: curved, Limits: atom.Unlimited,
	}
	if claims.Nonnegative || claims.AbsolutelyConvex {
		facts.Range = atom.Nonnegative
	}
	if claims.Increasing {
		facts.Monotone = atom.Increasing
	} else if claims.Decreasing {
		facts.Monotone = atom.Decreasing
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

func lossCurve(origin string, loss curvature.Loss) *atom.Curve {
	curve, facts := claimed(origin, loss.Name, loss.Facts, loss.Curvature != nil || loss.HasCurvature)
	curve.Doc = loss.Doc
	for _, p := range loss.Parameters {
		allowed := atom.Interval{Lo: p.Min, Hi: p.Max}
		if p.Min == 0 && p.Max == 0 {
			allowed = atom.Reals
		}
		curve.Parameters = append(curve.Parameters, atom.Parameter{Name: p.Name, Allowed: allowed})
	}
	eval := func(ctx context.Context, batch *ir.Batch) error {
		return loss.Vectorized(ctx, (*curvature.Batch)(batch))
	}
	if curve.Remote = loss.Vectorized != nil; !curve.Remote {
		plain := &atom.Curve{Formula: loss.Formula, Lower: loss.Curvature}
		eval = func(ctx context.Context, batch *ir.Batch) error { return plain.Eval(ctx, batch, 0) }
	}
	curve.Vectorized = guarded(curve, eval, true)
	facts.Strict = facts.Convex && facts.Monotone != atom.Unordered && fades(curve)
	facts.Flat = !facts.Strict
	return curve
}

// guarded names the extension in a panic or a NaN, which must not pass for a domain's edge.
// A loss is total; the pattern of a rule may have a domain.
func guarded(curve *atom.Curve, eval func(context.Context, *ir.Batch) error, total bool) func(context.Context, *ir.Batch) error {
	return func(ctx context.Context, batch *ir.Batch) (err error) {
		defer func() {
			if r := recover(); r != nil {
				err = invalid(curve.Origin, "%s panicked: %v", curve.Name, r)
			}
		}()
		if err := eval(ctx, batch); err != nil {
			return err
		}
		for _, column := range [][]float64{batch.Value, batch.Slope, batch.Second, batch.Curvature} {
			for i, value := range column {
				if math.IsNaN(value) && math.Abs(batch.T[i]) < ir.Moderate && (total || batch.Curvature != nil && math.IsNaN(batch.Curvature[i]) && !math.IsNaN(batch.Value[i])) {
					return invalid(curve.Origin, "%s gave NaN at t = %g", curve.Name, batch.T[i])
				}
			}
		}
		for i, second := range batch.Second {
			if second < 0 && second > -1e-8 {
				batch.Second[i] = 0
			}
		}
		return nil
	}
}

// fades reports whether a monotone loss approaches its infimum without reaching it: its
// slope then passes through tiny values before it underflows.
func fades(curve *atom.Curve) bool {
	var t []float64
	for size := 1.0; size < 1e4; size *= 1.1 {
		t = append(t, size, -size)
	}
	table, err := atom.Tabulate(context.Background(), curve, samples(curve.Parameters, 1)[0], t)
	return err == nil && slices.ContainsFunc(table.Slope, func(slope float64) bool { return slope != 0 && math.Abs(slope) < 1e-40 })
}

func rulePattern(origin string, rule curvature.Rule) (pattern tree.Pattern, err error) {
	defer diagnose.Catch(&err)
	file, expr := parseExpression("pattern", rule.Pattern)
	file.Statements = []ast.Statement{&ast.Var{Name: &ast.Name{Text: "t"}}}
	c := newChecker(&unit{file: file, library: builtinLibrary()})
	c.declare()
	c.statement = 1
	checked := c.expr(expr)
	requireElementwise(checked)
	c.define(c.scope["t"]).Var.Length = 1

	name := cmp.Or(rule.Name, rule.Pattern)
	curve, _ := claimed(origin, name, rule.Facts, rule.Curvature != nil || rule.Vectorized != nil)
	plain := &atom.Curve{Formula: func(t atom.Dual, _ []float64) atom.Dual { return checked.DualAt(t) }}
	if rule.Curvature != nil {
		plain.Lower = func(t float64, _ []float64) float64 { return rule.Curvature(t) }
	}
	curve.Remote = rule.Vectorized != nil
	curve.Vectorized = guarded(curve, func(ctx context.Context, batch *ir.Batch) error {
		if err := plain.Eval(ctx, batch, 0); err != nil || batch.Curvature == nil || rule.Vectorized == nil {
			return err
		}
		return rule.Vectorized(ctx, &curvature.Batch{T: batch.T, Curvature: batch.Curvature})
	}, false)
	return tree.Pattern{Expr: checked, Curve: curve}, nil
}

func requireElementwise(n *tree.Node) {
	if n.Kind != ast.Scalar || n.Op == tree.Reduce || n.Op == tree.Sum || n.Op == tree.Dot || n.Op == tree.Choice {
		n.Place.Fail("", "a pattern may use only numbers, t and elementwise functions")
	}
	for _, arg := range n.Args {
		requireElementwise(arg)
	}
}
