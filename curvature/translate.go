package curvature

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/request"
	"github.com/local-curvature/lcdc/internal/tree"
)

// value translates a checked expression to normal form, once.
func (b *builder) value(t *tree.Node) *node {
	if known, ok := b.values[t]; ok {
		return known
	}
	request.Check()
	outer := b.at
	b.at = t
	n := b.applyRules(b.withPinballs(b.translate(t)))
	b.at, b.values[t], b.values[t.Bare()] = outer, n, n
	return n
}

func (b *builder) translate(t *tree.Node) *node {
	if t.IsConstant() {
		return b.constant(finite(t), t.Extent)
	}
	if len(summands(t)) > 0 {
		return b.flatten(t)
	}
	switch t.Op {
	case tree.Variable:
		if b.binding != nil {
			return b.binding
		}
		return b.variable(t.Var, t.Extent)
	case tree.Mul:
		return b.multiplied(b.value(t.Args[0]), b.value(t.Args[1]))
	case tree.Div:
		return b.multiplied(b.value(t.Args[0]), b.power(b.value(t.Args[1]), -1))
	case tree.Pow:
		return b.exponentiated(t)
	case tree.Max:
		f, g := b.value(t.Args[0]), b.value(t.Args[1])
		if n := b.largerMultiple(t); n != nil {
			return n
		}
		return b.maximum(f, g)
	case tree.Curve:
		return b.call(t)
	case tree.Joint:
		return b.callJoint(t)
	case tree.Perspective:
		return b.callPerspective(t)
	case tree.RiskSum:
		return b.riskSum(b.value(t.Args[0]), b.selection(t.Positions, t.Args[1].Extent), t.Args[1].Values)
	case tree.Spectral:
		return b.callSpectral(t)
	case tree.MatVec:
		return b.matVec(*t.Args[0].Matrix, b.value(t.Args[1]))
	case tree.Dot:
		return b.dot(t.Args[0], t.Args[1])
	case tree.Sum:
		return b.totalBy(b.grouping(t.Groups), linear.One, b.value(t.Args[0]))
	case tree.Reduce:
		return b.reduction(t)
	case tree.Slice:
		return b.gathered(b.value(t.Args[0]), b.selection(matrix.Stretch(t.From, t.N), linear.Extent{N: t.N}))
	case tree.Gather:
		return b.gathered(b.value(t.Args[0]), b.selection(t.Positions, t.Extent))
	case tree.Choice:
		return b.chosen(b.value(t.Args[0]), t.Text)
	}
	panic("curvature: an operation has no translation")
}

// finite returns the value of a constant that enters the objective.
func finite(t *tree.Node) linear.Vec {
	if !t.Split.All(!slices.ContainsFunc(t.Values, func(value float64) bool { return math.IsInf(value, 0) })) {
		t.Place.Fail("inf may stand only as the limit of a constraint and as the p of norm.", "%s is not finite", t.Place.Text())
	}
	return t.Vec()
}

// summand is a part of a linear combination, with a constant factor and divisor that may be nil.
type summand struct {
	sign            float64
	factor, divisor *tree.Node
	part            *tree.Node
}

// summands returns the parts of an expression that is a linear combination, or nothing.
func summands(t *tree.Node) []summand {
	switch {
	case t.IsConstant():
	case t.Op == tree.Same:
		return []summand{{sign: 1, part: t.Args[0]}}
	case t.Op == tree.Add:
		parts := make([]summand, len(t.Args))
		for k, arg := range t.Args {
			parts[k] = summand{sign: t.Signs[k], part: arg}
		}
		return parts
	case t.Op == tree.Mul && t.Args[0].IsConstant():
		return []summand{{sign: 1, factor: t.Args[0], part: t.Args[1]}}
	case t.Op == tree.Mul && t.Args[1].IsConstant():
		return []summand{{sign: 1, factor: t.Args[1], part: t.Args[0]}}
	case t.Op == tree.Div && t.Args[1].IsConstant():
		return []summand{{sign: 1, divisor: t.Args[1], part: t.Args[0]}}
	}
	return nil
}

func (s summand) weigh(w linear.Vec) linear.Vec {
	switch w = w.Scaled(s.sign); {
	case s.factor != nil:
		return w.Times(finite(s.factor), nil)
	case s.divisor != nil:
		return quotient(w, finite(s.divisor))
	}
	return w
}

// A sum that is also the argument of a function is shared, not copied, beyond this many terms.
const longestCopied = 16

// flatten translates a whole region of sums and scalings at once, passing weights down it in
// topological order. That keeps long sums and chains of shared `let`s linear in time.
func (b *builder) flatten(root *tree.Node) *node {
	var order []*tree.Node
	parts, weights := map[*tree.Node][]summand{}, map[*tree.Node]linear.Vec{root: linear.One}
	var visit func(t *tree.Node)
	visit = func(t *tree.Node) {
		if _, seen := parts[t]; seen {
			return
		}
		if parts[t] = nil; b.values[t] == nil {
			parts[t] = summands(t)
		}
		for _, s := range parts[t] {
			visit(s.part)
		}
		if parts[t] == nil && !t.IsConstant() {
			b.value(t) // in reading order, so that the first fault is the one reported
		}
		order = append(order, t)
	}
	visit(root)
	total := b.newSum(b.extentOf(root))
	for _, t := range slices.Backward(order) {
		switch {
		case t.IsConstant():
			total.shift(finite(t).Times(weights[t], nil))
		case parts[t] == nil && len(b.value(t).Terms) > longestCopied && len(summands(t)) > 0:
			total.addTerm(weights[t], &b.value(t).Node)
		case parts[t] == nil:
			total.add(weights[t], b.value(t))
		}
		for _, s := range parts[t] {
			weights[s.part] = weights[s.part].Plus(s.weigh(weights[t]), nil)
		}
	}
	return total.node()
}

// extentOf allows for a pattern, whose variable may stand for a vector of any length.
func (b *builder) extentOf(t *tree.Node) linear.Extent {
	if b.binding != nil && (!b.bindsVector || t.Extent != linear.Single) {
		return b.binding.Extent
	}
	return t.Extent
}

func (b *builder) call(t *tree.Node) *node {
	var parameters []linear.Vec
	for _, parameter := range t.Args[1:] {
		parameters = append(parameters, finite(parameter))
	}
	return b.curve(t.Curve, b.widened(b.value(t.Args[0]), b.extentOf(t)), parameters...)
}
