package form

import (
	"math"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
)

// Root returns an upper triangular R, row-major, with RᵀR = S·f·S on a subset for
// S = diag(scale). It factors the weighted rows by QR and never forms their products, so it
// keeps twice the digits of Dense. Each column of R is that of rows perturbed by at most
// rounding in norm, relative to theirs. It returns nil if a term has no rows.
func (f Form) Root(on *Subset, scale []float64) (root []float64, rounding float64) {
	k := len(on.Members)
	shared, local := newAbsorber(k), newAbsorber(k)
	rows := k
	var split linear.Extent
	for _, term := range f.Terms {
		gram, ok := term.(*Gram)
		if !ok {
			return nil, 0
		}
		rows += gram.Map.Total()
		if gram.Map.Split != nil {
			split = gram.Map.Extent
			local.addTerm(gram, on, scale)
		} else {
			shared.addTerm(gram, on, scale)
		}
	}
	if on.check(); split.Split != nil {
		group := split.Split.Group
		for rank := range group.Size() {
			part := make([]float64, k*k)
			if rank == group.Rank() {
				copy(part, local.finish())
			}
			group.Sum(part)
			kernel.AbsorbRows(shared.root, k, part, k)
		}
		rows += group.Size() * k
	}
	return shared.finish(), 2 * float64(rows) * float64(k+2) * linear.Unit
}

// absorber feeds rows to the QR update in blocks.
type absorber struct {
	k, waiting int
	root, rows []float64
}

const absorbedRows = 128

func newAbsorber(k int) *absorber {
	return &absorber{k: k, root: make([]float64, k*k), rows: make([]float64, absorbedRows*k)}
}

func (a *absorber) addTerm(g *Gram, on *Subset, scale []float64) {
	for i := 0; i < g.Map.N && (i%absorbedRows > 0 || !on.abandoned()); i++ {
		weight, row, touched := math.Sqrt(max(g.Weights.At(i), 0)), a.rows[a.waiting*a.k:][:a.k], false
		if weight == 0 {
			continue
		}
		g.Map.EachEntry(i, func(j int, value float64) {
			if at := on.Position[j]; at >= 0 {
				row[at] += weight * scale[at] * value
				touched = true
			}
		})
		if touched {
			a.waiting++
		}
		if a.waiting == absorbedRows {
			a.finish()
		}
	}
}

func (a *absorber) finish() []float64 {
	if a.waiting > 0 {
		kernel.AbsorbRows(a.root, a.k, a.rows[:a.waiting*a.k], a.waiting)
	}
	clear(a.rows)
	a.waiting = 0
	return a.root
}
