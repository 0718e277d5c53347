package curvature

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/tree"
)

// multiplied returns u∘v. It is convex only where a rewrite applies, as for a scaling or a square.
func (b *builder) multiplied(u, v *node) *node {
	extent := wider(u.Extent, v.Extent)
	u, v = b.widened(u, extent), b.widened(v, extent)
	// The factor that gets squared had better be the one with the smaller constant.
	if v.Offset.Magnitude(extent.Split) < u.Offset.Magnitude(extent.Split) {
		u, v = v, u
	}
	for range 2 {
		if v.isConstant() {
			return b.scaled(v.Offset, u)
		}
		if ratio, rest, ok := proportion(u, v); ok {
			return b.newSum(extent).add(ratio, b.power(u, 2)).add(rest, u).node()
		}
		u, v = v, u
	}
	for _, rewrite := range []func(u, v *node) *node{b.timesExponential, b.timesLogarithm, b.overPositive, b.timesPowers, b.timesQuotients} {
		if n := rewrite(u, v); n != nil {
			return n
		}
		if n := rewrite(v, u); n != nil {
			return n
		}
	}
	if u.ID > v.ID {
		u, v = v, u
	}
	n := &node{Node: ir.Node{Op: ir.Product, Extent: extent, Args: []*ir.Node{&u.Node, &v.Node}}}
	return b.scaled(linear.One, b.intern(n, func(n *node) { n.span, n.fault = product(u.span, v.span), productFault(n) }))
}

// coefficients lists the factors of the parts of a Linear node that depend on x.
func (n *node) coefficients() []linear.Vec {
	var factors []linear.Vec
	for _, block := range n.Map.Blocks {
		factors = append(factors, block.Rows)
	}
	for _, term := range n.Terms {
		factors = append(factors, term.Weight)
	}
	return factors
}

// haveSameParts reports whether two Linear nodes differ only in their coefficients and offsets.
func haveSameParts(u, v *node) bool {
	return !u.isConstant() && u.Extent == v.Extent &&
		slices.EqualFunc(u.Map.Blocks, v.Map.Blocks, func(p, q linear.Block) bool { return p.Core == q.Core }) &&
		slices.EqualFunc(u.Terms, v.Terms, func(p, q ir.Term) bool { return p.Node == q.Node })
}

// proportion finds constants with v = ratio∘u + rest.
func proportion(u, v *node) (ratio, rest linear.Vec, ok bool) {
	if !haveSameParts(u, v) {
		return ratio, rest, false
	}
	ratio = leadingRatio(u.coefficients(), v.coefficients())
	rest, ok = remainder(u, v, ratio)
	return ratio, rest, ok
}

// leadingRatio divides, for each entry, by the first of the coefficients `from` that is not 0.
func leadingRatio(from, to []linear.Vec) linear.Vec {
	if from[0].IsUniform() {
		return quotient(to[0], from[0])
	}
	ratios := make([]float64, len(from[0].Values))
	for i := range ratios {
		if k := slices.IndexFunc(from, func(c linear.Vec) bool { return c.At(i) != 0 }); k >= 0 {
			ratios[i] = to[k].At(i) / from[k].At(i)
		}
	}
	return linear.Of(ratios)
}

// multiple finds one number, and constants, with v = ratio·u + rest.
func multiple(u, v *node) (ratio, rest linear.Vec, ok bool) {
	if !haveSameParts(u, v) {
		return ratio, rest, false
	}
	size := v.coefficients()[0].Magnitude(v.Split) / u.coefficients()[0].Magnitude(u.Split)
	for _, ratio := range []linear.Vec{linear.Uniform(size), linear.Uniform(-size)} {
		if rest, ok := remainder(u, v, ratio); ok {
			return ratio, rest, true
		}
	}
	return ratio, rest, false
}

// remainder returns v − ratio∘u for nodes with the same parts, if that is constant.
func remainder(u, v *node, ratio linear.Vec) (rest linear.Vec, ok bool) {
	from, to := u.coefficients(), v.coefficients()
	for k := range from {
		if !nearlyEqual(to[k], from[k].Times(ratio, nil), u.Extent) {
			return rest, false
		}
	}
	if scaled := u.Offset.Times(ratio, nil); !nearlyEqual(v.Offset, scaled, u.Extent) {
		rest = v.Offset.Plus(scaled.Scaled(-1), nil)
	}
	return rest, true
}

func nearlyEqual(v, w linear.Vec, extent linear.Extent) bool {
	if v.IsUniform() && w.IsUniform() {
		return nearly(v.Scale, w.Scale)
	}
	equal := true
	for i := 0; i < extent.N && equal; i++ {
		equal = nearly(v.At(i), w.At(i))
	}
	return extent.Split.All(equal)
}

// dot translates uᵀv, seeing through a matrix between the two.
func (b *builder) dot(u, v *tree.Node) *node {
	if u.Bare().Op != tree.MatVec || u.IsConstant() {
		u, v = v, u
	}
	right := b.value(v)
	var indefinite *tree.Node
	for u = u.Bare(); u.Op == tree.MatVec && !u.IsConstant() && !right.isConstant(); u = u.Args[1].Bare() {
		m, inner := u.Args[0], b.value(u.Args[1])
		if ratio, rest, ok := multiple(inner, right); ok && inner.IsAffine() {
			if form := b.quadratic(inner, m); form != nil {
				// (Mu)ᵀ(ratio·u + rest) = ratio·uᵀMu + restᵀMu
				return b.newSum(linear.Single).add(ratio, form).add(linear.One, b.crossTerm(rest, *m.Matrix, inner)).node()
			}
			indefinite = m // It may still be semidefinite on the range of inner.
		}
		if !m.Matrix.Transposed {
			break
		}
		right = b.matVec(m.Matrix.Transpose(), right) // (Mᵀu)ᵀv = uᵀ(Mv), with no copy of M
	}
	left := b.value(u)
	entries := b.multiplied(left, right)
	if entries.class == unknown && left.IsAffine() && right.IsAffine() && left.Split == nil {
		if n := b.bilinear(left, right); n != nil {
			return n
		}
	}
	if entries.class == unknown && indefinite != nil {
		b.refuseQuadratic(indefinite)
	}
	return b.total(linear.One, entries)
}

// crossTerm returns cᵀMu.
func (b *builder) crossTerm(c linear.Vec, m tree.Matrix, u *node) *node {
	if c.IsZero() {
		return b.constant(c, linear.Single)
	}
	return b.total(c, b.matVec(m, u))
}

// widestBilinear is the most variables for which a product is multiplied out to a dense matrix.
const widestBilinear = 5000

// bilinear multiplies out uᵀv for affine u and v. It returns nil unless that is semidefinite.
func (b *builder) bilinear(u, v *node) *node {
	first, last := math.MaxInt, 0
	for _, block := range slices.Concat(u.Map.Blocks, v.Map.Blocks) {
		first, last = min(first, block.Offset), max(last, block.Offset+block.Width)
	}
	k := last - first
	if k > widestBilinear || float64(u.Map.Work())*float64(min(k, longestRow(v.Map))) > 1e10 {
		return nil
	}
	q := make([]float64, k*k)
	for i := range u.N {
		u.Map.EachEntry(i, func(row int, left float64) {
			v.Map.EachEntry(i, func(column int, right float64) { q[(row-first)*k+column-first] += left * right })
		})
	}
	x := b.newSum(linear.Extent{N: k}).addCore(linear.One, linear.Core{Offset: first, Width: k}).node()
	source := linear.NewSource(matrix.NewDense(k, k, k, q), "Q", nil)
	source.Rounded = true
	form := b.semidefiniteForm(x, source, source.Name)
	if form == nil {
		return nil
	}
	return b.newSum(linear.Single).add(linear.One, form).
		add(linear.One, b.total(u.Offset, v)).
		add(linear.One, b.total(v.Offset, b.shifted(u, u.Offset.Scaled(-1)))).node()
}

// longestRow bounds the number of entries in a row of m.
func longestRow(m *linear.Map) (count int) {
	for _, block := range m.Blocks {
		switch {
		case block.Source != nil:
			count += block.Source.LongestRow
		case block.Row != nil:
			count += block.Width
		default:
			count++
		}
	}
	return count
}
