package curvature

import (
	"fmt"
	"slices"

	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
)

// selection chooses entries within each process. Equal selections are one pointer.
type selection struct {
	linear.Extent
	*matrix.Positions
	// holes says that some process has a position matrix.Nowhere, which gives a 0.
	holes bool
	// nodes and rows hold what has been selected from each node and matrix.
	nodes map[*node]*node
	rows  map[*linear.Source]*linear.Source
	// matrices are those that make the selection, by the length of their argument.
	matrices map[int]*linear.Source
}

type selectionKey struct {
	extent linear.Extent
	sample [3]int
}

func (b *builder) selection(positions *matrix.Positions, extent linear.Extent) *selection {
	key := selectionKey{extent: extent}
	if extent.Split == nil {
		key.sample = [...]int{positions.At(0), positions.At(extent.N / 2), positions.At(extent.N - 1)}
	}
	for _, known := range b.selections[key] {
		if extent.Split.All(known.Equal(positions)) {
			return known
		}
	}
	s := &selection{extent, positions, !extent.Split.All(!positions.HasHoles()),
		map[*node]*node{}, map[*linear.Source]*linear.Source{}, map[int]*linear.Source{}}
	b.selections[key] = append(b.selections[key], s)
	return s
}

// isSlice gives the same answer in every process.
func (s *selection) isSlice() bool { return s.Split == nil && s.IsStretch() }

// of returns the selected constants, and anything in the holes.
func (s *selection) of(v linear.Vec) linear.Vec {
	switch {
	case v.IsUniform():
	case s.isSlice():
		v = v.Slice(s.At(0), s.At(0)+s.N)
	default:
		v.Values = s.Pick(v.Values)
	}
	return broadcast(v, s.Extent)
}

// masked returns the selected constants, and 0 in the holes.
func (s *selection) masked(v linear.Vec) linear.Vec {
	if !s.holes || !v.IsUniform() || v.IsZero() {
		return s.of(v)
	}
	mask := make([]float64, s.N)
	s.Each(func(i, _ int) { mask[i] = 1 })
	return broadcast(linear.Vec{Scale: v.Scale, Values: mask}, s.Extent)
}

// filled repeats a selected entry in the holes. A function has a value there, as it may not at 0.
func (b *builder) filled(s *selection) *selection {
	if !s.holes {
		return s
	}
	return b.selection(s.Filled(), s.Extent)
}

// gathered returns the selected entries of n, by moving the selection down to the affine maps.
func (b *builder) gathered(n *node, s *selection) *node {
	switch {
	case n.Extent == linear.Single:
		return b.newSum(s.Extent).add(s.masked(linear.One), n).node()
	case s.isSlice() && s.Extent == n.Extent:
		return b.scaled(linear.One, n)
	case s.nodes[n] == nil:
		s.nodes[n] = b.gather(n, s)
		b.noteRepetition(s.nodes[n], n, s)
	}
	return s.nodes[n]
}

// repetition says that each entry of a node is a copy of one of the original, which has no others.
// A sum over the copies is then a weighted sum over the original.
type repetition struct {
	original *node
	copies   *linear.Groups
}

func (b *builder) noteRepetition(result, original *node, s *selection) {
	w, copies, ok := b.only(result)
	if !ok || original.Op == ir.Linear || copies.ID <= original.ID || !w.Equal(linear.One, s.Split) || (original.Split == nil) != (s.Split == nil) || s.isSlice() {
		return
	}
	if s.Split.All(s.Covers(original.N)) {
		copies.repeats = &repetition{original, linear.Labelled(original.Extent, s.Extent, s.Positions)}
	}
}

func (b *builder) gather(n *node, s *selection) *node {
	switch {
	case n.Op == ir.Linear:
		return b.gatherLinear(n, s)
	case n.Groups != nil:
		return b.gatherGroups(n, s)
	}
	var args []*node
	for _, arg := range n.Args {
		args = append(args, b.gathered(b.of(arg), s))
	}
	parameters := slices.Clone(n.Parameters)
	for k := range parameters {
		parameters[k] = s.of(parameters[k])
	}
	switch {
	case n.Op == ir.Curve:
		return b.applied(n.curve, args[0], parameters...)
	case n.Op == ir.Joint:
		return b.joint(n.curve, args, parameters)
	case n.Op == ir.Join:
		return b.joined(n.Curve.(*atom.Curve), args[0], args[1])
	case n.Op == ir.Perspective:
		return b.perspective(n.Curve.(*atom.Curve), args[0], args[1], parameters...)
	case n.Op == ir.PowerProduct:
		return b.powerProduct(args[0], args[1], n.ranges[0].Lo)
	case n.Op == ir.Choice:
		return b.withMapping(args[0], n.Degree)
	case n.Op == ir.Product && n.Degree != 0:
		return b.power(args[0], n.Degree)
	case n.Op == ir.Product:
		return b.multiplied(args[0], args[1])
	}
	panic("curvature: a kind of node cannot be indexed")
}

func (b *builder) gatherLinear(n *node, s *selection) *node {
	result := b.newSum(s.Extent).shift(s.masked(n.Offset))
	for _, block := range n.Map.Blocks {
		if block.Row != nil {
			result.addCore(s.masked(block.Rows), *block.Core)
		} else {
			result.addSelected(s.of(block.Rows), *block.Core, s)
		}
	}
	for _, term := range n.Terms {
		part := b.of(term.Node)
		if part.Extent != linear.Single {
			part = b.gathered(part, b.filled(s))
		}
		result.add(s.masked(term.Weight), part)
	}
	return result.node()
}

// addSelected adds some rows of an identity or a Source.
func (s *sum) addSelected(rows linear.Vec, core linear.Core, chosen *selection) {
	b := s.b
	if inner := b.selectors[core.Source]; inner != nil && core.Columns == nil {
		core.Source, chosen = nil, b.selection(inner.Among(chosen.Positions), chosen.Extent)
	}
	switch {
	case core.Source != nil:
		core.Source = b.rowsOf(core.Source, chosen)
	case chosen.isSlice():
		core.Offset, core.Width = core.Offset+chosen.At(0), chosen.N
	default:
		core.Source = b.selector(chosen, core.Width)
	}
	s.addMatrix(rows, core)
}

func (b *builder) selector(s *selection, length int) *linear.Source {
	if s.matrices[length] == nil {
		source := linear.NewSource(matrix.Selection(s.Positions, length), "J["+b.at.Place.Text()+"]", s.Split)
		s.matrices[length], b.selectors[source] = source, s
	}
	return s.matrices[length]
}

func (b *builder) rowsOf(source *linear.Source, s *selection) *linear.Source {
	switch {
	case s.rows[source] != nil:
		return s.rows[source]
	case s.isSlice():
		from := s.At(0)
		s.rows[source] = linear.NewSource(matrix.SliceRows(source.Matrix, from, from+s.N), fmt.Sprintf("%s[%d:%d]", source.Name, from+1, from+s.N), nil)
	default:
		s.rows[source] = linear.NewSource(matrix.PickRows(source.Matrix, s.Positions), source.Name+"[…]", s.Split)
	}
	s.rows[source].Rounded = source.Rounded
	return s.rows[source]
}
