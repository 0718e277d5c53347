package system

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// tensorInverse inverts G⊗S + D⊗I, where D holds the mean of own for each feature. In the
// eigenvectors of S that is one matrix λG + D for each eigenvalue λ. It leaves other entries of
// dst as they are, and is nil if there is no such inverse.
func tensorInverse(t *form.Tensor, own []float64) func(dst, residual []float64) {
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
		diagonal[at/k] += own[place] / float64(k)
	}
	factors := make([][]float64, k)
	parallel.For(k, func(e int) {
		factor := make([]float64, width*width)
		kernel.Axpy(max(values[e], 0), t.Features, factor)
		for f, entry := range diagonal {
			if factor[f*width+f] += entry + least*values[k-1]*t.Features[f*width+f]; t.Features[f*width+f] == 0 && entry == 0 {
				factor[f*width+f] = 1
			}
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

// centredInverse applies the diagonal inverse in the variables for which each column of the data
// has the weighted mean 0, where the intercepts of A·W + cᵀ no longer meet W. It is nil without
// such intercepts.
func (m *Iterative) centredInverse(inverse []float64) func(dst, residual []float64) {
	if len(inverse) < m.rest.Dim || !slices.Contains(m.own, 0) {
		return nil
	}
	sums := m.arena.Floats(len(inverse))
	first, k := m.rest.Intercepts(sums)
	masses := slices.Clone(sums[first : first+k])
	if k == 0 || !(slices.Min(masses) > Tiny) {
		return nil
	}
	clear(sums[first : first+k])
	return func(dst, residual []float64) {
		shifts, pulls := make([]float64, k), make([]float64, k)
		for c, mass := range masses {
			shifts[c] = residual[first+c] / mass
		}
		parallel.Reduce(pulls, len(dst)/k, len(dst), func(partial []float64, lo, hi int) {
			for at := lo * k; at < hi*k; at += k {
				dst, inverse, sums := dst[at:][:k], inverse[at:][:k], sums[at:][:k]
				for c, shift := range shifts {
					dst[c] -= inverse[c] * sums[c] * shift
					partial[c] += sums[c] * dst[c]
				}
			}
		})
		for c, mass := range masses {
			dst[first+c] -= pulls[c] / mass
		}
	}
}
