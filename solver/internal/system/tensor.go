package system

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// tensorInverse inverts G⊗S + D⊗I, where D holds the mean of own for each feature. In the
// eigenvectors of S that is one matrix λG + D for each eigenvalue λ. It leaves other entries of
// dst as they are, and is nil if there is no such inverse.
func tensorInverse(t *form.Tensor, own, others []float64) func(dst, residual []float64) {
	// A common shift of all columns has λ = 0, and features may depend on one another.
	const least = 1e-8
	if t == nil || slices.Contains(t.Places, -1) || !isFinite(kernel.Sum(t.Columns)) {
		return nil
	}
	k, width := t.K, t.Width
	columns := mat.NewSymDense(k, nil)
	for a := range k {
		for b := range a + 1 {
			columns.SetSym(a, b, t.Columns[a*k+b])
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(columns, true) {
		return nil
	}
	values, diagonal := eigen.Values(nil), make([]float64, width)
	for at, place := range t.Places {
		f := at / k
		if diagonal[f] += own[place] / float64(k); t.Features[f*width+f] == 0 {
			diagonal[f] += others[place] / float64(k) // a rare feature, which the sample has missed
		}
	}
	factors := make([][]float64, k)
	parallel.For(k, func(e int) {
		factor := linear.Make(width * width)
		kernel.Axpy(max(values[e], 0), t.Features, factor)
		for f, entry := range diagonal {
			factor[f*width+f] += entry + least*values[k-1]*t.Features[f*width+f]
		}
		if kernel.Cholesky(factor, width) {
			factors[e] = factor
		}
	})
	if slices.ContainsFunc(factors, func(factor []float64) bool { return factor == nil }) {
		return nil
	}
	var vectors, turned mat.Dense
	eigen.VectorsTo(&vectors)
	block := mat.NewDense(width, k, nil)
	return func(dst, residual []float64) {
		entries := block.RawMatrix().Data
		for at, place := range t.Places {
			entries[at] = residual[place]
		}
		turned.Mul(vectors.T(), block.T())
		for e, factor := range factors {
			kernel.SolveLower(factor, width, turned.RawRowView(e))
			kernel.SolveLowerT(factor, width, turned.RawRowView(e))
		}
		block.Mul(turned.T(), vectors.T())
		for at, place := range t.Places {
			dst[place] = entries[at]
		}
	}
}
