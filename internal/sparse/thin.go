package sparse

import (
	"math"

	"github.com/local-curvature/lcdc/internal/kernel"
)

// eliminateThin leaves the usual pivots to the kernel, and settles the others.
func (w *worker) eliminateThin() {
	targets := w.targets[w.part.firstTarget:]
	for k := w.part.thin.lo; k < w.part.thin.hi && w.goesOn(window*thinRows); {
		end := min(k+window, w.part.thin.hi)
		w.pivots.signedLimits(w.reciprocals[k:end], w.order[k:end])
		for k < end && !w.failed {
			columns, used := kernel.EliminateColumns(w.l, w.reciprocals, int(k), w.n, w.starts[k:end+1], targets)
			k, targets = k+int32(columns), targets[used:]
			if k == end {
				break
			}
			if reciprocal := w.settle(k, w.d[k]); reciprocal != 0 {
				w.reciprocals[k] = math.Copysign(0, reciprocal) // the limit that lets it pass
				continue
			}
			_, column := w.column(k)
			clear(column)
			k, targets = k+1, targets[len(column)*(len(column)+1)/2:]
		}
	}
}

// signedLimits gives the size of Least the expected sign.
func (p *Pivots) signedLimits(limits []float64, unknowns []int32) {
	negative, least, limits := p.Negative, p.Least, limits[:len(unknowns)]
	for k, j := range unknowns {
		var size, sign uint64
		if least != nil {
			size = math.Float64bits(least[j]) &^ (1 << 63)
		}
		if negative != nil && negative[j] {
			sign = 1 << 63
		}
		limits[k] = math.Float64frombits(size | sign)
	}
}
