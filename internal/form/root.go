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
		if nested, ok := term.(*Nested); ok {
			rows += len(nested.Order)
			shared.addNested(nested, on, scale)
			continue
		}
		gram, ok := term.(*Gram)
		centred, isCentred := term.(*Centred)
		if isCentred && centred.Groups.Across() == nil {
			gram, rows = centred.Rows, rows+centred.Rows.Map.Total()
		} else if !ok {
			return nil, 0
		}
		into := shared
		if rows += gram.Map.Total(); gram.Map.Split != nil {
			split, into = gram.Map.Extent, local
		}
		if isCentred {
			into.addCentred(centred, on, scale)
		} else {
			into.addTerm(gram, on, scale)
		}
	}
	if on.check(); split.Split != nil {
		group := split.Split.Group
		for rank := range group.Size() {
			part := linear.Make(k * k)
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
	return &absorber{k: k, root: linear.Make(k * k), rows: make([]float64, absorbedRows*k)}
}

func (a *absorber) addTerm(g *Gram, on *Subset, scale []float64) {
	for i := 0; i < g.Map.N && (i%absorbedRows > 0 || !on.abandoned()); i++ {
		if weight := math.Sqrt(max(g.Weights.At(i), 0)); weight > 0 && addEntries(a.next(), weight, g.Map, i, on, scale) {
			a.advance()
		}
	}
}

// addCentred takes from each row its share of the group's mean, times 1 − √Rest. With a Rest of
// 0 that is a projection, so the errors are relative to the rows as they were.
func (a *absorber) addCentred(c *Centred, on *Subset, scale []float64) {
	c.prepare()
	starts, members := c.Groups.Members()
	mean := make([]float64, a.k)
	for group := 0; group < c.Groups.N && !on.abandoned(); group++ {
		clear(mean)
		rows := members[starts[group]:starts[group+1]]
		for _, i := range rows {
			addEntries(mean, c.coupling(group)/(1+math.Sqrt(c.Rest.At(group)))*c.pull[i], c.Rows.Map, int(i), on, scale)
		}
		for _, i := range rows {
			if weight := math.Sqrt(max(c.Rows.Weights.At(int(i)), 0)); weight > 0 {
				addEntries(a.next(), weight, c.Rows.Map, int(i), on, scale)
				kernel.Axpy(weight*c.Lean.At(int(i)), mean, a.next())
				a.advance()
			}
		}
	}
}

func (a *absorber) addNested(n *Nested, on *Subset, scale []float64) {
	for row, weight := range n.deviations(on) {
		kernel.Multiply(a.next(), math.Sqrt(weight), scale, row)
		a.advance()
	}
}

// addEntries adds a multiple of row i of a map, and reports whether it reads any member.
func addEntries(dst []float64, factor float64, m *linear.Map, i int, on *Subset, scale []float64) (touched bool) {
	m.EachEntry(i, func(j int, value float64) {
		if at := on.Position[j]; at >= 0 {
			dst[at] += factor * scale[at] * value
			touched = true
		}
	})
	return touched
}

func (a *absorber) next() []float64 { return a.rows[a.waiting*a.k:][:a.k] }

func (a *absorber) advance() {
	if a.waiting++; a.waiting == absorbedRows {
		a.finish()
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
