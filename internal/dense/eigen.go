package dense

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/kernel/scratch"
)

// Eigenvalues sets values to those of a symmetric matrix, ascending, and overwrites it. It reads the lower
// triangle, and fails unless that is finite.
func (a Matrix) Eigenvalues(values []float64) bool {
	// Dsyev would call Dsterf, which in gonum 0.17 panics where it has to scale a tiny block.
	return a.decompose(func(lapacker gonum.Implementation, stride int, work []float64) bool {
		beside, reflections, rest := work[:stride], work[stride:2*stride], work[2*stride:]
		lapacker.Dsytrd(blas.Lower, a.N, a.Data, stride, values, beside, reflections, rest, len(rest))
		return lapacker.Dsteqr(lapack.EVCompNone, a.N, values, beside, nil, 1, nil)
	})
}

// Eigen is Eigenvalues, and leaves the eigenvectors in the rows.
func (a Matrix) Eigen(values []float64) bool {
	ok := a.decompose(func(lapacker gonum.Implementation, stride int, work []float64) bool {
		return lapacker.Dsyev(lapack.EVCompute, blas.Lower, a.N, a.Data, stride, values, work, len(work))
	})
	a.Transpose()
	return ok
}

func (a Matrix) decompose(run func(lapacker gonum.Implementation, stride int, work []float64) bool) bool {
	const workPerRow = 66
	a.Mirror()
	stride := max(a.N, 1)
	work := scratch.Get(workPerRow * stride)
	defer work.Release()
	return kernel.AllFinite(a.Data) && run(gonum.Implementation{}, stride, work.Floats)
}
