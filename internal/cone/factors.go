package cone

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/dense"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// factors keeps the Cholesky factors of the last slack and multiplier of a semidefinite cone. An iterate needs
// them for its nearness to the path, its scaling and its two steps.
type factors struct{ slack, multiplier factor }

type factor struct {
	rows     []float64
	l        dense.Matrix
	isInside bool
}

func newFactors(order int) *factors {
	return &factors{factor{l: dense.Matrix{N: order}}, factor{l: dense.Matrix{N: order}}}
}

func (k Semidefinite) remembering() *factors {
	if k.factors == nil {
		return newFactors(k.Order)
	}
	return k.factors
}

// of returns the factor of the matrix of some rows, until the next call for their side. Where that is not inside
// the cone, as by rounding, its diagonal is raised first.
func (f *factors) of(rows []float64, offDiagonal float64) (l dense.Matrix, isInside bool) {
	const firstShare, growth = 16 * roundoff, 100
	kept := &f.slack
	if offDiagonal == ofMultiplier {
		kept = &f.multiplier
	}
	if kept.l.Data == nil {
		kept.l = dense.New(kept.l.N)
	} else if slices.Equal(kept.rows, rows) {
		return kept.l, kept.isInside
	}
	l, kept.rows = kept.l, append(kept.rows[:0], rows...)
	l.SetLower(rows, offDiagonal)
	kept.isInside = l.Cholesky()
	for share, ok := firstShare, kept.isInside; !ok && share < 1; share *= growth {
		l.SetLower(rows, offDiagonal)
		for i := range l.N {
			l.Row(i)[i] *= 1 + share
		}
		ok = l.Cholesky()
	}
	return l, kept.isInside
}

// ofBoth is of for a slack and its multiplier, on two cores if that pays.
func (f *factors) ofBoth(s, u []float64) (ofS, ofU dense.Matrix, areInside bool) {
	const manyRows = 2000
	if len(s) >= manyRows {
		parallel.For(2, func(side int) { f.of([][]float64{s, u}[side], []float64{ofSlack, ofMultiplier}[side]) })
	}
	ofS, isS := f.of(s, ofSlack)
	ofU, isU := f.of(u, ofMultiplier)
	return ofS, ofU, isS && isU
}
