package slots

import (
	"cmp"
	"slices"
)

// A number is scale times a cell of the tape. Cell 0 holds 1.
type number struct {
	scale float64
	cell  int32
}

func constant(value float64) number { return number{scale: value} }

// A term is the product of a coefficient and two cells.
type term struct {
	coefficient float64
	a, b        int32
}

func product(coefficient float64, a, b number) term {
	return term{coefficient * a.scale * b.scale, max(a.cell, b.cell), min(a.cell, b.cell)}
}

// tape computes what depends on the names. Their values follow cell 0, and each later cell is a sum of terms.
type tape struct {
	cells  []float64
	inputs int
	terms  []term
	// ends holds where the terms of each sum end.
	ends []int32
}

func newTape(inputs int) tape {
	t := tape{cells: make([]float64, 1+inputs), inputs: inputs}
	t.cells[0] = 1
	return t
}

// sum records one, unless a number can stand for it.
func (t *tape) sum(terms ...term) number {
	total, first := 0.0, len(t.terms)
	for _, next := range terms {
		if next.a == 0 {
			total += next.coefficient
		} else if next.coefficient != 0 {
			t.terms = append(t.terms, next)
		}
	}
	switch own := t.terms[first:]; {
	case len(own) == 0:
		return constant(total)
	case total != 0:
		t.terms = append(t.terms, term{coefficient: total})
	case len(own) == 1 && own[0].b == 0:
		t.terms = t.terms[:first]
		return number{own[0].coefficient, own[0].a}
	}
	t.cells, t.ends = append(t.cells, 0), append(t.ends, int32(len(t.terms)))
	return number{1, int32(len(t.cells) - 1)}
}

func (t *tape) run(inputs []float64) {
	copy(t.cells[1:], inputs)
	first := int32(0)
	for k, end := range t.ends {
		total := 0.0
		for _, next := range t.terms[first:end] {
			total += next.coefficient * t.cells[next.a] * t.cells[next.b]
		}
		t.cells[1+t.inputs+k], first = total, end
	}
}

func (t *tape) value(n number) float64 { return n.scale * t.cells[n.cell] }

// A slot is a place in the programme that the tape writes to.
type slot struct {
	place *float64
	number
}

// write fills the slots, and reports whether any has changed.
func (t *tape) write(slots []slot) (changed bool) {
	for _, s := range slots {
		value := t.value(s.number)
		changed, *s.place = changed || value != *s.place, value
	}
	return changed
}

// affine is a row in the programme's variables, whose columns ascend.
type affine struct {
	entries []entry
	offset  number
	// offsetError bounds the rounding of the offset.
	offsetError float64
}

type entry struct {
	column int32
	number
	rounding float64
}

// adder collects the terms of an affine row.
type adder struct {
	*tape
	pending []pendingTerm
	offset  []term
	scratch []term
}

type pendingTerm struct {
	column int32
	term
	rounding float64
}

// add adds coefficient·factor·row.
func (a *adder) add(coefficient float64, factor number, row affine) {
	for _, e := range row.entries {
		a.pending = append(a.pending, pendingTerm{column: e.column, term: product(coefficient, factor, e.number)})
	}
	a.offset = append(a.offset, product(coefficient, factor, row.offset))
}

// row returns the sum so far, and starts anew.
func (a *adder) row() affine {
	row := affine{offset: a.sum(a.offset...)}
	slices.SortStableFunc(a.pending, func(p, q pendingTerm) int { return cmp.Compare(p.column, q.column) })
	rounding := 0.0
	for k, next := range a.pending {
		a.scratch, rounding = append(a.scratch, next.term), rounding+next.rounding
		if k+1 == len(a.pending) || a.pending[k+1].column != next.column {
			row.entries = append(row.entries, entry{next.column, a.sum(a.scratch...), rounding})
			a.scratch, rounding = a.scratch[:0], 0
		}
	}
	a.pending, a.offset = a.pending[:0], a.offset[:0]
	return row
}
