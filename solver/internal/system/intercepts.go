package system

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// MostBare is the most variables without curvature of their own that Settle is meant for.
const MostBare = 200

// Settle returns nearly H⁻¹·residual on some members, or nil. The proof must couple the variables
// without curvature of their own, and what they leave of their gradient pushes all the others.
func Settle(h form.Form, members []int, residual []float64, watch form.Watch) []float64 {
	// Such a sample leaves about a thousandth of their G.
	const rowsPerMember = 1000
	if len(members) == 0 {
		return nil
	}
	sample := h.Sampled(rowsPerMember*len(members), new(linear.Arena))
	block := Dense{K: len(members), Entries: sample.Dense(form.NewSubset(h.Dim, members).Watched(watch))}
	if change := block.Solve(form.All(len(members)).Members, residual); isFinite(kernel.Sum(change)) && !block.Quality().Curbed {
		return change
	}
	return nil
}

// settleBare corrects a solution on the variables without curvature of their own, if they are few.
func (m *Iterative) settleBare(solution, residual []float64) {
	var bare form.Subset
	var members []int
	for at, own := range m.own {
		if own == 0 {
			if bare.Members, members = append(bare.Members, at), append(members, m.on.Members[at]); len(members) > min(MostBare, len(m.own)/4) {
				return
			}
		}
	}
	for i, change := range Settle(m.rest, members, bare.Gather(residual), m.on.Watch) {
		solution[bare.Members[i]] += change
	}
}

// intercepts is Form.Intercepts, but also counts a sole variable without curvature of its own as one.
func (m *Iterative) intercepts(sums []float64) (first, k int) {
	first = slices.Index(m.own, 0)
	if m.columns != nil || slices.Contains(m.own[first+1:], 0) {
		return m.rest.Intercepts(sums)
	}
	unit := m.arena.Zeros(len(sums))
	unit[first] = 1
	m.rest.Mul(sums, unit)
	return first, 1
}

// centredInverse applies the diagonal inverse in the variables for which each column of the data
// has the weighted mean 0, where the intercepts of A·W + cᵀ no longer meet W. It is nil without
// such intercepts.
func (m *Iterative) centredInverse(inverse []float64) func(dst, residual []float64) {
	if len(inverse) < m.rest.Dim || !slices.Contains(m.own, 0) {
		return nil
	}
	sums := m.arena.Floats(len(inverse))
	first, k := m.intercepts(sums)
	masses := slices.Clone(sums[first : first+k])
	if k == 0 || !(slices.Min(masses) > Tiny) {
		return nil
	}
	clear(sums[first : first+k])
	if k == 1 {
		inverse[first] /= dataShare // as for the other variables, or its steps would lag behind theirs
	}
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
