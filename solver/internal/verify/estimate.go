package verify

import (
	"math"

	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/proof"
)

// Estimate returns the bound that a witness would prove if the entries of its gradient were 0 wherever
// they are a tiny share of their terms, or else −Inf. It is the certificate behind Converged. Rows that
// are nearly parallel leave such a share, so a linear programme is allowed no more than rounding.
func (v *Verifier) Estimate(w proof.Witness, penalty *model.Penalty, polyhedral bool) float64 {
	// On so few variables the proof decides exactly, and its failure is no matter of digits.
	const few = 50
	roundings := 1e9
	switch {
	case len(v.Constraints) > 0 && polyhedral && len(w.X) <= few && !w.Inexact:
		return -infinity
	case len(v.Constraints) > 0 && polyhedral:
		roundings = 2
	case len(v.Constraints) > 0:
		roundings = 1e6
	}
	return boundWithin(w, penalty, func(j int) float64 { return roundings * (w.GradientError[j] + linear.Unit*w.Terms[j]) })
}

// NearlyContradicts reports whether a witness without an objective shows the rows to contradict each other,
// to within the rounding of the coefficients that the compiler has multiplied out. If all are exact, there is no allowance.
func NearlyContradicts(w proof.Witness, penalty *model.Penalty) bool {
	return w.Inexact && 0 < boundWithin(w, penalty, func(j int) float64 { return w.GradientError[j] + 2*linear.Unit*w.Terms[j] })
}

// MayContradict reports whether it would, were far more than rounding allowed. A proof is not worth trying otherwise.
func MayContradict(w proof.Witness, penalty *model.Penalty) bool {
	const share = 1e-6
	return 0 < boundWithin(w, penalty, func(j int) float64 { return w.GradientError[j] + share*w.Terms[j] })
}

// boundWithin returns the bound of a witness, if each entry of its gradient counts as 0 within an allowance.
func boundWithin(w proof.Witness, penalty *model.Penalty, allowance func(j int) float64) float64 {
	if w.Invalid && !w.OnEdge {
		return -infinity
	}
	estimate := w.Value + penalty.Value(w.X) - w.Error
	for j, g := range w.Gradient {
		h, x := &penalty.Hinges[j], w.X[j]
		cost, noise := max(proof.Descent(h, x, g-w.GradientError[j]), proof.Descent(h, x, g+w.GradientError[j])), allowance(j)
		for _, slope := range []float64{h.Left, h.Right} {
			if residual := math.Abs(g + slope); residual <= noise {
				cost = min(cost, h.Value(x)-slope*(x-h.Kink)+residual*math.Abs(x))
			}
		}
		estimate -= cost
	}
	if math.IsNaN(estimate) {
		return -infinity
	}
	return estimate
}
