package solver

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/run"
)

// Point is what an [Oracle] has computed at X. It stays valid, and its slices are the caller's own.
type Point struct {
	X []float64
	// Objective is the objective as it was written.
	Objective float64
	// Value is f(X), and RoundingError bounds its error.
	Value, RoundingError float64
	// Gradient is ∇f(X), or a subgradient at a kink of f.
	Gradient []float64

	oracle *Oracle
	// at is never shown to the caller, since a proof may rest on it.
	at                 *model.Point
	curvature, hessian *Operator
}

func (o *Oracle) describe(at *model.Point) *Point {
	return &Point{
		X: slices.Clone(at.X), Objective: o.model.Objective(at.Value + o.model.Penalty.Value(at.X)),
		Value: at.Value, RoundingError: at.Error, Gradient: slices.Clone(at.Gradient), oracle: o, at: at,
	}
}

// Curvature returns the C for which f(X + d) ≥ Value + Gradientᵀd + ½dᵀCd, for all d. Where C does
// not depend on x, the points of an oracle share one operator, and so its factors.
func (p *Point) Curvature() *Operator {
	o := p.oracle
	if o.fixed != nil {
		return o.fixed
	}
	if p.curvature == nil {
		p.curvature = &Operator{oracle: o, form: p.at.Curvature, fixed: o.model.FixedCurvature}
	}
	if o.model.FixedCurvature {
		o.fixed = p.curvature
	}
	return p.curvature
}

// Hessian returns ∇²f(X). The first call takes a pass over the data.
func (p *Point) Hessian() (hessian *Operator, err error) {
	defer diagnose.Catch(&err)
	if p.hessian == nil {
		p.oracle.watch.Check()
		at := run.PointAt(p.at.X)
		if !p.oracle.evaluate(at, model.Need{Gradient: true, Hessian: true}) {
			return nil, ErrDomain
		}
		p.hessian = &Operator{oracle: p.oracle, form: at.Hessian}
	}
	return p.hessian, nil
}

// Prox returns the y that minimises Gradientᵀd + ½dᵀ(M + shift·I)d + h(y), where d = y − X. It
// meets bounds and kinks exactly. A nil M is 0, which gives a proximal gradient step of length
// 1/shift. If the shift is 0 and the gradient lies outside the range of M, it returns [ErrSingular].
func (p *Point) Prox(m *Operator, shift float64) (y []float64, err error) {
	defer diagnose.Catch(&err)
	o := p.oracle
	if m == nil {
		m = &Operator{oracle: o, form: form.Form{Dim: o.Dim()}}
	}
	m.check("X", p.X)
	m.check("the gradient", p.Gradient)
	checkShift(shift)
	if shift == 0 || !o.Composite() {
		v, inRange := m.prepared().solve(shift, p.Gradient)
		if !inRange && shift == 0 {
			return nil, ErrSingular
		}
		if !o.Composite() {
			return moved(p.X, -1, v), nil
		}
	}
	return m.prepared().prox(shift, p.X, p.Gradient, o.model.Penalty), nil
}

// moved returns x + length·direction.
func moved(x []float64, length float64, direction []float64) []float64 {
	y := slices.Clone(x)
	kernel.Axpy(length, direction, y)
	return y
}

func scaled(factor float64, v []float64) []float64 {
	result := make([]float64, len(v))
	kernel.Axpy(factor, v, result)
	return result
}
