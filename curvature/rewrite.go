package curvature

import (
	"math"

	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/tree"
)

// curve returns h(u, parameters…), rewritten so that spelling does not matter.
func (b *builder) curve(h *atom.Curve, u *node, parameters ...linear.Vec) *node {
	if h.Kinks != nil {
		return b.piecewise(h, u, parameters)
	}
	switch h {
	case atom.Square:
		return b.power(u, 2)
	case atom.Sqrt:
		return b.power(u, 0.5)
	case atom.Sigmoid:
		return b.power(b.shifted(b.curve(atom.Exp, b.scaled(linear.Uniform(-1), u)), linear.One), -1)
	case atom.Log:
		if n := b.logarithm(u); n != nil {
			return n
		}
	}
	if facts := newAtom(ir.Curve, u.Extent, &h.Header, parameters).facts; facts.Even {
		u = b.withoutAbs(u)
	}
	if h.Slopes != nil && !u.IsAffine() && (u.span.Lo >= 0 || u.span.Hi <= 0) {
		// A slope of 0 would hide the domain of u from the evaluator.
		slope := slopeOnSide(h, parameters, u.span.Lo >= 0)
		if !u.limited || bounds(mapped(slope, math.Abs), u.Extent).Lo > 0 {
			return b.scaled(slope, u)
		}
	}
	return b.applied(h, u, parameters...)
}

// withoutAbs turns w∘|v| into w∘v, for the argument of an even function.
func (b *builder) withoutAbs(u *node) *node {
	if w, inner, ok := b.only(u); ok && inner.Op == ir.Curve && inner.curve == atom.Abs {
		return b.scaled(w, b.arg(inner, 0))
	}
	return u
}

// slopeOnSide is the slope of a kinked curve whose argument never crosses the kink.
func slopeOnSide(h *atom.Curve, parameters []linear.Vec, right bool) linear.Vec {
	slope := func(p ...float64) float64 {
		below, above := h.Slopes(p)
		if right {
			return above
		}
		return below
	}
	if len(parameters) == 0 {
		return linear.Uniform(slope())
	}
	return mapped(parameters[0], func(p float64) float64 { return slope(p) })
}

func (b *builder) maximum(f, g *node) *node {
	isZero := func(n *node) bool { return n.isConstant() && n.Offset.Equal(linear.Vec{}, n.Split) }
	switch extent := wider(f.Extent, g.Extent); {
	case isZero(f):
		return b.curve(atom.Pos, b.widened(g, extent))
	case isZero(g):
		return b.curve(atom.Pos, b.widened(f, extent))
	}
	return b.joined(atom.Pos, f, g)
}

func (b *builder) reduction(t *tree.Node) *node {
	u, g := b.value(t.Args[0]), b.grouping(t.Groups)
	var parameters []float64
	for _, parameter := range t.Args[1:] {
		parameters = append(parameters, parameter.Values[0])
	}
	w, _, single := b.only(u)
	switch bare := b.withoutAbs(u); {
	case t.Reduction == atom.Norm:
		return b.normPower(g, bare, parameters[0], 1)
	case t.Reduction == atom.Maximum && single && bare != u && bounds(w, u.Extent).Lo >= 0:
		return b.normPower(g, bare, math.Inf(1), 1)
	}
	return b.reduced(t.Reduction, g, u, parameters...)
}

// normPower returns ‖u‖ₚ^q for q ≥ 1 and each group, or nil if that is no single atom.
func (b *builder) normPower(g *linear.Groups, u *node, p, q float64) *node {
	switch {
	case u.Extent == linear.Single:
		return b.power(b.curve(atom.Abs, u), q)
	case nearly(p, q) && !math.IsInf(p, 1):
		return b.totalBy(g, linear.One, b.power(b.curve(atom.Abs, u), p))
	case nearly(q, 1):
		return b.reduced(atom.Norm, g, u, p)
	case p >= 2 && !math.IsInf(p, 1):
		return b.reduced(atom.NormPower, g, u, p, q)
	}
	return nil
}
