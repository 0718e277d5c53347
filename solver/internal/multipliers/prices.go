package multipliers

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/conic"
	"github.com/local-curvature/lcdc/solver/internal/degeneracy"
)

// price records the multipliers of the constraints and the bounds, and which of them are not unique.
func (m *Method) price() {
	r := m.run
	if r.Duals == nil {
		return
	}
	r.EvaluateBy(m.evaluator, m.at, model.Need{Gradient: true, Multipliers: m.u})
	r.Multipliers = m.u
	r.PriceBounds(m.at)

	p := conic.Write(m.program, r.Penalty, r.Check)
	s := degeneracy.Solution{
		Programme: p, Original: p.Hinges, X: m.at.X, U: slices.Concat(m.u...), Binding: make([]bool, p.Rows()),
		Scale: m.scale, RowScale: slices.Concat(m.rho...),
	}
	for k, rows := range m.program.Rows {
		for i, u := range m.u[k] {
			s.Binding[p.Places[k]+i] = rows.Lo.At(i) < u && u < rows.Hi.At(i)
		}
	}
	for _, block := range p.Blocks {
		s.Jacobians = append(s.Jacobians, m.at.Rows[slices.Index(p.Places, block.First)].Jacobian)
	}
	r.NotUnique = degeneracy.ByName(s, r.Model, r)
}
