package system

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// settleBare solves closely for the variables without curvature of their own, given the others,
// if they are few. The proof must couple them, and what they leave pushes every other gradient.
func (m *Iterative) settleBare(solution, residual []float64) {
	// Such a sample leaves about a thousandth of their G.
	const mostBare, rowsPerBare = 200, 1000
	var places, members []int
	for at, own := range m.own {
		if own == 0 {
			if places, members = append(places, at), append(members, m.on.Members[at]); len(places) > min(mostBare, len(m.own)/4) {
				return
			}
		}
	}
	if places == nil {
		return
	}
	sample := m.rest.Sampled(rowsPerBare*len(places), new(linear.Arena))
	block := Dense{K: len(places), Entries: sample.Dense(form.NewSubset(m.rest.Dim, members).Watched(m.on.Watch))}
	bare := form.Subset{Members: places}
	if change := block.Solve(form.All(len(places)).Members, bare.Gather(residual)); isFinite(kernel.Sum(change)) && !block.Quality().Curbed {
		for i, at := range places {
			solution[at] += change[i]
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
