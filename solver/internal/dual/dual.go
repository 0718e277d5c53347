// Package dual is coordinate ascent on the multipliers, for kinks of affine rows beside a diagonal
// quadratic f. The x that minimises the Lagrangian is then linear in the multipliers, and a step
// reads one row. It needs no factor, so it suits data that is both long and wide.
package dual

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/run"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

// Method is a solve in progress.
type Method struct {
	*run.Run
	*ascent
	origin    *model.Point
	curvature []float64
	// precise says that the bounds on ordinary rounding are too wide for the aim.
	precise bool
}

// New returns nil unless the method suits the problem.
func New(r *run.Run) *Method {
	p := r.Program()
	if !p.Quadratic || p.Dim != r.Dim || r.Penalty != nil || r.Split != nil || slices.ContainsFunc(p.Rows, func(rows model.Rows) bool { return rows.Role != model.Kink }) {
		return nil
	}
	m := &Method{Run: r, origin: model.NewPoint(r.Dim)}
	r.EvaluateBy(r.Count(p.Open()), m.origin, model.Need{Hessian: true})
	if _, rest := m.origin.Hessian.Separate(); len(rest.Terms) > 0 {
		return nil
	}
	m.curvature = m.origin.Hessian.Diagonal()
	if _, few := freeVariables(m.curvature); !few {
		return nil
	}
	return m
}

// HasShortRows reports whether the rows are like differences, which the method passes on only
// slowly and which a sparse factor takes at once.
func (m *Method) HasShortRows() bool {
	rows := form.Form{Dim: m.Dim}
	for _, values := range m.origin.Rows {
		rows.Terms = append(rows.Terms, &form.Gram{Map: values.Jacobian})
	}
	return system.HasShortRows(rows)
}

func (m *Method) start() {
	var parts []*matrix.CSR
	var offsets []float64
	var kinks []kink
	for k, family := range m.Program().Rows {
		values := m.origin.Rows[k]
		parts, offsets = append(parts, form.All(m.Dim).Rows(values.Jacobian)), append(offsets, values.T...)
		kinks = slices.Grow(kinks, family.N)
		for i := range family.N {
			kinks = append(kinks, kink{lo: family.Lo.At(i), hi: family.Hi.At(i)})
		}
	}
	m.ascent = newAscent(newLagrangian(parts, offsets, m.origin.Gradient, m.curvature), kinks)
}

// Solve returns "" once it has read the data very often without a proof.
func (m *Method) Solve() run.Status {
	const mostPasses = 20000
	m.start()
	point, due := model.NewPoint(m.Dim), math.Inf(1)
	m.Report(m.Best, func() float64 { return 0 })
	for lastLook := 0; m.Iterations < m.MaxIterations; {
		m.Check()
		estimate := m.round()
		spent := float64(m.work) >= mostPasses*float64(m.rows.Stored())
		if due == math.Inf(1) {
			due = fall * estimate
		}
		if estimate > max(due, m.Aim()/4) && m.work-lastLook < passesPerLook*m.rows.Stored() && !spent {
			continue
		}
		m.Iterations++
		m.step(point.X)
		if m.Evaluate(point, model.Need{Precise: m.precise}) {
			m.Consider(m.RecordOf(point), m.precise)
		}
		m.precise = m.precise || estimate <= m.Aim() && point.Error > m.Aim()/8
		if m.active == len(m.kinks) || estimate <= m.Aim()/4 {
			m.prove()
		}
		m.Report(m.RecordOf(point), func() float64 { return 0 })
		switch {
		case m.Proven():
			return run.Optimal
		case spent || estimate == 0 && m.active == len(m.kinks):
			m.Iterations++
			return ""
		}
		m.active, lastLook, due = len(m.kinks), m.work, fall*estimate
	}
	m.ProveAnything(m.candidate())
	return run.IterationLimit
}

func (m *Method) candidate() run.Candidate {
	c, u := run.Candidate{Z: make([]float64, m.Dim), Goal: m.Aim(), Precise: m.precise}, make([]float64, len(m.kinks))
	m.step(c.Z)
	for _, k := range m.kinks {
		u[k.row] = k.u
	}
	for _, family := range m.Program().Rows {
		c.Multipliers, u = append(c.Multipliers, u[:family.N:family.N]), u[family.N:]
	}
	return c
}

// prove tries for a proof if the point's products with the multipliers are small enough.
func (m *Method) prove() {
	if m.Best.Value-(m.origin.Value+m.value()) <= m.Aim() {
		m.ProveByRoom(m.candidate())
	}
}
