package interior

import (
	"cmp"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/solver/internal/kkt"
	"github.com/local-curvature/lcdc/solver/internal/schur"
)

// linearSystem is a schur.System, or a kkt.System where no cone has an Operator.
type linearSystem interface {
	Factor(kkt.Values)
	Solve(a, b, slacks []float64, rough bool)
}

type writtenOut struct{ *kkt.System }

func (s writtenOut) Solve(a, b, _ []float64, rough bool) { s.System.Solve(a, b, rough) }

func newLinearSystem(structure kkt.Structure, operators []schur.Cone) linearSystem {
	if len(operators) > 0 {
		return schur.New(structure, operators)
	}
	return writtenOut{kkt.New(structure)}
}

func (s *scaledRows) hasOperator(k int) bool {
	return len(s.operators) > 0 && s.scalings[k].Operator != nil
}

// shareFactors gives the programme the cones of its Operators.
func (s *scaledRows) shareFactors() {
	for k := range s.scalings {
		if s.hasOperator(k) {
			s.Cones[k].Cone = s.scalings[k].Operator.Cone()
		}
	}
}

// aimsMultiplier reports whether cone k linearises the path as H⁻¹·Δs + Δu = Target − u.
func (s *scaledRows) aimsMultiplier(k int) bool {
	return s.hasOperator(k) && s.scalings[k].Operator.IsInverse()
}

// aimMultipliers moves the right-hand sides of such cones to the dual equations, so that the system solves for the
// rest of Δu.
func (s *scaledRows) aimMultipliers(d *direction, z *iterate, g goal) {
	predictor := cmp.Or(g.predictor, d)
	for k := range s.scalings {
		if !s.aimsMultiplier(k) {
			continue
		}
		if s.aims == nil {
			s.aims = linear.Make(s.Rows())
		}
		of := &s.Cones[k]
		aim := of.Of(s.aims)
		of.Target(aim, &s.scalings[k], of.Of(z.u), of.Of(predictor.m), of.Of(predictor.u), g.mu, g.correction)
		kernel.Axpy(g.keep-1, of.Of(z.u), aim)
		d.products += kernel.Dot(aim, of.Of(z.m))
		for at, change := range aim {
			s.A.AddRow(d.x, -change, of.First+at)
		}
	}
}

// addAims completes the Δu of those cones.
func (s *scaledRows) addAims(d *direction) {
	for k := range s.scalings {
		if s.aimsMultiplier(k) {
			kernel.Axpy(1, s.Cones[k].Of(s.aims), s.Cones[k].Of(d.u))
		}
	}
}
