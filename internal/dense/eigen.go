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
func (a Matrix) Eigenvalues(values []float64) bool { return a.decompose(lapack.EVNone, values) }

// Eigen is Eigenvalues, and leaves the eigenvectors in the rows.
func (a Matrix) Eigen(values []float64) bool {
	ok := a.decompose(lapack.EVCompute, values)
	a.Transpose()
	return ok
}

func (a Matrix) decompose(job lapack.EVJob, values []float64) bool {
	const workPerRow = 66
	a.Mirror()
	work := scratch.Get(workPerRow * max(a.N, 1))
	defer work.Release()
	return kernel.AllFinite(a.Data) && gonum.Implementation{}.Dsyev(job, blas.Lower, a.N, a.Data, max(a.N, 1), values, work.Floats, len(work.Floats))
}
