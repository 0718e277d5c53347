package curvature

import (
	"cmp"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/tree"
)

// grouping returns the one pointer for equal groups, and nil for all entries together.
func (b *builder) grouping(g *linear.Groups) *linear.Groups {
	if g == nil || g.Extent == linear.Single {
		return nil
	}
	key := [2]linear.Extent{g.Extent, g.Entries}
	for _, known := range b.groupings[key] {
		if known == g || g.Entries.Split.All((known.Of == nil) == (g.Of == nil) && known.Labels().Equal(g.Labels())) {
			return known
		}
	}
	b.groupings[key] = append(b.groupings[key], g)
	return g
}

// extentOf returns the extent of a reduction by some groups, or of all entries.
func extentOf(g *linear.Groups) linear.Extent {
	if g == nil {
		return linear.Single
	}
	return g.Extent
}

func sumsOf(v linear.Vec, g *linear.Groups) linear.Vec {
	if v.IsZero() {
		return v
	}
	if size := g.Size(); size > 0 && v.IsUniform() {
		return v.Scaled(float64(size))
	}
	return linear.Of(g.Sum(v.Expand(make([]float64, g.Entries.N), 0), nil))
}

// totalBy returns Σ wᵢ·nᵢ over each group.
func (b *builder) totalBy(g *linear.Groups, w linear.Vec, n *node) *node {
	if g == nil {
		return b.total(w, n)
	}
	s := b.newSum(g.Extent).shift(sumsOf(n.Offset.Times(w, nil), g))
	for _, block := range n.Map.Scaled(w, nil).Blocks {
		b.addProduct(s, b.adding(g), block, n.N)
	}
	for _, term := range n.Terms {
		s.addTotal(g, term.Weight.Times(w, nil), b.of(term.Node), n.Extent)
	}
	return s.node()
}

// adding returns the matrix that adds up each group.
func (b *builder) adding(g *linear.Groups) tree.Matrix {
	if b.adders[g] == nil {
		b.adders[g] = g.Adder()
	}
	return tree.Matrix{Source: b.adders[g], Scale: 1, Local: g.Split}
}

// addTotal adds Σ wᵢ·partᵢ over each group, or over all entries, for a part that is not affine.
func (s *sum) addTotal(g *linear.Groups, w linear.Vec, part *node, entries linear.Extent) {
	b := s.b
	switch {
	case part.Extent == linear.Single && g == nil:
		s.addTerm(linear.Uniform(w.Sum(entries)), &part.Node)
	case part.Extent == linear.Single:
		s.addTerm(sumsOf(w, g), &part.Node)
	case part.Op == ir.Sum:
		// A sum of sums by group is one sum.
		if g != nil {
			g = b.grouping(part.Groups.Within(g))
		}
		s.addTotal(g, part.Groups.Spread(w, nil).Times(part.Weights, nil), b.arg(part, 0), part.Groups.Entries)
	case part.repeats != nil && g == nil:
		s.addTotal(nil, sumsOf(w, part.repeats.copies), part.repeats.original, part.repeats.original.Extent)
	default:
		if halved := b.overTriangle(g, w, part); halved != nil {
			s.add(linear.One, halved)
			return
		}
		factor := w.Scale
		if w.Scale = 1; bounds(w, entries).Hi <= 0 {
			factor, w.Scale = -factor, -1
		}
		summed := &node{Node: ir.Node{Op: ir.Sum, Extent: extentOf(g), Groups: g, Args: []*ir.Node{&part.Node}, Weights: w}}
		s.addTerm(linear.Uniform(factor), &b.intern(summed, b.deriveSum).Node)
	}
}

// gatherGroups selects from a reduction by group, by reducing the members of the selected groups.
func (b *builder) gatherGroups(n *node, s *selection) *node {
	members, of := membersOf(n.Groups, s.Positions)
	entries := b.selection(members, b.localExtent(members.Len(), s.Extent))
	g, arg := b.grouping(&linear.Groups{Extent: s.Extent, Entries: entries.Extent, Of: of}), b.gathered(b.arg(n, 0), entries)
	if n.Op == ir.Sum {
		return b.totalBy(g, entries.of(n.Weights), arg)
	}
	if n.Op == ir.SoftMaximum {
		return b.softMaximum(g, arg, b.gathered(b.arg(n, 2), s))
	}
	if weights := n.reduction.Weights; !weights.IsUniform() {
		return b.reduced(atom.WeightedGeometricMean(entries.of(weights)), g, arg)
	}
	return b.reduced(n.reduction, g, arg, n.scalarParameters()...)
}

func (n *node) scalarParameters() (parameters []float64) {
	for _, p := range n.Parameters {
		parameters = append(parameters, p.Scale)
	}
	return parameters
}

// membersOf returns the members of the chosen groups, and the labels that group them again.
func membersOf(g *linear.Groups, chosen *matrix.Positions) (members, labels *matrix.Positions) {
	if length := g.RunLength(); length > 0 {
		return chosen.Runs(length), nil
	}
	starts, order := g.Members()
	list, of := []int32{}, []int32{}
	chosen.Each(func(i, group int) {
		for _, member := range order[starts[group]:starts[group+1]] {
			list, of = append(list, member), append(of, int32(i))
		}
	})
	return matrix.Listed(list), matrix.Listed(of)
}

// mostStacked bounds the terms that become one norm, since each is spread over the entries of all.
const mostStacked = 16

// rootOfSquares returns √u as a 2-norm for each entry, where u is a sum of squares of affine
// expressions. Otherwise it returns nil.
func (b *builder) rootOfSquares(u *node) *node {
	if len(u.Map.Blocks) > 0 || !u.Offset.IsZero() || len(u.Terms) > mostStacked {
		return nil
	}
	var bases []*node
	var groupings []*linear.Groups
	for _, term := range u.Terms {
		square, weights, groups := b.of(term.Node), term.Weight, &linear.Groups{Extent: u.Extent, Entries: u.Extent}
		if square.Op == ir.Sum && square.Extent == u.Extent {
			groups = cmp.Or(square.Groups, linear.Together(square.rowExtent()))
			square, weights = b.arg(square, 0), groups.Spread(weights, nil).Times(square.Weights, nil)
		}
		if square.curve != atom.Square || !b.arg(square, 0).IsAffine() || groups.Across() != nil || bounds(weights, groups.Entries).Lo < 0 {
			return nil
		}
		bases = append(bases, b.newSum(groups.Entries).add(mapped(weights, math.Sqrt), b.arg(square, 0)).node())
		groupings = append(groupings, groups)
	}
	places, count, of := sideBySide(groupings)
	entries := b.localExtent(count, u.Extent)
	stacked := b.newSum(entries)
	for k, base := range bases {
		stacked.add(linear.One, b.gathered(base, b.selection(places[k], entries)))
	}
	return b.normPower(b.grouping(&linear.Groups{Extent: u.Extent, Entries: entries, Of: of}), stacked.node(), 2, 1)
}

// sideBySide lays several vectors with the same groups into one of count entries. Runs stay runs,
// as the rows of a table; other groups need labels.
func sideBySide(groupings []*linear.Groups) (places []*matrix.Positions, count int, labels *matrix.Positions) {
	rows := 1
	if slices.ContainsFunc(groupings, func(g *linear.Groups) bool { return g.Of != nil }) {
		of := []int32{}
		for _, g := range groupings {
			of = append(of, g.Labels().List()...)
		}
		labels = matrix.Listed(of)
	} else if len(groupings) > 0 {
		rows = max(groupings[0].N, 1)
	}
	for _, g := range groupings {
		count += g.Entries.N
	}
	left := 0
	for _, g := range groupings {
		width := g.Entries.N / rows
		places = append(places, matrix.Table(0, matrix.Steps(rows, width), matrix.Steps(width, 1).Within(left, count/rows)))
		left += width
	}
	return places, count, labels
}

// localExtent is that of a vector of which this process holds n entries, where like is split.
func (b *builder) localExtent(n int, like linear.Extent) linear.Extent {
	if like.Split == nil {
		return linear.Extent{N: n}
	}
	split, group := *like.Split, like.Split.Group
	split.Starts = make([]int, group.Size()+1)
	counts := make([]float64, group.Size())
	counts[group.Rank()] = float64(n)
	group.Sum(counts)
	for rank, count := range counts {
		split.Starts[rank+1] = split.Starts[rank] + int(count)
	}
	at := slices.IndexFunc(b.splits, func(known *cluster.Split) bool { return slices.Equal(known.Starts, split.Starts) })
	if at < 0 {
		at, b.splits = len(b.splits), append(b.splits, &split)
	}
	return linear.Extent{N: n, Split: b.splits[at]}
}
