package curvature

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/request"
	"github.com/local-curvature/lcdc/internal/spectral"
	"github.com/local-curvature/lcdc/internal/tree"
)

// variable returns all entries of one. Those of a symmetric matrix repeat its triangle.
func (b *builder) variable(v *tree.Var, extent linear.Extent) *node {
	core := linear.Core{Offset: v.Offset, Width: v.Length}
	if !v.Symmetric {
		return b.newSum(extent).addCore(linear.One, core).node()
	}
	positions := memory.Make[int32](extent.N)
	for at := range positions {
		positions[at] = int32(v.Unknown(at))
	}
	triangle := b.newSum(linear.Extent{N: v.Length}).addCore(linear.One, core).node()
	return b.gathered(triangle, b.selection(matrix.Listed(positions), extent))
}

// lowerTriangle selects that of a square matrix.
func (b *builder) lowerTriangle(order int) *selection {
	positions := memory.Make[int32](spectral.Entries(order))[:0]
	for i := range order {
		for j := range i + 1 {
			positions = append(positions, int32(i*order+j))
		}
	}
	return b.selection(matrix.Listed(positions), linear.Extent{N: len(positions)})
}

// triangleOf returns that of an affine matrix, which must be symmetric up to rounding.
func (b *builder) triangleOf(n *node, order int, place diagnose.Place) *node {
	test := symmetryTest{node: n, order: order, largest: map[int]map[int]float64{}}
	for i := range order {
		request.Check()
		for j := range i {
			if unknown, below, above := test.compare(i, j); below != above {
				b.refuseAsymmetry(place, i, j, unknown, below, above)
			}
		}
	}
	return b.gathered(n, b.lowerTriangle(order))
}

func (b *builder) refuseAsymmetry(place diagnose.Place, i, j, unknown int, below, above float64) {
	if unknown == constantTerm {
		tree.RefuseAsymmetry(place, i, j, "the constant terms %v and %v", math.Abs(below), math.Abs(above))
	}
	v := b.variables[slices.IndexFunc(b.variables, func(v *tree.Var) bool { return unknown < v.Offset+v.Length })]
	tree.RefuseAsymmetry(place, i, j, "different coefficients of %s", v.Entry(unknown-v.Offset))
}

// constantTerm stands for the offset among the unknowns.
const constantTerm = -1

type coefficient struct {
	unknown int
	value   float64
}

// symmetryTest compares the coefficients of an entry with those of its mirror image.
type symmetryTest struct {
	*node
	order        int
	below, above []coefficient
	// largest holds, for the rows that were asked about, the largest term of each unknown.
	largest map[int]map[int]float64
}

// compare returns an unknown whose coefficients in (i, j) and (j, i) differ by more than rounding, and
// otherwise two equal numbers.
func (t *symmetryTest) compare(i, j int) (unknown int, below, above float64) {
	t.below, t.above = t.terms(t.below[:0], i*t.order+j), t.terms(t.above[:0], j*t.order+i)
	if slices.Equal(t.below, t.above) {
		return 0, 0, 0
	}
	byUnknown := func(a, b coefficient) int { return a.unknown - b.unknown }
	slices.SortFunc(t.below, byUnknown)
	slices.SortFunc(t.above, byUnknown)
	for p, q := t.below, t.above; len(p)+len(q) > 0; {
		unknown = min(firstUnknown(p), firstUnknown(q))
		below, p = sumOfLeading(p, unknown)
		above, q = sumOfLeading(q, unknown)
		if !tree.Mirrors(below, above, math.Abs(below), math.Abs(above)) && !tree.Mirrors(below, above, t.largestIn(i)[unknown], t.largestIn(j)[unknown]) {
			return unknown, below, above
		}
	}
	return 0, 0, 0
}

func (t *symmetryTest) terms(dst []coefficient, entry int) []coefficient {
	add := func(unknown int, value float64) {
		if value != 0 {
			dst = append(dst, coefficient{unknown, value})
		}
	}
	add(constantTerm, t.Offset.At(entry))
	t.Map.EachEntry(entry, add)
	return dst
}

func (t *symmetryTest) largestIn(row int) map[int]float64 {
	if t.largest[row] == nil {
		t.largest[row] = map[int]float64{}
		for j := range t.order {
			for _, term := range t.terms(nil, row*t.order+j) {
				t.largest[row][term.unknown] = max(t.largest[row][term.unknown], math.Abs(term.value))
			}
		}
	}
	return t.largest[row]
}

func firstUnknown(terms []coefficient) int {
	if len(terms) == 0 {
		return math.MaxInt
	}
	return terms[0].unknown
}

func sumOfLeading(terms []coefficient, unknown int) (sum float64, rest []coefficient) {
	for ; firstUnknown(terms) == unknown; terms = terms[1:] {
		sum += terms[0].value
	}
	return sum, terms
}

// overTriangle turns Σ w·h(t), for a t that is a symmetric variable up to a symmetric scale and shift,
// into a sum over the triangle. Each row then reads an unknown of its own. It returns nil for other sums.
func (b *builder) overTriangle(g *linear.Groups, w linear.Vec, part *node) *node {
	if g != nil || part.Op != ir.Curve || !b.arg(part, 0).IsAffine() {
		return nil
	}
	t := b.arg(part, 0)
	v, scales := b.scaledVariable(t)
	if v == nil || slices.ContainsFunc(append([]linear.Vec{scales, t.Offset}, part.Parameters...), func(c linear.Vec) bool { return !isSymmetric(c, v.Cols) }) {
		return nil
	}
	lower := b.lowerTriangle(v.Cols)
	parameters := slices.Clone(part.Parameters)
	for k := range parameters {
		parameters[k] = lower.of(parameters[k])
	}
	triangle := b.newSum(lower.Extent).addCore(lower.of(scales), linear.Core{Offset: v.Offset, Width: v.Length}).shift(lower.of(t.Offset)).node()
	weights := spectral.Folded(w.Expand(memory.Make[float64](t.N), 0), v.Cols)
	return b.total(linear.Of(weights), b.applied(part.curve, triangle, parameters...))
}

// scaledVariable returns the symmetric variable X for which the linear part of t is scales∘X, or nil.
func (b *builder) scaledVariable(t *node) (v *tree.Var, scales linear.Vec) {
	blocks := t.Map.Blocks
	at := slices.IndexFunc(b.variables, func(v *tree.Var) bool {
		return v.Symmetric && v.Cols > 1 && t.N == v.Cols*v.Cols && len(blocks) > 0 && blocks[0].Offset == v.Offset
	})
	if at < 0 || t.Split != nil || slices.ContainsFunc(blocks, func(block linear.Block) bool { return b.selectors[block.Source] == nil }) {
		return nil, scales
	}
	v, scales = b.variables[at], linear.Of(memory.Make[float64](t.N))
	own := true
	for k := 0; k < t.N && own; k++ {
		t.Map.EachEntry(k, func(j int, value float64) {
			own = own && j == v.Offset+v.Unknown(k)
			scales.Values[k] += value
		})
	}
	if !own {
		return nil, scales
	}
	if lo, hi := scales.Bounds(nil); lo == hi {
		return v, linear.Uniform(lo)
	}
	return v, scales
}

func isSymmetric(entries linear.Vec, order int) bool {
	for k := range entries.Values {
		if entries.At(k) != entries.At(k%order*order+k/order) {
			return false
		}
	}
	return true
}
