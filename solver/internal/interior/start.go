package interior

import (
	"cmp"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/conic"
	"github.com/local-curvature/lcdc/solver/internal/equilibrate"
	"github.com/local-curvature/lcdc/solver/internal/run"
)

// newMethod finds the programme's units, and puts all pairs on the path.
func newMethod(r *run.Run, p *conic.Programme, options Options) *method {
	z := newIterate(p)
	m := &method{functions: newFunctions(r, p, options.Precise), here: z, length: 1, tau: 1}
	copy(z.x, options.Start)
	if !p.Source.Quadratic {
		extended, err := p.Source.Extend(r.Context, options.Start)
		if err != nil {
			diagnose.Raise(err)
		}
		copy(z.x, extended)
	}
	p.Clip(z.x)
	for i := range z.u {
		if p.IsAbsent(i) {
			z.u[i] = p.Lo[i]
		}
	}
	if p.Source.Smoothed > 0 {
		m.functions.need.Smoothing = cmp.Or(math.Abs(r.Origin.Value), 1) / float64(p.Source.Smoothed) / 10
	}
	m.functions.evaluate(z)
	m.system = newNewtonSystem(r, p, options.Precise)
	m.predictor, m.corrector = m.system.newDirection(), m.system.newDirection()
	m.scales = m.system.equilibrate(z, m.functions.hessian(z))
	m.system.cones.shareFactors()
	mu, distance, hasOperators := m.scales.Mu, 1.0, len(m.system.cones.operators) > 0
	switch {
	case p.Source.Quadratic && hasOperators && !options.embedded:
		m.unembedded = new(unembedded)
		mu, distance = m.leastSquares(mu), startingDistance
	case p.Source.Quadratic:
		m.embedding = &embedding{unit: m.system.newDirection()}
		mu = m.leastSquares(mu)
		z.kappa = mu
	default:
		m.search = newLineSearch(m.functions, m.system)
		m.leaveBounds(mu)
	}
	z.centre(distance*mu, m.scales.Rows, !p.Source.Quadratic)
	m.firstGap, m.system.typical = mu*max(z.degree, 1), max(mu, m.scales.Mu)
	m.functions.evaluate(z)
	if !hasOperators { // the entries of a matrix have no sizes of their own
		m.follower = equilibrate.NewFollower(p, z.x, z.t)
	}
	return m
}

func (z *iterate) forScales(hessian form.Form) equilibrate.Point {
	at := equilibrate.Point{X: z.x, T: z.t, Value: z.objective(), Gradient: z.dual, Curvature: hessian.Diagonal()}
	for _, rows := range z.at.Rows {
		at.Jacobians = append(at.Jacobians, rows.Jacobian)
	}
	return at
}

// leastSquares moves to the minimiser of f + ½Σ Scale·t² under the equations, and returns a μ that
// is large beside what is left of the rows there.
func (m *method) leastSquares(mu float64) float64 {
	z, s, d, scale := m.here, m.system, m.corrector, m.scales.Rows
	for k := range z.Cones {
		cone := &z.Cones[k]
		cone.Centre(cone.Of(z.m), cone.Of(z.u), math.Sqrt(mu/scale[cone.First]), mu)
	}
	s.linearise(z, m.functions.hessian(z), [2]float64{startingProximal})
	for i, t := range z.t {
		d.u[i] = -t
		switch {
		case z.InCone[i]:
			z.m[i], z.u[i] = 0, 0
		case z.IsAbsent(i) || z.IsEquation(i):
		case !z.IsKink(i) && z.Violation(i, t) == 0:
			s.values.D[i] = 1/scale[i] + t*t/(farLimit*mu)
		default:
			s.values.D[i] = 1 / scale[i]
		}
	}
	s.values.Accuracy = infinity
	s.factor()
	kernel.Scale(d.x, -1, z.dual)
	s.solve(d, true)
	if !z.Split.All(kernel.AllFinite(d.x) && kernel.AllFinite(d.u)) {
		return mu
	}
	kernel.Axpy(1, d.x, z.x)
	m.functions.evaluate(z)
	largest := 0.0
	squares := equilibrate.MeanOver(z.Programme, func(i int) float64 {
		if z.IsEquation(i) {
			z.u[i] = d.u[i]
		}
		if z.IsEquation(i) || z.IsAbsent(i) || z.IsKink(i) {
			return 0
		}
		largest = max(largest, d.u[i]*d.u[i]/scale[i])
		return min(z.t[i]*z.t[i]*scale[i], farLimit*mu)
	})
	return cmp.Or(max(z.Split.MaxOf(largest), squares, equilibrate.MeanCost(z.Programme, z.t)), mu)
}

// leaveBounds moves the variables off their bounds, as far as the objective stays moderate.
func (m *method) leaveBounds(mu float64) {
	z, d, moves := m.here, m.corrector, false
	for j, h := range z.Hinges {
		margin := min(math.Sqrt(mu/m.scales.Variables[j]), (h.Upper-h.Lower)/4)
		d.x[j] = min(max(z.x[j], h.Lower+margin), h.Upper-margin) - z.x[j]
		moves = moves || d.x[j] != 0
	}
	from, limit := slices.Clone(z.x), z.at.Value+10*mu*float64(z.Dim)
	for length := 1.0; moves; length /= 4 {
		if length < 1e-12 {
			length, moves = 0, false
		}
		copy(z.x, from)
		kernel.Axpy(length, d.x, z.x)
		if m.functions.evaluate(z) && z.at.Value <= limit && z.isInsideDomains() {
			return
		}
	}
}

func (z *iterate) isInsideDomains() bool {
	inside := true
	for i, isDomain := range z.domainRows() {
		inside = inside && (!isDomain || z.t[i] < 0 || z.IsAbsent(i))
	}
	return z.Split.All(inside)
}

func (z *iterate) domainRows() []bool {
	marks := make([]bool, z.Rows())
	for k, rows := range z.Source.Rows {
		for i := 0; rows.Role == model.Domain && i < rows.N; i++ {
			marks[z.Places[k]+i] = true
		}
	}
	return marks
}

// centre puts each pair on the path at mu. An inequality gets at least the slack √(mu/scale). With
// inside, the bounds and domains keep their own, since beyond them f may be neither convex nor finite.
func (z *iterate) centre(mu float64, scale []float64, inside bool) {
	var isDomain []bool
	if inside {
		isDomain = z.domainRows()
	}
	for _, pairs := range [...][]float64{z.p, z.m, z.above, z.below} {
		clear(pairs)
	}
	z.degree = z.SumOver(func(i int) float64 {
		if z.InCone[i] || z.IsAbsent(i) || z.IsEquation(i) {
			return 0
		}
		return z.centreRow(i, mu, math.Sqrt(mu/scale[i]), inside && (isDomain[i] || i >= z.Limits))
	})
	for k := range z.Cones {
		cone := &z.Cones[k]
		kernel.Scale(cone.Of(z.m), -1, cone.Of(z.t))
		cone.Centre(cone.Of(z.m), cone.Of(z.u), math.Sqrt(mu/scale[cone.First]), mu)
		z.degree += cone.Degree()
	}
	z.sumProducts()
}

// centreRow returns the number of its pairs.
func (z *iterate) centreRow(i int, mu, unit float64, keeps bool) (pairs float64) {
	startingSlack := func(slack float64) float64 {
		if slack > 0 && keeps {
			return slack
		}
		return max(math.Abs(slack), unit)
	}
	switch lo, hi, t := z.Lo[i], z.Hi[i], z.t[i]; {
	case hi == infinity:
		z.m[i] = startingSlack(-t)
		z.below[i], pairs = mu/z.m[i], 1
	case lo == -infinity:
		z.p[i] = startingSlack(t)
		z.above[i], pairs = mu/z.p[i], 1
	default:
		half := (hi - lo) / 2
		if unit > outlyingUnit*mu/half { // the row is so long that it will end far from its kink
			t = math.Copysign(unit, math.Abs(lo)-math.Abs(hi))
		}
		cost := half * math.Abs(t)
		near := half * mu * (1 + mu/(math.Hypot(mu, cost)+cost)) / (mu + math.Hypot(mu, cost))
		z.above[i], z.below[i] = near, 2*half-near
		if t < 0 {
			z.above[i], z.below[i] = z.below[i], z.above[i]
		}
		z.p[i], z.m[i], pairs = mu/z.above[i], mu/z.below[i], 2
	}
	z.u[i] = z.multiplier(i, 0)
	return pairs
}
