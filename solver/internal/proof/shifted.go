package proof

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/sparse"
)

// shiftedFactor proves a matrix M definite by a Cholesky factor of a little less than M.
type shiftedFactor struct {
	factor *sparse.Factor
	// M is the diagonal plus the values at the factor's triplets, to within rounding·D in norm, for
	// magnitudes D that bound its diagonal.
	diagonal, values, magnitudes []float64
	rounding                     float64
	// held marks the unknowns that are left out.
	held []bool
	// share is the part of D that is taken from the diagonal to cover rounding, and spare what is
	// proven to be left over.
	share float64
	spare []float64

	watch           form.Watch
	pivots          sparse.Pivots
	lowered, padded []float64
	lost            []int
}

func newShiftedFactor(pattern *sparse.Pattern, unknowns int, watch form.Watch) shiftedFactor {
	return shiftedFactor{
		factor: pattern.NewFactor(), held: make([]bool, unknowns), spare: linear.Make(unknowns), watch: watch,
		pivots: sparse.Pivots{Least: linear.Make(unknowns), Stop: watch.Pending}, lowered: linear.Make(unknowns), padded: linear.Make(unknowns),
	}
}

// compute factors M − share·D − diag(extra) without the held variables, and returns the other unknowns whose
// pivots are not above least·D.
func (f *shiftedFactor) compute(share float64, extra []float64, least float64) (lost []int, ok bool) {
	copy(f.lowered, f.diagonal)
	kernel.Axpy(-share, f.magnitudes, f.lowered)
	kernel.Axpy(-1, extra, f.lowered)
	for i, magnitude := range f.magnitudes {
		f.pivots.Least[i] = least * magnitude
		if f.held[i] {
			f.pivots.Least[i] = infinity
		}
	}
	lost, ok = f.factor.Compute(f.values, f.lowered, f.pivots)
	f.watch.Check()
	f.lost = slices.DeleteFunc(append(f.lost[:0], lost...), func(i int) bool { return f.held[i] })
	return f.lost, ok
}

// shift factors M − τD − diag(extra). Forming, factoring and solving perturb the matrix by at
// most ε·D, so success with τ > ε proves M ⪰ LLᵀ + (τ − ε)·D + diag(extra). If τ is too small
// for that, it tries 2ε.
func (f *shiftedFactor) shift(extra []float64) bool {
	for range 2 {
		if lost, ok := f.compute(f.share, extra, 0); !ok || len(lost) > 0 {
			return false
		}
		rounding := f.rounding + f.factor.BackwardError() + 8*linear.Unit
		if f.share < 1.5*rounding {
			f.share = 2 * rounding
			continue
		}
		kernel.Scale(f.spare, f.share-rounding, f.magnitudes)
		kernel.Axpy(1, extra, f.spare)
		return true
	}
	return false
}

// energyOf bounds vᵀM⁻¹v, after a shift. The entries that v lacks are 0.
func (f *shiftedFactor) energyOf(v []float64) float64 {
	clear(f.padded[copy(f.padded, v):])
	return f.factor.Energy(f.padded)
}

// rootOfErrors bounds √(vᵀM⁻¹v) for any v within the errors.
func (f *shiftedFactor) rootOfErrors(errors []float64) float64 {
	energy := 0.0
	for at, e := range errors {
		if !f.held[at] {
			energy += e / f.spare[at] * e
		}
	}
	return math.Sqrt(energy)
}

// halfSquare rounds ½·root² up, for a root that is a sum over so many entries.
func halfSquare(root float64, entries int) float64 {
	return root * root / 2 * (1 + float64(entries+16)*linear.Unit)
}
