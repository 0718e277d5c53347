// Package multipliers is the method of multipliers, for data that is both long and wide, whose factor the
// interior method cannot afford. Newton's method minimises an augmented Lagrangian, with bounds and kinks on
// single variables met exactly, and its slopes there are the next multipliers. That solves a smooth loss under a
// few constraints. Under many kinks it is slow to finish, and only finds a working set for the interior method.
package multipliers

import (
	"cmp"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/newton"
	"github.com/local-curvature/lcdc/solver/internal/recession"
	"github.com/local-curvature/lcdc/solver/internal/run"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

const (
	// mostConstraints bounds their entries, since each costs conjugate gradients a few steps.
	mostConstraints = 100
	// The interior method is faster unless its factor costs more than leastProductsPerFactor products with the data.
	leastProductsPerFactor = 300
	// A constraint starts about firstStiffness times as stiff as f, and a kink is first rounded off over
	// firstWidth times the mean distance of the kinks.
	firstStiffness, firstWidth = 100, 2
	// The stiffness grows by these factors after a round in which the change of the multipliers, in the norm
	// of 1/ρ, has not fallen to the share fastEnough.
	constraintGrowth, kinkGrowth, fastEnough = 10, 3, 0.01
	// Newton's method takes at most mostSteps in a round. Its gain must fall to the share roughest of the
	// first and of the last change, but not below the share finest of the first.
	mostSteps, roughest, finest = 30, 1e-2, 1e-6
	// The method gives up after mostRounds, or when Newton's method has not settled in mostUnsettled.
	mostRounds, mostUnsettled = 30, 3
)

// Method is a solve in progress.
type Method struct {
	run       *run.Run
	program   *model.Program
	evaluator model.Evaluator
	// at is the iterate, with its rows.
	at *model.Point
	// u holds the multipliers, and rho the stiffness of each row.
	u, rho [][]float64
	// scale is the diagonal of the first Hessian, with the kinks rounded off.
	scale []float64
	// change is Σ(Δu)²/ρ for the last round.
	change float64
}

// New returns nil unless the method suits the problem: either f or one family of kinks needs a dense factor
// of more than the given order, and the constraints are few.
func New(r *run.Run, order int) *Method {
	if r.Dim <= order || r.Split != nil || r.Definite {
		return nil
	}
	p, entries := r.Program(), 0
	if p.Dim != r.Dim || len(p.Cones) > 0 || p.Smoothed > 0 || p.Limited || len(p.Rows) == 0 || len(p.Rows) > len(r.Constraints)+1 {
		return nil
	}
	for _, rows := range p.Rows[:len(r.Constraints)] {
		entries += rows.N
	}
	if entries > mostConstraints {
		return nil
	}
	m := &Method{run: r, program: p, evaluator: r.Count(p.Open()), at: run.PointAt(r.Origin.X), change: math.Abs(r.Origin.Value)}
	if !r.EvaluateBy(m.evaluator, m.at, model.Need{Hessian: true}) {
		return nil
	}
	isExpensive := func(h form.Form) bool {
		_, rest := h.Separate()
		return rest.Rank() > order && !system.HasShortRows(rest) && system.ProductsPerFactor(rest) > leastProductsPerFactor
	}
	if m.HasKinks() {
		if isExpensive(m.at.Hessian) || !isExpensive(m.kinksGram(linear.One)) || !m.canSift() {
			return nil
		}
	} else if !isExpensive(m.at.Hessian) {
		return nil
	}
	return m
}

// HasKinks reports whether the last family of rows is one of kinks.
func (m *Method) HasKinks() bool { return len(m.program.Rows) > len(m.run.Constraints) }

func (m *Method) kinksGram(weights linear.Vec) form.Form {
	rows := m.at.Rows[len(m.run.Constraints)].Jacobian
	return form.Form{Dim: m.run.Dim, Terms: []form.Term{&form.Gram{Map: rows, Weights: weights}}}
}

// start sets the multipliers to 0, and gives each row its first stiffness.
func (m *Method) start() {
	for _, rows := range m.program.Rows {
		m.u, m.rho = append(m.u, linear.Make(rows.N)), append(m.rho, linear.Make(rows.N))
	}
	h, constraints := m.at.Hessian, len(m.run.Constraints)
	if m.HasKinks() {
		rho := m.rho[constraints]
		roundOff(rho, &m.program.Rows[constraints], m.at.Rows[constraints].T)
		h.Terms = slices.Concat(h.Terms, m.kinksGram(linear.Of(rho)).Terms)
	}
	m.scale = h.Diagonal()
	inverses := make([]float64, len(m.scale))
	for j, entry := range m.scale {
		if entry > system.Tiny {
			inverses[j] = 1 / entry
		}
		m.scale[j] = positiveOr1(entry)
	}
	for k, rows := range m.at.Rows[:constraints] {
		// The second term keeps a row that is far from 0 from outweighing f. Its gradient may say little there.
		for i, compliance := range rows.Jacobian.RowSquares(inverses) {
			m.rho[k][i] = 1 / positiveOr1(compliance/firstStiffness+rows.T[i]*rows.T[i]/positiveOr1(m.change))
		}
	}
}

// roundOff sets the stiffness of kinks with the arguments t.
func roundOff(rho []float64, kinks *model.Rows, t []float64) {
	distance, weight := 0.0, 0.0
	for i := range rho {
		rho[i] = kinks.Hi.At(i) - kinks.Lo.At(i)
		distance, weight = distance+rho[i]*math.Abs(t[i]), weight+rho[i]
	}
	width := firstWidth * positiveOr1(distance/weight)
	for i, span := range rho {
		rho[i] = positiveOr1(span / width)
	}
}

func positiveOr1(value float64) float64 {
	if value > system.Tiny && run.IsFinite(value) {
		return value
	}
	return 1
}

// Solve returns "" if it finds no proof.
func (m *Method) Solve() run.Status {
	r := m.run
	m.start()
	for round, unsettled := 0, 0; round < mostRounds && unsettled < mostUnsettled; round++ {
		if !m.round(round == 0) {
			unsettled++
		}
		if status := m.assess(); status != "" {
			return status
		}
	}
	r.Iterations++
	return ""
}

// round minimises the augmented Lagrangian, and updates the multipliers and the stiffness. It reports whether
// Newton's method has settled.
func (m *Method) round(first bool) (settled bool) {
	r, before := m.run, m.change
	augmented := &model.Model{Dim: r.Dim, Sign: 1, Floor: r.Floor, Penalty: m.loweredPenalty(), Open: m.program.Augmented(m.u, m.rho)}
	aside := r.Aside(augmented, run.Limits{Tolerance: r.Tolerance, MaxIterations: mostSteps})
	settled = newton.Descend(aside, m.at.X, func(gain float64) float64 { return max(roughest*min(gain, before), finest*gain) })
	r.EvaluateBy(m.evaluator, m.at, model.Need{})
	m.change = 0
	for k, rows := range m.program.Rows {
		for i, t := range m.at.Rows[k].T {
			u, rho := m.u[k][i], m.rho[k][i]
			m.u[k][i] = min(max(u+rho*t, rows.Lo.At(i)), rows.Hi.At(i))
			m.change += (m.u[k][i] - u) * (m.u[k][i] - u) / rho
		}
	}
	if (settled || m.HasKinks()) && (first || m.change > fastEnough*before) {
		m.stiffen()
	}
	return settled
}

func (m *Method) stiffen() {
	for k, rho := range m.rho {
		growth := linear.Uniform(constraintGrowth)
		if m.program.Rows[k].Role == model.Kink {
			growth = linear.Uniform(kinkGrowth)
		}
		growth.Multiply(rho, rho, 0)
	}
}

// loweredPenalty is a little less than the problem's, so that each variable in it pays alone in the proof.
func (m *Method) loweredPenalty() *model.Penalty {
	r := m.run
	return r.Penalty.Scaled(1 - r.Margin(m.at.X, r.AimAt(r.Value(m.at))))
}

// complementarity is how far F lies from the Lagrangian at the iterate, with each violation counted as a loss.
func (m *Method) complementarity() (sum float64) {
	for k, rows := range m.program.Rows {
		for i, t := range m.at.Rows[k].T {
			if u := m.u[k][i]; rows.Role == model.Kink {
				sum += max(rows.Lo.At(i)*t, rows.Hi.At(i)*t) - u*t
			} else if u != 0 {
				sum += math.Abs(u * t)
			}
		}
	}
	return sum
}

// assess offers the iterate, tries for a proof if one is near, and returns the final status or "".
func (m *Method) assess() (status run.Status) {
	r := m.run
	r.Iterations++
	record := r.Measure(m.at.X, m.u)
	r.Consider(record, true)
	candidate := run.Candidate{Z: m.at.X, Multipliers: m.u, Goal: r.Aim(), Precise: true}
	if r.Feasible(record) && m.complementarity() <= r.Aim() {
		r.ProveByRoom(candidate)
	}
	if r.Proven() {
		status = cmp.Or(recession.Search(r, m.at.X, nil, nil), run.Optimal)
		m.price()
	} else if r.Iterations >= r.MaxIterations {
		status = run.IterationLimit
		r.ProveAnything(candidate)
	}
	r.Report(record, func() float64 { return 0 })
	return status
}
