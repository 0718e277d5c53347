package linear

import (
	"sync"

	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// wholeGram is this process's part of AᵀA, once it is known.
type wholeGram struct {
	sync.Mutex
	entries []float64
}

// Gram returns this process's part of AᵀA, computed once, in the lower triangle.
func (s *Source) Gram() []float64 {
	s.gram.Lock()
	defer s.gram.Unlock()
	switch {
	case s.gram.entries != nil:
	case s.SharesGramPass():
		s.squareDuring(nil, func([]float64, int, int) {})
	default:
		entries := Make(s.Width() * s.Width())
		s.AddWeightedGram(entries, nil, One.Expand)
		s.gram.entries = entries
	}
	return s.gram.entries
}

// SharesGramPass reports whether the source, which may be nil, is fit for ReduceWithGram.
func (s *Source) SharesGramPass() bool {
	if s == nil || s.Width() > NarrowWidth || !s.IsQuickToSquare() {
		return false
	}
	_, dense := s.Matrix.(*matrix.Dense)
	return dense
}

// ReduceWithGram is parallel.Reduce over the rows. If the Gram matrix is not yet known, it comes
// from the same read of the data. Neither result depends on that. It returns the number of chunks.
func (s *Source) ReduceWithGram(dst []float64, do func(partial []float64, lo, hi int)) (chunks int) {
	s.gram.Lock()
	if s.gram.entries == nil {
		defer s.gram.Unlock()
		s.squareDuring(dst, do)
	} else {
		s.gram.Unlock()
		parallel.ReduceIn(s.gramChunks(), dst, s.Extent().N, func(partial []float64, lo, hi int) {
			inSlabs(lo, hi, func(lo, hi int) { do(partial, lo, hi) })
		})
	}
	return s.gramChunks()
}

func (s *Source) squareDuring(dst []float64, do func(partial []float64, lo, hi int)) {
	size, ones := s.Width()*s.Width(), One.Expand(make([]float64, slabRows), 0)
	sums := append(make([]float64, size, size+len(dst)), dst...)
	parallel.ReduceIn(s.gramChunks(), sums, s.Extent().N, func(partial []float64, lo, hi int) {
		inSlabs(lo, hi, func(lo, hi int) {
			s.AddGram(partial[:size], ones, nil, lo, hi)
			do(partial[size:], lo, hi)
		})
	})
	copy(dst, sums[size:])
	s.gram.entries = sums[:size]
}

func (s *Source) gramChunks() int {
	return parallel.Chunks(s.Extent().N, s.Stored()*(2+s.Width()/3), s.Width()*s.Width())
}

// slabRows of narrow data stay in the second-level cache.
const slabRows = 128

func inSlabs(lo, hi int, visit func(lo, hi int)) {
	for ; lo < hi; lo += slabRows {
		visit(lo, min(lo+slabRows, hi))
	}
}

// IsQuickToSquare reports whether AᵀA takes so little time that it need not be interruptible.
func (s *Source) IsQuickToSquare() bool { return float64(s.Entries)*float64(s.LongestRow) <= 5e10 }

// AddWeightedGram adds this process's part of AᵀWA for some columns (nil: all) to the
// lower triangle of gram. weights fills in those of the rows from lo on.
func (s *Source) AddWeightedGram(gram []float64, columns []int, weights func(dst []float64, lo int) []float64) {
	k := s.Width()
	if columns != nil {
		k = len(columns)
	}
	perRow := s.Stored() / max(s.Extent().N, 1) * k / s.Width()
	slab := max(256, 1<<30/(1+perRow*perRow)) // asks for weights many times a second
	parallel.Reduce(gram, s.Extent().N, s.Stored()*(2+perRow/3), func(partial []float64, lo, hi int) {
		w := Borrow(min(slab, hi-lo))
		defer w.Release()
		for ; lo < hi; lo += slab {
			end := min(lo+slab, hi)
			s.AddGram(partial, weights(w.Floats[:end-lo], lo), columns, lo, end)
		}
	})
}
