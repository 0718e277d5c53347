package solver

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/matrix"
)

// lowRank is ridge·I + Σ valuesₖ·uₖuₖᵀ for orthonormal uₖ. That is the C of a batch with fewer rows
// than variables, whose solves then cost no factor of the size of x.
type lowRank struct {
	ridge   float64
	values  []float64
	vectors [][]float64
}

// negligible is the share of a length that counts as rounding.
const negligible = 1e-12

// newLowRankMatrix returns nil unless the form has that structure.
func newLowRankMatrix(f form.Form, watch form.Watch) *curvatureMatrix {
	const mostEntries = 1 << 22
	own, rest := f.Separate()
	diagonal, rank := own.Diagonal(), rest.Rank()
	if rank == 0 || rank >= f.Dim || rank*f.Dim > mostEntries || slices.Min(diagonal) != slices.Max(diagonal) {
		return nil
	}
	all := form.All(f.Dim).Watched(watch)
	factor := rest.Factor(all, rank, mostEntries)
	if factor == nil {
		return nil
	}
	l := &lowRank{ridge: diagonal[0]}
	if root := matrix.ToDense(factor); root.Cols > 0 {
		var svd mat.SVD
		if !kernel.AllFinite(root.Data) || !svd.Factorize(mat.NewDense(root.Rows, root.Cols, root.Data), mat.SVDThinU) {
			return nil
		}
		var u mat.Dense
		svd.UTo(&u)
		singular := svd.Values(nil)
		for k, value := range singular {
			if value > negligible*singular[0] {
				l.values, l.vectors = append(l.values, value*value), append(l.vectors, mat.Col(nil, k, &u))
			}
		}
	}
	return &curvatureMatrix{Form: f, all: all, lowRank: l}
}

// spectrum splits g into its parts along each vector, and the part across them all.
func (l *lowRank) spectrum(g []float64) spectrum {
	var s spectrum
	across := slices.Clone(g)
	for k, u := range l.vectors {
		along := kernel.Dot(u, across)
		kernel.Axpy(-along, u, across)
		s.values, s.g = append(s.values, l.ridge+l.values[k]), append(s.g, along)
	}
	length := floats.Norm(across, 2)
	if length <= negligible*floats.Norm(g, 2) {
		length = 0
	}
	s.values, s.g = append(s.values, l.ridge), append(s.g, length)
	s.restore = func(coordinates []float64) []float64 {
		x := make([]float64, len(g))
		for k, u := range l.vectors {
			kernel.Axpy(coordinates[k], u, x)
		}
		if length > 0 {
			kernel.Axpy(coordinates[len(l.vectors)]/length, across, x)
		}
		return x
	}
	return s
}
