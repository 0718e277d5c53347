package sparse

import (
	"math"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/memory"
)

const (
	// pollEvery is how many entries and updates pass between two polls of Pivots.Stop.
	pollEvery = 1 << 15
	// Up to narrow columns are factorised one by one, and more by halves.
	narrow = 16
)

// Pivots says what to expect of each pivot, by the index of its unknown. Any field may be nil.
type Pivots struct {
	// Negative gives the expected signs.
	Negative []bool
	// A pivot that is NaN, or times its sign not above Least (0 if nil), becomes its sign times
	// Replacement. The default, +Inf, decouples the unknown: Solve sets it to 0.
	Least, Replacement []float64
	// Stop is polled now and then, and ends the factorisation.
	Stop func() bool
}

// A Factor holds L and D. It is not safe for concurrent use.
type Factor struct {
	*Pattern
	// l holds the blocks of L, with 1/D on the diagonal. Both are 0 for a decoupled unknown.
	l, d             []float64
	values, diagonal []float64
	pivots           Pivots
	replaced         []int
	finite           bool

	// place[i] is the place of row i in the supernode at hand, and places those of an update.
	place, places []int32
	batch         batch
	// Scratch: an update's product, a vector in the order of elimination, and one supernode's part.
	product, permuted, gathered []float64
	weights                     [widest]float64
}

// NewFactor allocates a factor, for any number of calls of Compute.
func (p *Pattern) NewFactor() *Factor {
	memory.Claim((8 + 4) * p.n)
	f := &Factor{Pattern: p, d: make([]float64, p.n), gathered: make([]float64, p.tallest), places: make([]int32, p.tallest)}
	if !p.isBand() {
		f.place = make([]int32, p.n)
	}
	return f
}

// A block is a supernode's part of L: column first+k is l[k·len(rows):][:len(rows)].
type block struct {
	first, width int
	rows         []int32
	l            []float64
}

// anyBlock is block, for a band too.
func (f *Factor) anyBlock(s int) block {
	if f.isBand() {
		return f.bandBlock(s)
	}
	return f.block(s)
}

func (f *Factor) block(s int) block {
	node, next := &f.nodes[s], &f.nodes[s+1]
	return block{int(node.column), int(next.column - node.column), f.rows[node.row:next.row], f.l[node.value:next.value]}
}

// column returns column first+k from its diagonal down.
func (b *block) column(k int) []float64 { return b.l[k*len(b.rows)+k : (k+1)*len(b.rows)] }

// part returns the transpose of the columns [lo, hi), from the row at top down.
func (b *block) part(lo, hi, top int) kernel.Block {
	return kernel.Block{Rows: hi - lo, Cols: len(b.rows) - top, Stride: len(b.rows), Data: b.l[lo*len(b.rows)+top:]}
}

// Compute factorises the matrix that has values at the triplets, plus a diagonal that may be nil.
// It returns the unknowns whose pivots it replaced, in a slice that the next call reuses.
// It fails only if it is stopped or the factor is not finite.
func (f *Factor) Compute(values, diagonal []float64, pivots Pivots) (replaced []int, ok bool) {
	f.values, f.diagonal, f.pivots, f.replaced, f.finite = values[:len(f.tripletRows)], diagonal, pivots, f.replaced[:0], true
	if f.l == nil {
		memory.Claim(8 * f.stored)
		f.l = make([]float64, f.stored)
	}
	// Fresh pages are cleared too, since one that is read before it is written faults twice.
	clear(f.l)
	if f.isBand() {
		f.computeBand()
	} else {
		f.computeSupernodes()
	}
	return f.replaced, f.finite
}

func (f *Factor) stopped() bool {
	f.finite = f.pivots.Stop == nil || !f.pivots.Stop()
	return !f.finite
}

// computeSupernodes looks left: each supernode gathers its updates, and is then factorised.
func (f *Factor) computeSupernodes() {
	l, values, nodes, place := f.l, f.values[:len(f.slots)], f.nodes, f.place
	for t, slot := range f.slots {
		l[slot] += values[t]
	}
	for s, sincePoll := 0, pollEvery; s+1 < len(nodes) && f.finite; s++ {
		if sincePoll >= pollEvery {
			if sincePoll = 0; f.stopped() {
				return
			}
		}
		node, next := &nodes[s], &nodes[s+1]
		entries, updates := l[node.value:next.value], f.updates[node.update:next.update]
		if len(updates) > 0 {
			for k, i := range f.rows[node.row:next.row] {
				place[i] = int32(k)
			}
		}
		if next.column-node.column == 1 {
			f.updateColumn(entries, updates)
			f.divide(int(node.column), entries)
		} else {
			b := f.block(s)
			f.updateBlock(&b, updates)
			f.factorise(&b, 0, b.width)
		}
		sincePoll += len(entries) + len(updates)
	}
}

// factorise finishes the columns [lo, hi) of a block, which all before lo have updated.
func (f *Factor) factorise(b *block, lo, hi int) {
	if hi-lo > narrow {
		middle := lo + (hi-lo+narrow)/(2*narrow)*narrow
		f.factorise(b, lo, middle)
		kernel.SubtractGramRows(b.part(middle, hi, middle), b.part(lo, middle, middle), f.d[b.first+lo:])
		f.factorise(b, middle, hi)
		return
	}
	for k := lo; k < hi; k++ {
		if k > lo {
			f.addColumnUpdate(b.column(k), b.part(lo, k, k), f.d[b.first+lo:])
		}
		f.divide(b.first+k, b.column(k))
	}
}

// divide settles the pivot of step k, and divides its column by it.
func (f *Factor) divide(k int, column []float64) {
	j, pivot, sign, least := f.order[k], column[0], 1.0, 0.0
	if f.diagonal != nil {
		pivot += f.diagonal[j]
	}
	if f.pivots.Negative != nil && f.pivots.Negative[j] {
		sign = -1
	}
	if f.pivots.Least != nil {
		least = f.pivots.Least[j]
	}
	if !(sign*pivot > least) {
		f.replaced = append(f.replaced, int(j))
		if f.pivots.Replacement == nil || math.IsInf(f.pivots.Replacement[j], 1) {
			f.d[k] = 0
			clear(column)
			return
		}
		pivot = sign * f.pivots.Replacement[j]
	}
	reciprocal := 1 / pivot
	size, below := pivot*reciprocal, column[1:]
	for ; len(below) >= 4; below = below[4:] {
		a, b, c, d := below[0]*reciprocal, below[1]*reciprocal, below[2]*reciprocal, below[3]*reciprocal
		below[0], below[1], below[2], below[3], size = a, b, c, d, size+((a+b)+(c+d))
	}
	for i := range below {
		below[i] *= reciprocal
		size += below[i]
	}
	f.d[k], column[0] = pivot, reciprocal
	if !(math.Abs(size) <= math.MaxFloat64) {
		f.finite = false
	}
}
