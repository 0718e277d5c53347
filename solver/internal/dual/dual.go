// Package dual is coordinate ascent on the multipliers, for kinks of affine rows beside a diagonal
// quadratic f. The x that minimises the Lagrangian is then linear in the multipliers, and a step
// reads one row. It needs no factor, so it suits data that is both long and wide.
package dual

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/run"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

// mostFree is how many variables may lack curvature. Each adds an equation on the multipliers.
const mostFree = 4

// row is a kink with its multiplier.
type row struct {
	columns []int32
	values  []float64
	// stiffness is Σ a²/c: how fast t falls as u rises.
	offset, lo, hi, stiffness float64
	u                         *float64
}

// Method is a solve in progress.
type Method struct {
	*run.Run
	origin *model.Point
	// compliance holds 1/c for each variable. A free one has a proximal term in place of c, whose
	// centre follows it, as in the method of multipliers.
	compliance []float64
	free       []int
	centres    []float64

	x           []float64
	multipliers [][]float64
	rows        []row
	// The rows from active on are at an end of their range, and seem likely to stay there.
	active int
	random *rand.Rand
	// work counts the entries read, and entries those of all rows.
	work, entries int
	// precise says that the bounds on ordinary rounding are too wide for the aim.
	precise bool
}

// New returns nil unless the method suits the problem.
func New(r *run.Run) *Method {
	p := r.Program()
	if !p.Quadratic || p.Dim != r.Dim || r.Penalty != nil || r.Split != nil || slices.ContainsFunc(p.Rows, func(rows model.Rows) bool { return rows.Role != model.Kink }) {
		return nil
	}
	m := &Method{Run: r, origin: model.NewPoint(r.Dim), random: rand.New(rand.NewPCG(1, 1))}
	r.EvaluateBy(r.Count(p.Open()), m.origin, model.Need{Hessian: true})
	if _, rest := m.origin.Hessian.Separate(); len(rest.Terms) > 0 {
		return nil
	}
	m.compliance = m.origin.Hessian.Diagonal()
	for j, c := range m.compliance {
		if m.compliance[j] = 1 / c; c == 0 {
			m.compliance[j], m.free = 0, append(m.free, j)
		}
	}
	if len(m.free) > mostFree || len(m.free) == r.Dim {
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
	all, stiffness := form.All(m.Dim), 0.0
	for k, family := range m.Program().Rows {
		values, u := m.origin.Rows[k], make([]float64, family.N)
		written := all.Rows(values.Jacobian)
		m.rows = slices.Grow(m.rows, family.N)
		for i := range u {
			columns, entries := written.Row(i)
			m.rows = append(m.rows, row{columns: columns, values: entries, offset: values.T[i], lo: family.Lo.At(i), hi: family.Hi.At(i), u: &u[i]})
		}
		m.multipliers, m.entries = append(m.multipliers, u), m.entries+written.Stored()
		stiffness += kernel.Sum(values.Jacobian.RowSquares(m.compliance))
	}
	// A free variable gets this share of the rows' stiffness: enough to move, and too little to slow them.
	const freeShare = 0.005
	for _, j := range m.free {
		unit, squares := make([]float64, m.Dim), 0.0
		unit[j] = 1
		for _, values := range m.origin.Rows {
			squares += kernel.Sum(values.Jacobian.RowSquares(unit))
		}
		if m.centres = append(m.centres, 0); squares > 0 {
			m.compliance[j] = freeShare * stiffness / squares
		}
	}
	at := 0
	for _, values := range m.origin.Rows {
		for _, squares := range values.Jacobian.RowSquares(m.compliance) {
			m.rows[at].stiffness, at = squares, at+1
		}
	}
	m.x, m.active = make([]float64, m.Dim), len(m.rows)
	for j, g := range m.origin.Gradient {
		m.x[j] = -g * m.compliance[j]
	}
}

// Solve returns "" once it has read the data the given number of times without a proof.
func (m *Method) Solve(passes float64) run.Status {
	// A look at the true objective is due when the estimate has fallen by this factor.
	const fall, passesPerLook = 0.01, 30
	m.start()
	point, reach, due := model.NewPoint(m.Dim), math.Inf(1), math.Inf(1)
	m.Report(m.Best, func() float64 { return 0 })
	for lastLook := 0; m.Iterations < m.MaxIterations; {
		m.Check()
		var estimate float64
		estimate, reach = m.sweep(reach)
		spent := float64(m.work) >= passes*float64(m.entries)
		if due == math.Inf(1) {
			due = fall * estimate
		}
		if estimate > max(due, m.Aim()/4) && m.work-lastLook < passesPerLook*m.entries && !spent {
			continue
		}
		m.Iterations++
		copy(point.X, m.x)
		if m.Evaluate(point, model.Need{Precise: m.precise}) {
			m.Consider(m.RecordOf(point), m.precise)
		}
		m.precise = m.precise || estimate <= m.Aim() && point.Error > m.Aim()/8
		if m.active == len(m.rows) || estimate <= m.Aim()/4 {
			m.prove()
		}
		m.Report(m.RecordOf(point), func() float64 { return 0 })
		switch {
		case m.Proven():
			return run.Optimal
		case spent || estimate == 0 && m.active == len(m.rows):
			m.Iterations++
			return ""
		}
		m.active, lastLook, due = len(m.rows), m.work, fall*estimate
	}
	m.ProveAnything(m.candidate())
	return run.IterationLimit
}

func (m *Method) candidate() run.Candidate {
	return run.Candidate{Z: m.x, Multipliers: m.multipliers, Goal: m.Aim(), Precise: m.precise}
}

// prove tries for a proof if the point's products with the multipliers are small enough.
func (m *Method) prove() {
	lagrangian := m.origin.Value
	for j, x := range m.x {
		if !slices.Contains(m.free, j) {
			lagrangian -= x * x / m.compliance[j] / 2
		}
	}
	for i := range m.rows {
		lagrangian += *m.rows[i].u * m.rows[i].offset
	}
	if m.Best.Value-lagrangian <= m.Aim() {
		m.ProveByRoom(m.candidate())
	}
}

// sweep maximises over each active multiplier, in a random order. It sets aside the rows that rest
// further from their kink than reach, the typical distance of those that moved in the last sweep.
// It returns the sum of
// the rows' gaps as it met them, and the new reach.
func (m *Method) sweep(reach float64) (gap, moved float64) {
	x, compliance, count := m.x, m.compliance, 0.0
	for i := 0; i < m.active; {
		pick := i + m.random.IntN(m.active-i)
		m.rows[i], m.rows[pick] = m.rows[pick], m.rows[i]
		r := &m.rows[i]
		t, u, values := r.offset, *r.u, r.values[:len(r.columns)]
		for k, j := range r.columns {
			t += values[k] * x[j]
		}
		m.work += len(values) + 1
		if u == r.lo && t < -reach || u == r.hi && t > reach {
			m.active--
			m.rows[i], m.rows[m.active] = m.rows[m.active], m.rows[i]
			continue
		}
		i++
		next := min(max(u+t/r.stiffness, r.lo), r.hi)
		if next == u || t == 0 {
			continue
		}
		gap, moved, count, *r.u = gap+max(r.lo*t, r.hi*t)-u*t, moved+t*t, count+1, next
		m.work += len(values)
		for k, j := range r.columns {
			x[j] -= (next - u) * values[k] * compliance[j]
		}
	}
	for k, j := range m.free {
		shift := x[j] - m.centres[k]
		m.centres[k], x[j] = x[j], x[j]+shift
		if shift != 0 {
			gap += math.Abs(shift * x[j] / compliance[j])
		}
	}
	return gap, math.Sqrt(moved / max(count, 1))
}
