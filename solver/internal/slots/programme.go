// Package slots writes a template out as one explicit programme with a quadratic objective, and
// keeps a map from the names that change to the entries that they move. Like the compiler, it
// rounds each such entry once, and then takes it for exact.
package slots

import (
	"context"
	"math"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/conic"
)

// Programme has no Blocks, and its bounds and kinks are all rows.
type Programme struct {
	conic.Programme
	// f is ½tᵀ·diag(Weights)·Q·t, where t is Shifts plus the selected variables.
	Squares form.Selected
	Shifts  []float64
	// Definitions lists the equations that give the argument of a square a variable, which is their last.
	Definitions []int
	// Constant is that of the objective, in the sense of model.Model.
	Constant float64
	// Revision changes whenever A or the Hessian does.
	Revision int

	template *model.Template
	tape     tape
	// weights are those of the template's terms.
	weights           []number
	vectors, matrices []slot
	// arguments holds t at the last evaluation, and reaches is scratch.
	arguments, reaches []float64
}

// Update takes the template's values. It reports whether each term has the positive weight that it needs.
func (p *Programme) Update() bool {
	p.tape.run(p.template.Values[p.template.Unknowns:])
	if !kernel.AllFinite(p.tape.cells) {
		return false
	}
	for _, weight := range p.weights {
		if !(p.tape.value(weight) > 0) {
			return false
		}
	}
	p.tape.write(p.vectors)
	if p.tape.write(p.matrices) {
		p.Revision++
	}
	return true
}

// Evaluate computes f and its gradient, with bounds on their rounding.
func (p *Programme) Evaluate(_ context.Context, at *model.Point, need model.Need) error {
	s, t := &p.Squares, p.arguments
	for k, j := range s.Variables {
		t[k] = math.FMA(s.Scales[k], at.X[j], p.Shifts[k])
	}
	clear(at.Gradient)
	clear(at.GradientError)
	var value linear.Wide
	at.Error = 0
	for k, j := range s.Variables {
		product, mass := s.Row(k, t)
		slope := s.Weights[k] * product
		rounding := float64(s.Starts[k+1]-s.Starts[k]+8) * linear.Unit * s.Weights[k] * mass
		value.Add(slope * t[k] / 2)
		at.Error += rounding * math.Abs(t[k])
		at.Gradient[j] += s.Scales[k] * slope
		at.GradientError[j] += math.Abs(s.Scales[k])*rounding + linear.Unit*math.Abs(at.Gradient[j])
	}
	at.Value = value.Value()
	if need.Hessian {
		at.Hessian = p.Hessian()
	}
	return nil
}

// Rise bounds that of f from the point of the last evaluation, if each variable moves within a radius.
func (p *Programme) Rise(radius []float64) (rise float64) {
	s := &p.Squares
	for k, j := range s.Variables {
		p.reaches[k] = math.Abs(p.arguments[k]) + math.Abs(s.Scales[k])*radius[j]
	}
	for k, j := range s.Variables {
		if radius[j] > 0 {
			_, mass := s.Row(k, p.reaches)
			rise += s.Weights[k] * mass * math.Abs(s.Scales[k]) * radius[j]
		}
	}
	return rise
}

// Passes implements model.Evaluator.
func (*Programme) Passes() int { return 0 }

// Hessian returns that of f, which follows all changes.
func (p *Programme) Hessian() form.Form {
	if len(p.Squares.Variables) == 0 {
		return form.Form{Dim: p.Dim}
	}
	return form.Form{Dim: p.Dim, Terms: []form.Term{&p.Squares}}
}

// Single returns the variable of a row that reads just one, with its coefficient, or else −1.
func (p *Programme) Single(i int) (variable int, coefficient float64) {
	if first := p.A.Starts[i]; p.A.Starts[i+1] == first+1 && p.A.Values[first] != 0 && !p.InCone[i] {
		return int(p.A.Columns[first]), p.A.Values[first]
	}
	return -1, 0
}

// Root returns where such a row is 0. For an inequality, rounding leaves it on the feasible side.
func (p *Programme) Root(i int) float64 {
	_, a := p.Single(i)
	x := 0 - p.Offset[i]/a
	if p.IsKink(i) || p.IsEquation(i) {
		return x
	}
	side := 1.0
	if p.Hi[i] == 0 {
		side = -1
	}
	if excess := side*math.FMA(a, x, p.Offset[i]) + 2*(p.OffsetError[i]+p.A.Error(i, 0)*math.Abs(x)); excess > 0 {
		x -= side * (excess/a + math.Copysign(4*linear.Unit*x, a))
	}
	return x
}

// Clip moves x onto each row of one variable that it violates.
func (p *Programme) Clip(x []float64) {
	for i, offset := range p.Offset {
		if j, a := p.Single(i); j >= 0 && p.Violation(i, math.FMA(a, x[j], offset)) > 0 {
			x[j] = p.Root(i)
		}
	}
}
