package curvature

import (
	"cmp"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// sum collects a linear combination.
type sum struct {
	b      *builder
	adder  linear.Adder
	offset linear.Vec
	terms  []ir.Term
	places map[*ir.Node]int
}

func (b *builder) newSum(extent linear.Extent) *sum {
	return &sum{b: b, adder: linear.Adder{Map: linear.Map{Extent: extent}}, places: map[*ir.Node]int{}}
}

// broadcast makes the constant of a scalar fit any extent.
func broadcast(v linear.Vec, extent linear.Extent) linear.Vec {
	if extent == linear.Single {
		return linear.Uniform(v.At(0))
	}
	return v
}

// add adds w∘n, for any node.
func (s *sum) add(w linear.Vec, n *node) *sum {
	if n.Op != ir.Linear {
		return s.addTerm(w, &n.Node)
	}
	s.adder.Add(w, n.Map)
	for _, term := range n.Terms {
		s.addTerm(broadcast(term.Weight, n.Extent).Times(w, nil), term.Node)
	}
	return s.shift(broadcast(n.Offset, n.Extent).Times(w, nil))
}

func (s *sum) addTerm(w linear.Vec, n *ir.Node) *sum {
	if at, ok := s.places[n]; ok {
		s.terms[at].Weight = s.terms[at].Weight.Plus(w, nil)
	} else {
		s.places[n], s.terms = len(s.terms), append(s.terms, ir.Term{Weight: w, Node: n})
	}
	return s
}

func (s *sum) addCore(rows linear.Vec, core linear.Core) *sum {
	if core.IsIdentity() && core.Width == 1 {
		core.Row = []float64{1}
	}
	s.adder.Add(rows, &linear.Map{Blocks: []linear.Block{{Rows: linear.One, Core: s.b.core(core)}}})
	return s
}

func (s *sum) shift(c linear.Vec) *sum {
	s.offset = s.offset.Plus(c, nil)
	return s
}

func (s *sum) node() *node {
	b, m := s.b, s.adder.Sum()
	terms := slices.DeleteFunc(s.terms, func(t ir.Term) bool { return t.Weight.Equal(linear.Vec{}, m.Split) })
	m.Blocks = slices.DeleteFunc(m.Blocks, func(block linear.Block) bool { return block.Rows.Equal(linear.Vec{}, m.Split) })
	slices.SortFunc(terms, func(p, q ir.Term) int { return cmp.Compare(p.Node.ID, q.Node.ID) })
	slices.SortFunc(m.Blocks, func(p, q linear.Block) int {
		return cmp.Or(cmp.Compare(p.Offset, q.Offset), cmp.Compare(b.coreIDs[p.Core], b.coreIDs[q.Core]))
	})
	for i := range m.Blocks {
		m.Blocks[i].Rows = broadcast(m.Blocks[i].Rows, m.Extent)
	}
	for i := range terms {
		terms[i].Weight = broadcast(terms[i].Weight, m.Extent)
	}
	n := &node{Node: ir.Node{Op: ir.Linear, Extent: m.Extent, Map: m, Offset: broadcast(s.offset, m.Extent), Terms: terms}}
	return b.intern(n, b.deriveLinear)
}

func (b *builder) constant(c linear.Vec, extent linear.Extent) *node {
	return b.newSum(extent).shift(c).node()
}

// wider returns the extent of an elementwise operation.
func wider(a, b linear.Extent) linear.Extent {
	if a == linear.Single {
		return b
	}
	return a
}

// scaled returns w∘n as a Linear node.
func (b *builder) scaled(w linear.Vec, n *node) *node { return b.newSum(n.Extent).add(w, n).node() }

func (b *builder) shifted(n *node, c linear.Vec) *node {
	return b.newSum(n.Extent).add(linear.One, n).shift(c).node()
}

// widened repeats a scalar.
func (b *builder) widened(n *node, extent linear.Extent) *node {
	if n.Extent == extent {
		return n
	}
	return b.newSum(extent).add(linear.One, n).node()
}

// only returns the term of a node that is just w∘term.
func (b *builder) only(n *node) (w linear.Vec, term *node, ok bool) {
	if len(n.Terms) != 1 || len(n.Map.Blocks) > 0 || !n.Offset.IsZero() || n.Terms[0].Node.Extent != n.Extent {
		return w, nil, false
	}
	return n.Terms[0].Weight, b.of(n.Terms[0].Node), true
}

// deriveLinear applies the rules for f + α, βf and f + g.
func (b *builder) deriveLinear(n *node) {
	n.class, n.span = affine, b.mapSpan(n.Map)
	if n.IsAffine() && n.span == atom.Reals {
		return
	}
	offset, pure := bounds(n.Offset, n.Extent), len(n.Map.Blocks) == 0
	n.span, n.absolute, n.absoluteRoot = plus(n.span, offset), pure, true
	for k, term := range n.Terms {
		part, weights := b.of(term.Node), bounds(term.Weight, n.Extent)
		n.inherit(part)
		n.class &= part.class.weighted(weights)
		n.span = plus(n.span, product(weights, part.span))
		n.absolute = n.absolute && part.absolute && weights.Lo >= 0
		n.lift += product(weights, point(part.lift)).Hi
		n.absoluteRoot = n.absoluteRoot && part.absoluteRoot
		if k == 0 && pure && offset.Lo >= 0 {
			n.degree = part.degree
		}
		if part.degree != n.degree || weights.Lo < 0 {
			n.degree = 0
		}
	}
	if nearly(n.lift, offset.Lo) {
		n.lift = 0
	} else {
		n.lift -= offset.Lo
	}
	if math.IsNaN(n.span.Lo) || math.IsNaN(n.span.Hi) {
		n.span = atom.Reals
	}
	if n.Extent != linear.Single && hasBothSigns(n.span) {
		n.span = b.signedSpan(n)
	}
}

// total returns Σᵢ wᵢ·nᵢ, summing each part of n on its own.
func (b *builder) total(w linear.Vec, n *node) *node {
	if n.Extent == linear.Single {
		return b.scaled(broadcast(w, n.Extent), n)
	}
	s := b.newSum(linear.Single).shift(linear.Uniform(n.Offset.Times(w, nil).Sum(n.Extent)))
	b.addRowSums(s, w, n.Map)
	for _, term := range n.Terms {
		s.addTotal(nil, term.Weight.Times(w, nil), b.of(term.Node), n.Extent)
	}
	return s.node()
}

// addRowSums adds wᵀm·x. It is multiplied out once, so it had better be exact where that is cheap.
func (b *builder) addRowSums(s *sum, w linear.Vec, m *linear.Map) {
	const cheap = 1 << 22
	if len(m.Blocks) == 0 {
		return
	}
	var rows *linear.Map
	if m.Work() <= cheap {
		rows = m.ReducePrecisely(w, nil, nil)
	} else {
		rows = m.Reduce(w, nil)
	}
	for k, block := range rows.Blocks {
		block.Origin = &linear.Origin{Map: &linear.Map{Extent: m.Extent, Blocks: m.Blocks[k : k+1]}, Weights: w}
		block.TightenSlack()
		s.addCore(linear.One, *block.Core)
	}
}

func (b *builder) deriveSum(n *node) {
	part := b.arg(n, 0)
	weights, mass := bounds(n.Weights, part.Extent), point(n.Weights.Sum(part.Extent))
	if n.Groups != nil {
		mass = bounds(sumsOf(n.Weights, n.Groups), n.Extent)
	}
	n.properties, n.Chain, n.rule = part.properties, true, "sum"
	n.span, n.lift = product(mass, part.span), product(mass, point(part.lift)).Hi
	if weights.Lo < 0 {
		n.properties = properties{span: atom.Reals}
		n.fault = mixedWeights(part)
	}
}
