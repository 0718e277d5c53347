package curvature

import (
	"fmt"
	"math"

	"github.com/local-curvature/lcdc/autodiff"
	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// newAtom makes the node of a function of args, with the facts for its parameters.
func newAtom(op ir.Op, extent linear.Extent, header *atom.Header, parameters []linear.Vec, args ...*node) *node {
	n := &node{Node: ir.Node{Op: op, Extent: extent, Epigraph: header.Epigraph}, header: header}
	for _, p := range parameters {
		if p.Scale != 1 {
			p = mapped(p, func(value float64) float64 { return value })
		}
		n.Parameters, n.ranges = append(n.Parameters, p), append(n.ranges, bounds(p, extent))
	}
	for _, arg := range args {
		n.Args = append(n.Args, &arg.Node)
	}
	n.facts = header.Facts(n.ranges)
	return n
}

// applied returns curve(arg, parameters…) with no rewriting.
func (b *builder) applied(curve *atom.Curve, arg *node, parameters ...linear.Vec) *node {
	n := newAtom(ir.Curve, arg.Extent, &curve.Header, parameters, arg)
	n.curve, n.Curve, n.Rounding = curve, curve, curve.Rounding
	b.confine(n)
	if curve == atom.Root {
		return b.scaled(linear.One, b.intern(n, b.deriveRoot))
	}
	return b.scaled(linear.One, b.intern(n, b.compose))
}

// reduced returns reduction(arg, parameters…), for each group if there are any, with no rewriting.
func (b *builder) reduced(reduction *atom.Reduction, g *linear.Groups, arg *node, parameters ...float64) *node {
	var constants []linear.Vec
	for _, p := range parameters {
		constants = append(constants, linear.Uniform(p))
	}
	n := newAtom(ir.Reduce, extentOf(g), &reduction.Header, constants, arg)
	n.reduction, n.Reduction, n.Groups = reduction, reduction.Eval, g
	return b.scaled(linear.One, b.intern(n, b.compose))
}

// direction is +1 if h does not fall over a range of arguments, −1 if it does not rise, else 0.
func direction(h atom.Facts, span atom.Interval) float64 {
	switch {
	case h.Monotone == atom.Increasing, h.Monotone == atom.Valley && span.Lo >= 0:
		return 1
	case h.Monotone == atom.Decreasing, h.Monotone == atom.Valley && span.Hi <= 0:
		return -1
	}
	return 0
}

func classOf(h atom.Facts) (c class) {
	if h.Convex {
		c |= convex
	}
	if h.Concave {
		c |= concave
	}
	return c
}

func composedClass(h atom.Facts, g *node, rising float64) class {
	switch {
	case g.IsAffine():
		return classOf(h)
	case rising > 0:
		return classOf(h) & g.class
	case rising < 0:
		return classOf(h) & g.class.negated()
	}
	return unknown
}

// compose derives h(g) from the facts of h and the properties of g. Built-in functions and
// those of extensions all pass through here.
func (b *builder) compose(n *node) {
	h, g := n.facts, b.arg(n, 0)
	rising := direction(h, g.span)
	n.class = composedClass(h, g, rising)
	if n.span = n.image(g.span, rising); n.class == unknown {
		n.fault = compositionFault(n, g, rising)
		return
	}

	// An even h has h(φ(x)) ≥ h(φ(y) + ∇φᵀd) for absolutely convex φ, just as for affine φ.
	asAffine := g.IsAffine() || h.Even && g.absolutelyConvex()
	n.Own = h.Curved && asAffine
	n.Chain = !n.Own && !g.IsAffine()
	n.rule = n.describe(g)
	n.curved = n.Own || n.Chain && g.curved
	n.inexact = h.Second == 0 || !g.IsAffine()
	n.varying = n.curved && n.inexact

	if h.Absolute && asAffine {
		n.absolute, n.lift = true, h.Lift
	} else if h.Rectifies {
		n.absolute, n.lift = g.absolute, g.lift
	}
	n.degree, n.absoluteRoot = h.Degree, h.Even && asAffine
	if g.degree != 0 {
		n.degree, n.absoluteRoot = h.Degree*g.degree, g.absoluteRoot
	}
	if h.Monotone == atom.Valley {
		n.Side = rising
	}
	n.treat(g)
	b.requireConvexDomain(n)
	b.warnAboutLabels(n, g)
}

// treat copies what the evaluator must know of the facts.
func (n *node) treat(args ...*node) {
	h := n.facts
	n.Second, n.Smooth, n.Support, n.Strict, n.Flat, n.Positive = h.Second, h.Rough, h.Support, h.Strict, h.Flat, h.Positive
	n.Tilt, n.limited, n.Order, n.Translates = h.Tilt, h.Positive, h.Degree, h.Translates
	if n.Ranks = h.Ranks; n.Negative {
		n.Order = n.ranges[0].Lo
	} else if h.Support || h.Rough && h.Positive {
		n.Order = 1
	}
	for _, g := range args {
		n.SmoothBelow, n.limited = n.SmoothBelow || g.rough, n.limited || g.limited
	}
	n.rough, n.Rising = n.Smooth || n.SmoothBelow, h.Monotone == atom.Increasing
	switch args[0].class {
	case convex:
		n.Bend = 1
	case concave:
		n.Bend = -1
	}
}

// image bounds the values of an atom over a range of arguments.
func (n *node) image(span atom.Interval, rising float64) atom.Interval {
	result := n.facts.Range
	if n.Op == ir.Reduce && n.facts.Monotone == atom.Increasing && (n.facts.Translates || span.Lo >= 0) {
		result.Lo = span.Lo // these reductions are then at least their smallest entry
	}
	if n.curve == nil || n.curve.Origin != "" || rising == 0 {
		return result
	}
	var parameters []float64
	for _, values := range n.ranges {
		if values.Lo != values.Hi {
			return result
		}
		parameters = append(parameters, values.Lo)
	}
	if rising < 0 {
		span.Lo, span.Hi = span.Hi, span.Lo
	}
	if lo := n.curve.Formula(autodiff.Const(span.Lo), parameters).Value; lo > result.Lo && !math.IsInf(lo, 0) {
		result.Lo = lo
	}
	if hi := n.curve.Formula(autodiff.Const(span.Hi), parameters).Value; hi < result.Hi && !math.IsInf(hi, 0) {
		result.Hi = hi
	}
	return result
}

func (n *node) describe(g *node) string {
	switch name := n.header.Name; {
	case n.curve == atom.Power && len(g.Terms) == 1 && g.Terms[0].Node.Op == ir.PowerProduct && len(g.Map.Blocks) == 0 && g.Offset.IsZero():
		return fmt.Sprintf("a weighted geometric mean of concave functions, to the power %.6g", n.ranges[0].Lo)
	case n.curve != nil && len(n.Parameters) > len(n.header.Parameters):
		return name + " is a differentiable function plus multiples of pos, one for each of its kinks"
	case n.Own && g.IsAffine():
		return name + " of an affine map"
	case n.Own:
		return name + " of an absolutely convex function"
	case g.IsAffine():
		return name + " of an affine map, which has no curvature of its own"
	default:
		return fmt.Sprintf("%s is monotone over the range of its %s argument", name, g.class)
	}
}

// deriveRoot derives f^r for r < 1 and f = ψᵖ with ψ convex and p·r ≥ 1.
func (b *builder) deriveRoot(n *node) {
	f := b.arg(n, 0)
	degree := f.degree * n.ranges[0].Lo
	n.class, n.span, n.inexact, n.Negative = convex, n.image(f.span, 1), true, true
	n.rule = "a root of a sum of powers is a norm"
	if nearly(degree, 1) {
		n.absolute = f.absoluteRoot
	} else {
		n.degree, n.absoluteRoot = degree, f.absoluteRoot
	}
	n.facts.Rough = f.span.Lo <= 0
	n.treat(f)
}

// joined returns max(f, g) for atom.Pos, and log(eᶠ + eᵍ) for atom.Logistic.
func (b *builder) joined(curve *atom.Curve, f, g *node) *node {
	extent := wider(f.Extent, g.Extent)
	if f, g = b.widened(f, extent), b.widened(g, extent); f.ID > g.ID {
		f, g = g, f
	}
	n := newAtom(ir.Join, extent, &curve.Header, nil, f, g)
	n.Curve = curve
	return b.scaled(linear.One, b.intern(n, b.deriveJoin))
}

func (b *builder) deriveJoin(n *node) {
	f, g := b.arg(n, 0), b.arg(n, 1)
	n.class, n.span = f.class&g.class&convex, atom.Interval{Lo: max(f.span.Lo, g.span.Lo), Hi: atom.None}
	if n.class == unknown {
		n.fault = joinFault(n, f, g)
		return
	}
	n.curved, n.inexact, n.Chain = f.curved || g.curved, true, true
	n.varying, n.rule = n.curved, "log-sum-exp of convex functions"
	n.treat(f, g)
	if n.Tilt = 0.5; !n.facts.Rectifies {
		return
	}
	n.rule, n.absolute, n.lift = "maximum of convex functions: C is that of the larger", true, math.Inf(-1)
	for _, part := range []*node{f, g} {
		if !part.isConstant() {
			n.absolute, n.lift = n.absolute && part.absolute, max(n.lift, part.lift)
		}
	}
}

// warnAboutLabels notices class labels such as 0 and 1 in front of a margin.
func (b *builder) warnAboutLabels(n, g *node) {
	if n.Op != ir.Curve || !n.facts.Convex || n.facts.Positive || n.Domain != nil || direction(n.facts, atom.Reals) == 0 || !g.IsAffine() {
		return
	}
	for _, block := range g.Map.Blocks {
		if block.Source == nil || block.Rows.IsUniform() {
			continue
		}
		labels := bounds(linear.Of(block.Rows.Values), g.Extent)
		if labels.Lo == -labels.Hi || labels.Lo == labels.Hi {
			return
		}
		twoValued := true
		for _, label := range block.Rows.Values {
			twoValued = twoValued && (label == labels.Lo || label == labels.Hi)
		}
		if g.Split.All(twoValued) {
			b.note(fmt.Sprintf("%s: the margin in %s is multiplied by a vector with two values other than ±1; "+
				"if these are class labels, load them with positive=LABEL or pass --positive", n.source.Place, n.source.Place.Text()))
		}
		return
	}
}
