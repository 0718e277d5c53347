package interior

import (
	"cmp"
	"math"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// equilibrate gives each row and each variable a Scale: a typical curvature, so that Scale·t² is
// in the units of F. Newton's method needs none, but the start, the ridge and the norms do. It
// returns a typical μ.
func (s *method) equilibrate() (mu float64) {
	var constraints, kinks []*rows
	for _, r := range s.scalars {
		if r.Role == model.Kink {
			kinks = append(kinks, r)
		} else if r.index >= 0 {
			constraints = append(constraints, r)
		}
		for i := range r.Scale {
			if half := (r.Hi.At(i) - r.Lo.At(i)) / 2; r.Role == model.Kink {
				r.Scale[i] = half * half
			}
		}
	}
	// slopes holds the squares of the slopes that each variable may meet.
	curvature, kinked := s.here.Hessian.Diagonal(), s.diagonal(kinks)
	slopes := linear.Of(s.residual).Times(linear.Of(s.residual), nil).Values
	kernel.Axpy(1, kinked, slopes)
	gain := mean(len(slopes), func(j int) float64 { return slopes[j] / curvature[j] })
	if mu = s.meanKink(); mu > 0 {
		kernel.Axpy(1/mu, kinked, curvature)
	}
	mu = cmp.Or(mu, gain)

	columns := s.balance(constraints, slopes, curvature)
	if primal := s.typicalResidual(constraints, columns); constraints != nil {
		dual := math.Sqrt(mean(len(columns), func(j int) float64 { return slopes[j] * columns[j] }))
		stiffness := mean(len(columns), func(j int) float64 { return curvature[j] * columns[j] })
		if primal == 0 && stiffness > 0 {
			primal = dual / stiffness
		}
		primal = cmp.Or(primal, 1)
		stiffness = cmp.Or(max(stiffness, dual/primal), cmp.Or(mu, 1)/(primal*primal))
		for _, r := range constraints {
			linear.Uniform(stiffness).Multiply(r.Scale, r.Scale, 0)
		}
		mu = max(s.meanKink(), stiffness*primal*primal)
	}
	mu = cmp.Or(mu, math.Abs(s.here.Value), 1)
	for _, r := range kinks {
		linear.Uniform(1/mu).Multiply(r.Scale, r.Scale, 0)
	}

	scale := s.diagonal(append(constraints, kinks...))
	kernel.Axpy(1, s.here.Hessian.Diagonal(), scale)
	s.units = make([]float64, len(scale))
	for j := range scale {
		if !(scale[j] > 0 && scale[j] < infinity) {
			scale[j] = cmp.Or(slopes[j]/mu, mu/(1+s.here.X[j]*s.here.X[j]))
		}
		s.units[j] = 1 / math.Sqrt(scale[j])
	}
	for _, r := range s.scalars {
		if r.index < 0 && r.Role != model.Kink {
			copy(r.Scale, r.variables(scale))
		}
		for i, entry := range r.Scale {
			r.Scale[i] = cmp.Or(entry, 1)
		}
	}
	s.saddle.Scale = scale
	return mu
}

// mean averages the values that are positive and finite, and is 0 if there are none.
func mean(n int, value func(int) float64) float64 {
	sum, count := 0.0, 0.0
	for j := range n {
		if v := value(j); v > 0 && v < infinity {
			sum, count = sum+v, count+1
		}
	}
	return sum / max(count, 1)
}

// diagonal returns that of Σ JᵀScale·J.
func (s *method) diagonal(families []*rows) []float64 {
	sum := form.Form{Dim: s.program.Dim}
	for _, r := range families {
		sum.Terms = append(sum.Terms, &form.Gram{Map: r.Map, Weights: linear.Of(r.Scale)})
	}
	return sum.Diagonal()
}

// meanKink is the mean cost of the kinks that have one.
func (s *method) meanKink() float64 {
	return s.meanOver(s.scalars, func(r *rows, i int) float64 {
		if r.Role != model.Kink {
			return 0
		}
		return (r.Hi.At(i) - r.Lo.At(i)) / 2 * math.Abs(r.t[i])
	})
}

// meanOver averages the positive values of rows, in all processes.
func (s *method) meanOver(families []*rows, value func(r *rows, i int) float64) float64 {
	total := make([]float64, 2)
	for _, r := range families {
		sums := make([]float64, 2)
		for i := range r.N {
			if v := value(r, i); v > 0 {
				sums[0], sums[1] = sums[0]+v, sums[1]+1
			}
		}
		r.Split.Sum(sums)
		kernel.Axpy(1, sums, total)
	}
	return total[0] / max(total[1], 1)
}

// typicalResidual is the scaled size of the rows that are violated, or else of the others.
func (s *method) typicalResidual(constraints []*rows, columns []float64) float64 {
	violated := s.meanOver(constraints, func(r *rows, i int) float64 {
		if r.Role == model.InCone {
			return math.Sqrt(r.Scale[i]) * math.Abs(r.t[i])
		}
		return math.Sqrt(r.Scale[i]) * r.Violation(i, r.t[i])
	})
	// A geometric mean is not much swayed by limits that stand for infinity, nor by those that are nearly met.
	const shift = 2000 // which makes each logarithm positive
	// A row that is met but for the rounding of x counts as met.
	rounding := 0.0
	for j, x := range s.here.X {
		if columns[j] > 0 {
			rounding = max(rounding, 64*linear.Unit*math.Abs(x)/math.Sqrt(columns[j]))
		}
	}
	logarithm := s.meanOver(s.scalars, func(r *rows, i int) float64 {
		switch {
		case r.Role == model.Kink || r.isAbsent(i) || r.t[i] == 0 || r.index >= 0 && math.Sqrt(r.Scale[i])*math.Abs(r.t[i]) <= rounding:
			return 0
		case r.index >= 0:
			return shift + math.Log(math.Sqrt(r.Scale[i])*math.Abs(r.t[i]))
		case r.variables(columns)[i] == 0:
			return 0
		}
		return shift + math.Log(math.Abs(r.t[i])/math.Sqrt(r.variables(columns)[i]))
	})
	return max(violated, math.Exp(logarithm-shift))
}
