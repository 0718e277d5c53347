package curvature

import (
	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
)

// mixesVariables reports whether a core is a matrix that does more than select entries.
func (b *builder) mixesVariables(core *linear.Core) bool {
	return core.Source != nil && (b.selectors[core.Source] == nil || core.Columns != nil)
}

// mapSpan bounds the entries of m·x from the bounds on x.
func (b *builder) mapSpan(m *linear.Map) atom.Interval {
	var span atom.Interval
	for _, block := range m.Blocks {
		if b.bounds == nil || b.mixesVariables(block.Core) {
			return atom.Reals
		}
		span = plus(span, product(bounds(block.Rows, m.Extent), b.coreSpan(block.Core)))
	}
	return span
}

// coreSpan bounds the entries of a row, an identity or a selector, times x.
func (b *builder) coreSpan(core *linear.Core) atom.Interval {
	var span atom.Interval
	if core.Row == nil && (core.Source == nil || !b.selectors[core.Source].holes) {
		span = atom.Interval{Lo: atom.None, Hi: -atom.None}
	}
	var read []float64
	if core.Source != nil {
		read = core.Source.ColumnMax()
	}
	for j, hinge := range b.bounds.Hinges[core.Offset:][:core.Width] {
		switch {
		case core.Row != nil:
			span = plus(span, product(point(core.Row[j]), atom.Interval{Lo: hinge.Lower, Hi: hinge.Upper}))
		case read == nil || read[j] != 0:
			span = atom.Interval{Lo: min(span.Lo, hinge.Lower), Hi: max(span.Hi, hinge.Upper)}
		}
	}
	return span
}

// hasBothSigns holds for an interval with a NaN too.
func hasBothSigns(span atom.Interval) bool { return !(span.Lo >= 0 || span.Hi <= 0) }

// signedSpan bounds each entry of a Linear node by itself, and so pairs no entry's offset with
// another's weights, as in [t, exp(s) − 1] for s, t ≥ 0. It returns n.span unless all have one sign.
func (b *builder) signedSpan(n *node) atom.Interval {
	cores := make([]func(i int) atom.Interval, len(n.Map.Blocks))
	for k, block := range n.Map.Blocks {
		cores[k] = b.entrySpans(block.Core)
	}
	hull := atom.Interval{Lo: atom.None, Hi: -atom.None}
	for i := 0; i < n.N && !hasBothSigns(hull); i++ {
		var entry atom.Interval
		for k, block := range n.Map.Blocks {
			entry = plus(entry, product(point(block.Rows.At(i)), cores[k](i)))
		}
		entry = plus(entry, point(n.Offset.At(i)))
		for _, term := range n.Terms {
			entry = plus(entry, product(point(term.Weight.At(i)), b.of(term.Node).span))
		}
		hull = atom.Interval{Lo: min(hull.Lo, entry.Lo), Hi: max(hull.Hi, entry.Hi)}
	}
	if hasBothSigns(hull) {
		hull = atom.Reals
	}
	hull = atom.Interval{Lo: -n.Split.MaxOf(-hull.Lo), Hi: n.Split.MaxOf(hull.Hi)}
	if hasBothSigns(hull) {
		return n.span
	}
	return hull
}

// entrySpans returns the bounds on entry i of core·x.
func (b *builder) entrySpans(core *linear.Core) func(i int) atom.Interval {
	switch {
	case b.bounds == nil || b.mixesVariables(core):
		return func(int) atom.Interval { return atom.Reals }
	case core.Row != nil:
		span := b.coreSpan(core)
		return func(int) atom.Interval { return span }
	}
	selector := b.selectors[core.Source]
	return func(i int) atom.Interval {
		if selector != nil {
			i = selector.At(i)
		}
		if i == matrix.Nowhere {
			return point(0)
		}
		hinge := b.bounds.Hinges[core.Offset+i]
		return atom.Interval{Lo: hinge.Lower, Hi: hinge.Upper}
	}
}
