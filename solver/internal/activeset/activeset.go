// Package activeset solves a quadratic programme from a guess of its active set. It takes Newton's
// step on that set, and then moves all rows that are on the wrong side, as the primal-dual active set
// method does (Hintermüller, Ito and Kunisch, 2002). That ends in a few rounds if the guess is good,
// and need not end otherwise. It allocates nothing, and keeps its factor while the set stays.
package activeset

import (
	"context"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/conic"
	"github.com/local-curvature/lcdc/solver/internal/equilibrate"
	"github.com/local-curvature/lcdc/solver/internal/kkt"
	"github.com/local-curvature/lcdc/solver/internal/slots"
)

const (
	// mostSteps bounds those on one set.
	mostSteps = 5
	// A step leaves about the share inexact of itself undone, and is the last if it is the share
	// settled of the point.
	inexact, settled = 1e-6, 1e-7
	// noise is the share of the point below which no sign counts.
	noise = 1e-14
)

// Method holds a guess, with its point and multipliers.
type Method struct {
	*slots.Programme
	X, U  []float64
	Sides []conic.Side

	system *kkt.System
	values kkt.Values
	// factored is the set that the factor is of, at the given revision.
	factored []conic.Side
	revision int
	// independent says that the rows of that set have been found to be.
	independent bool
	// units and rowUnits are the roots of the scales.
	units, rowUnits []float64
	at              *model.Point
	t, dx, du       []float64
	// holders has, for each variable, the active row that reads it alone, or −1.
	holders []int32
}

// New analyses a programme without cones.
func New(p *slots.Programme, scales equilibrate.Scales, watch form.Watch) *Method {
	n, rows := p.Dim, p.Rows()
	m := &Method{Programme: p, at: model.NewPoint(n), U: linear.Make(rows), Sides: make([]conic.Side, rows), revision: -1}
	m.X, m.factored, m.holders = m.at.X, make([]conic.Side, rows), make([]int32, n)
	m.t, m.dx, m.du = linear.Make(rows), linear.Make(n), linear.Make(rows)
	m.units, m.rowUnits = roots(scales.Variables), roots(scales.Rows)
	m.system = kkt.New(kkt.Structure{J: &p.A, Absent: make([]bool, rows), On: form.All(n).Watched(watch)})
	m.values = kkt.Values{
		Form: p.Hessian(), Diagonal: linear.Make(n), Errors: linear.Make(n), D: linear.Make(rows),
		Scale: scales.Variables, RowScale: scales.Rows, Accuracy: math.Inf(1),
	}
	return m
}

func roots(values []float64) []float64 {
	all := linear.Make(len(values))
	for k, value := range values {
		all[k] = math.Sqrt(value)
	}
	return all
}

// Solve returns how many sets it tried, up to the most, and whether the last one seems optimal.
func (m *Method) Solve(most int) (sets int, found bool) {
	m.findHolders()
	for steps := 0; steps < mostSteps; steps++ {
		if steps == 0 {
			m.factor(m.Sides)
			sets++
		}
		change, size := m.step(steps == 0)
		switch exchanged := m.exchange(inexact*change + noise*size); {
		case exchanged && sets == most:
			return sets, false
		case exchanged:
			steps = -1
		case change <= settled*size:
			for i, side := range m.Sides {
				m.U[i] = m.On(i, side, m.U[i])
			}
			m.Clip(m.X)
			return sets, true
		}
	}
	return sets, false
}

// findHolders lets go the second of two rows that would hold one variable.
func (m *Method) findHolders() {
	for j := range m.holders {
		m.holders[j] = -1
	}
	for i, side := range m.Sides {
		if j, _ := m.Single(i); j >= 0 && side == conic.Active {
			m.hold(j, i)
		}
	}
}

// hold makes row i the one that holds variable j, unless another does and has the stronger claim.
func (m *Method) hold(j, i int) {
	if other := int(m.holders[j]); other >= 0 {
		if m.IsEquation(other) || m.IsKink(i) && !m.IsEquation(i) {
			i, other = other, i
		}
		m.Sides[other] = m.sideAt(other, m.Root(i))
	}
	m.holders[j] = int32(i)
}

// sideAt returns that of a row of one variable, where that is x. On the row's root, it is the side of the feasible ones.
func (m *Method) sideAt(i int, x float64) conic.Side {
	j, a := m.Single(i)
	t := math.FMA(a, x, m.Offset[i])
	if holder := int(m.holders[j]); t == 0 && holder >= 0 && holder != i {
		t = a
	}
	switch {
	case m.IsEquation(i):
		return conic.Active
	case m.Lo[i] == math.Inf(-1), m.Hi[i] < math.Inf(1) && t > 0:
		return conic.AtHi
	}
	return conic.AtLo
}

func (m *Method) factor(sides []conic.Side) {
	if m.revision == m.Revision && slices.Equal(m.factored, sides) {
		return
	}
	for i, side := range sides {
		m.values.D[i] = math.Inf(1)
		if side == conic.Active {
			m.values.D[i] = 0
		}
	}
	m.values.Unchanged, m.revision = m.revision == m.Revision, -1
	m.system.Factor(m.values)
	m.revision, m.independent = m.Revision, false
	copy(m.factored, sides)
}

// step returns its own size and that of the point, with their multipliers.
func (m *Method) step(isFirst bool) (change, size float64) {
	// What the first step leaves of a number that it takes to 0.
	const vanishing = 1e-6
	_ = m.Evaluate(context.Background(), m.at, model.Need{}) // it cannot fail
	for i, side := range m.Sides {
		m.du[i] = 0
		if side == conic.Active {
			m.du[i] = -m.A.Dot(i, m.X) - m.Offset[i]
		} else {
			m.U[i] = m.End(i, side)
		}
	}
	kernel.Axpy(1, m.Cost, m.at.Gradient)
	m.A.AddMulT(m.at.Gradient, m.U)
	kernel.Scale(m.dx, -1, m.at.Gradient)
	m.system.Solve(m.dx, m.du, true)
	advance := func(value *float64, step, unit float64) {
		next := *value + step
		if isFirst && math.Abs(next) <= vanishing*math.Abs(*value) {
			next = 0
		}
		*value = next
		change, size = larger(change, math.Abs(step)*unit), larger(size, math.Abs(next)*unit)
	}
	for j, step := range m.dx {
		advance(&m.X[j], step, m.units[j])
		if i := m.holders[j]; i >= 0 {
			m.X[j] = m.Root(int(i))
		}
	}
	for i, side := range m.Sides {
		if side == conic.Active {
			advance(&m.U[i], m.du[i], 1/m.rowUnits[i])
		}
	}
	return change, size
}

// larger is max, in fewer instructions. It is NaN if b is.
func larger(a, b float64) float64 {
	if a >= b {
		return a
	}
	return b
}

// exchange moves the rows that are on the wrong side by more than the margin, and reports whether there were any.
func (m *Method) exchange(margin float64) (any bool) {
	for i, side := range m.Sides {
		switch {
		case side != conic.Active:
			m.t[i] = m.A.Dot(i, m.X) + m.Offset[i]
		case m.U[i] < m.Lo[i]-margin*m.rowUnits[i]:
			m.t[i], m.Sides[i], any = 0, conic.AtLo, true
		case m.U[i] > m.Hi[i]+margin*m.rowUnits[i]:
			m.t[i], m.Sides[i], any = 0, conic.AtHi, true
		}
	}
	m.findHolders()
	for i, side := range m.Sides {
		wrong := m.t[i] * m.rowUnits[i]
		if side == conic.AtHi {
			wrong = -wrong
		}
		if side != conic.Active && wrong > margin && !m.IsAbsent(i) {
			m.activate(i)
			any = true
		}
	}
	return any
}

// activate takes, of the rows of one variable that a step has crossed, only the first.
func (m *Method) activate(i int) {
	j, _ := m.Single(i)
	if j < 0 {
		m.Sides[i] = conic.Active
		return
	}
	if other := int(m.holders[j]); other >= 0 {
		if math.Abs(m.X[j]-m.Root(i)) <= math.Abs(m.X[j]-m.Root(other)) || m.IsEquation(other) {
			return
		}
		m.Sides[other] = m.sideAt(other, m.Root(i))
	}
	m.Sides[i], m.holders[j] = conic.Active, int32(i)
}

// Inside sets x to a point that keeps a little off the active inequalities of several variables, at
// about the given cost. It reports whether there are any.
func (m *Method) Inside(x []float64, cost float64) bool {
	const mostShare = 1e-10
	price, size := 0.0, 0.0
	for i, side := range m.Sides {
		m.du[i] = 0
		if j, _ := m.Single(i); j < 0 && side == conic.Active && m.IsInequality(i) {
			m.du[i] = -math.Copysign(1/m.rowUnits[i], m.Lo[i]+m.Hi[i])
			price += math.Abs(m.U[i] * m.du[i])
		}
	}
	if kernel.AbsSum(m.du) == 0 {
		return false
	}
	clear(m.dx)
	m.system.Solve(m.dx, m.du, true)
	for j, unit := range m.units {
		size = max(size, math.Abs(m.X[j])*unit)
		if m.holders[j] >= 0 {
			m.dx[j] = 0
		}
	}
	copy(x, m.X)
	kernel.Axpy(min(mostShare*size, cost/price), m.dx, x)
	return true
}

// IsIndependent reports whether the active rows clearly are. If they were not, an arbitrary
// right-hand side would need multipliers as large as the inverse of the regularisation.
func (m *Method) IsIndependent() bool {
	const golden, large = 0.6180339887498949, 1e4
	if m.independent {
		return true
	}
	for i, unit := range m.rowUnits {
		_, fraction := math.Modf(golden * float64(i*i))
		m.du[i] = (1 + fraction) / unit
	}
	clear(m.dx)
	m.system.Solve(m.dx, m.du, true)
	for i, side := range m.Sides {
		if side == conic.Active && !(math.Abs(m.du[i]) <= large*m.rowUnits[i]) {
			return false
		}
	}
	m.independent = true
	return true
}

// Holder returns the active row that reads variable j alone, or −1.
func (m *Method) Holder(j int) int { return int(m.holders[j]) }
