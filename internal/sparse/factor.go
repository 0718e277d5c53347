package sparse

import (
	"math"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/kernel/scratch"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// pollEvery is about how many entries pass between two polls of Pivots.Stop.
const pollEvery = 1 << 15

// Pivots says what to expect of each pivot, by the index of its unknown. Any field may be nil.
type Pivots struct {
	// Negative gives the expected signs.
	Negative []bool
	// A pivot that is NaN, or times its sign not above Least (0 if nil), becomes its sign times
	// Replacement. The default, +Inf, decouples the unknown: Solve sets it to 0.
	Least, Replacement []float64
	// Stop is polled now and then, on any goroutine, and ends the factorisation.
	Stop func() bool
}

// A Factor holds L and D. It is not safe for concurrent use. After their first call, Compute, Solve,
// Energy and BackwardError allocate only to hand a large matrix to other cores.
type Factor struct {
	*Pattern
	// d starts the values l. It, its reciprocal and its column are 0 for a decoupled unknown.
	l, d, reciprocals []float64
	values, diagonal  []float64
	pivots            Pivots
	replaced          []int
	finite            bool
	// workers has one for each part, or one for a band.
	workers []worker
	// x is the caller's vector during a solve, and y the same in the order of elimination, with the ghosts.
	x, y []float64
	// spare holds the vectors of BackwardError.
	spare []float64
}

// A worker holds what one part changes beside its own values.
type worker struct {
	*Factor
	part *part
	lost []int
	// failed says that the part was stopped or overflowed, and suspect that a replaced pivot was not finite.
	failed, suspect bool
	sincePoll       int
	// front holds the entries of a vector in the rows of one supernode.
	front []float64
	_     [lineFloats]float64
}

// NewFactor allocates a factor, for any number of calls of Compute.
func (p *Pattern) NewFactor() *Factor {
	f := &Factor{Pattern: p, reciprocals: scratch.Make(p.n), workers: make([]worker, max(len(p.parts), 1))}
	f.workers[0].Factor = f
	for k := range p.parts {
		f.workers[k] = worker{Factor: f, part: &p.parts[k], front: memory.Make[float64](int(p.parts[k].tallest) + lineFloats)}
	}
	return f
}

// Compute factorises the matrix that has values at the triplets, plus a diagonal that may be nil.
// It returns the unknowns whose pivots it replaced, in a slice that the next call reuses.
// It fails only if it is stopped or the factor is not finite.
func (f *Factor) Compute(values, diagonal []float64, pivots Pivots) (replaced []int, ok bool) {
	f.values, f.diagonal, f.pivots, f.replaced, f.finite = values[:len(f.tripletRows)], diagonal, pivots, f.replaced[:0], false
	if f.l == nil {
		f.l = scratch.Make(f.stored)
		f.d = f.l[:f.n]
	}
	for k := range f.workers {
		w := &f.workers[k]
		w.lost, w.failed, w.suspect, w.sincePoll = w.lost[:0], false, false, pollEvery
	}
	if f.isBand() {
		f.workers[0].computeBand()
	} else {
		f.belowTop((*worker).compute)
		f.topWorker().compute()
	}
	failed, suspect := false, false
	for k := range f.workers {
		w := &f.workers[k]
		f.replaced, failed, suspect = append(f.replaced, w.lost...), failed || w.failed, suspect || w.suspect
	}
	// An entry that is not finite spoils the pivot of its row.
	f.finite = !failed && (!suspect || f.hasFiniteColumns())
	return f.replaced, f.finite
}

func (f *Factor) topWorker() *worker { return &f.workers[len(f.workers)-1] }

// belowTop does a job for all parts but the top, side by side.
func (f *Factor) belowTop(job func(*worker)) {
	if len(f.workers) > 1 {
		parallel.For(len(f.workers)-1, func(k int) { job(&f.workers[k]) })
	}
}

func (f *Factor) hasFiniteColumns() bool {
	for k := range int32(f.n) {
		if _, entries := f.column(k); !kernel.AllFinite(entries) {
			return false
		}
	}
	return true
}

// column returns what lies below the diagonal in column k of L. The rows may be ghosts.
func (f *Factor) column(k int32) (rows []int32, entries []float64) {
	if f.isBand() {
		return f.bandColumn(k)
	}
	if f.owner[k] == none {
		return f.thinRows[f.starts[k]:f.starts[k+1]], f.l[f.n:][f.starts[k]:f.starts[k+1]]
	}
	s := &f.nodes[f.owner[k]]
	rows = f.rowsOf(s)[k-s.first+1:]
	if s.leaves {
		rows = f.rowsBelow(s)
	}
	return rows, f.l[s.pivot(k-s.first)+1:][:len(rows)]
}

func (w *worker) compute() {
	w.assemble()
	w.eliminateThin()
	nodes := w.nodes[w.part.nodes.lo:w.part.nodes.hi]
	for s := 0; s < len(nodes) && w.goesOn(int(nodes[s].width)*int(nodes[s].stride)); s++ {
		w.eliminateFront(&nodes[s])
	}
}

// goesOn is asked before so many entries are computed.
func (w *worker) goesOn(entries int) bool {
	w.sincePoll += entries
	if w.sincePoll >= pollEvery && w.pivots.Stop != nil {
		w.sincePoll, w.failed = 0, w.failed || w.pivots.Stop()
	}
	return !w.failed
}

// assemble sets the part's columns to those of the matrix.
func (w *worker) assemble() {
	l, diagonal := w.l, w.diagonal
	clear(l[w.n:][w.starts[w.part.thin.lo]:w.starts[w.part.thin.hi]])
	if pivots := l[w.part.thin.lo:w.part.thin.hi]; diagonal == nil {
		clear(pivots)
	} else {
		gather(pivots, diagonal, w.order[w.part.thin.lo:w.part.thin.hi])
	}
	for s := w.part.nodes.lo; s < w.part.nodes.hi; s++ {
		node := &w.nodes[s]
		if node.leaves {
			clear(l[node.value:][:node.width*node.stride])
		} else {
			clearTrapezoid(l[node.value:], int(node.width), int(node.stride))
		}
		for k := int32(0); k < node.width && diagonal != nil; k++ {
			l[node.pivot(k)] = diagonal[w.order[node.first+k]]
		}
	}
	if w.part.border != none {
		w.clearUpdate(&w.nodes[w.part.border])
	}
	values, sources := w.values, w.sources[w.part.triplets.lo:w.part.triplets.hi]
	for k, slot := range w.slots[w.part.triplets.lo:w.part.triplets.hi] {
		l[slot] += values[sources[k]]
	}
}

// settle records the pivot of step k, and returns its reciprocal. If that is 0, the caller clears the column.
func (w *worker) settle(k int32, pivot float64) float64 {
	f := w.Factor
	j, sign, least := f.order[k], 1.0, 0.0
	if f.pivots.Negative != nil && f.pivots.Negative[j] {
		sign = -1
	}
	if f.pivots.Least != nil {
		least = f.pivots.Least[j]
	}
	if !(sign*pivot > least) {
		w.lost, w.suspect = append(w.lost, int(j)), w.suspect || !(math.Abs(pivot) <= math.MaxFloat64)
		if f.pivots.Replacement == nil || math.IsInf(f.pivots.Replacement[j], 1) {
			f.d[k], f.reciprocals[k] = 0, 0
			return 0
		}
		pivot = sign * f.pivots.Replacement[j]
	}
	reciprocal := 1 / pivot
	f.d[k], f.reciprocals[k] = pivot, reciprocal
	if !(pivot*reciprocal <= math.MaxFloat64) {
		w.failed = true
	}
	return reciprocal
}
