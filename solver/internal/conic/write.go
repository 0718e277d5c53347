package conic

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/cone"
	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/model"
)

// Write writes out the rows of a program, whose first variables have the penalty. It calls check now
// and then, which may raise an error.
func Write(source *model.Program, penalty *model.Penalty, check func()) *Programme {
	p := &Programme{Source: source, Dim: source.Dim, Places: make([]int, len(source.Rows))}
	p.Hinges, p.Outer = model.NewPenalty(p.Dim).Hinges, make([]cone.Range, p.Dim)
	if penalty != nil {
		copy(p.Hinges, penalty.Hinges)
	}
	for j, h := range p.Hinges {
		p.Outer[j] = cone.Range{Lo: h.Lower, Hi: h.Upper}
	}
	p.Cost, p.CostError = costOf(source)
	w := writer{Programme: p, rows: NewWriter(&p.A, p.Dim), check: check}
	w.reserve()
	for k, rows := range source.Rows {
		if rows.Role != model.InCone {
			p.Places[k] = p.Rows()
			w.writeAll(k)
		}
	}
	for _, cones := range source.Cones {
		w.writeCones(cones)
	}
	p.Limits = p.Rows()
	p.Open, p.Read = source.Part(w.kept)
	return p
}

func costOf(source *model.Program) (cost, errors []float64) {
	var row Matrix
	NewWriter(&row, source.Dim).Add(source.Cost, 0)
	cost, errors = linear.Make(source.Dim), linear.Make(source.Dim)
	for k, j := range row.Columns {
		cost[j], errors[j] = row.Values[k], row.Error(0, k)
	}
	return cost, errors
}

type writer struct {
	*Programme
	rows  *Writer
	check func()
	// kept lists the Source's Rows that became Blocks, and checked counts the entries at the last check.
	kept    []int
	checked int
}

// StaysBlock reports whether rows are best left with the evaluator. Their share of the linear system
// is then a Gram matrix.
func StaysBlock(rows *model.Rows) bool {
	const fewEntries = 20_000
	if rows.Order > 0 {
		return false
	}
	return !rows.Affine || rows.Split != nil || rows.Map.Work() > fewEntries && !rows.Map.IsDiagonal() && form.IsTall(rows.Map)
}

// reserve allocates all at once, so that a programme that cannot fit is refused.
func (w *writer) reserve() {
	rows, entries := 0, 0
	for k := range w.Source.Rows {
		of := &w.Source.Rows[k]
		rows += of.N
		for b := 0; b < len(of.Map.Blocks) && !StaysBlock(of); b++ {
			if block := of.Map.Blocks[b]; block.Row == nil || block.Rows.IsUniform() {
				entries += int(block.Entries(of.Extent))
			}
		}
	}
	for _, h := range w.Hinges {
		for _, present := range []bool{h.Lower > -infinity, h.Upper < infinity, h.Left != h.Right} {
			if present {
				rows, entries = rows+1, entries+1
			}
		}
	}
	memory.Claim((4+8)*entries + (5*8+1)*rows)
	w.A.Starts, w.A.Columns, w.A.Values = slices.Grow(w.A.Starts, rows), make([]int32, 0, entries), make([]float64, 0, entries)
	for _, column := range []*[]float64{&w.Offset, &w.OffsetError, &w.Lo, &w.Hi} {
		*column = make([]float64, 0, rows)
	}
}

func (w *writer) writeAll(k int) {
	rows := &w.Source.Rows[k]
	if !StaysBlock(rows) {
		for i := range rows.N {
			w.write(rows, i)
		}
		return
	}
	w.kept, w.Blocks = append(w.kept, k), append(w.Blocks, Block{*rows, w.Rows()})
	if rows.Split != nil {
		w.Split = rows.Split
	}
	for i := range rows.N {
		w.endRow(0, 0, rows.Lo.At(i), rows.Hi.At(i), rows.Role == model.InCone)
	}
}

func (w *writer) write(rows *model.Rows, i int) {
	const entriesPerCheck = 1 << 20
	w.rows.Add(rows.Map, i)
	w.endRow(rows.Offset.At(i), rows.OffsetError.At(i), rows.Lo.At(i), rows.Hi.At(i), rows.Role == model.InCone)
	if len(w.A.Values) > w.checked+entriesPerCheck {
		w.checked = len(w.A.Values)
		w.check()
	}
}

// writeCones puts the rows of each cone together. Only the long tail of a single cone may be a Block.
func (w *writer) writeCones(cones model.Cones) {
	const shortTail = 100
	part := func(k int) *model.Rows { return &w.Source.Rows[cones.Parts[k]] }
	if len(cones.Parts) == 1 {
		first := w.Rows()
		for i := range part(0).N {
			w.write(part(0), i)
		}
		w.Places[cones.Parts[0]], w.Cones = first, append(w.Cones, Cone{cones.Cone, first, w.Rows()})
		return
	}
	var starts []int
	var members []int32
	if cones.Groups != nil && part(0).N > 1 {
		starts, members = cones.Groups.Members()
	}
	for entry := range part(0).N {
		first := w.Rows()
		w.write(part(0), entry)
		switch {
		case cones.Groups == nil:
			for k := 1; k < len(cones.Parts); k++ {
				w.write(part(k), entry)
			}
		case starts == nil && (part(1).Split != nil || part(1).N > shortTail):
			w.writeAll(cones.Parts[1])
		case starts == nil:
			for i := range part(1).N {
				w.write(part(1), i)
			}
		default:
			for _, i := range members[starts[entry]:starts[entry+1]] {
				w.write(part(1), int(i))
			}
		}
		w.Cones = append(w.Cones, Cone{cones.Cone, first, w.Rows()})
	}
}
