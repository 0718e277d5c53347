package proof

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/model"
)

// belowNorms returns a penalty of hinges alone that lies below the problem's, so that a bound for
// it holds for both: ‖s∘x‖ ≥ Σ aⱼsⱼ|xⱼ| for any a ≥ 0 with ‖a‖ ≤ 1.
//
// Each member gets the aⱼ that it needs to pay alone. What is left of the unit ball is shared out
// in proportion to the errors of the gradient, since those of a column and its push both grow
// with its scale. If nothing is left, the members need curvature of their own, or are coupled.
func (a *attempt) belowNorms() *model.Penalty {
	if a.Penalty == nil || a.Penalty.Norms == nil {
		return a.Penalty
	}
	// In these the slopes aⱼsⱼ are divided by sⱼ², so that a norm measures ‖a‖.
	needs, spares := make([]float64, len(a.X)), make([]float64, len(a.X))
	hinges := slices.Clone(a.Penalty.Hinges)
	for _, norm := range a.Penalty.Norms {
		for i, j := range norm.Members {
			h, square := &hinges[j], norm.Scales[i]*norm.Scales[i]
			h.Kink = 0
			below, above := h.Slopes(0)
			needs[j] = max(-a.Gradient[j]-above+a.errors[j], a.Gradient[j]+below+a.errors[j], 0) / square
			spares[j] = a.errors[j] / square
		}
		if left, whole := 1-norm.Value(needs), norm.Value(spares); left > 0 && whole > 0 {
			for _, j := range norm.Members {
				needs[j] += left * (spares[j] / whole)
			}
		}
		length := max(1, norm.Value(needs)*(1+2*norm.Rounding()))
		for i, j := range norm.Members {
			if slope := needs[j] / length * (norm.Scales[i] * norm.Scales[i]); slope > 0 && slope < infinity {
				hinges[j].Left, hinges[j].Right = -sumBelow(-hinges[j].Left, slope), sumBelow(hinges[j].Right, slope)
			}
		}
	}
	return &model.Penalty{Hinges: hinges}
}

// sumBelow adds two numbers that are not negative, and does not round up.
func sumBelow(a, b float64) float64 {
	if a == 0 {
		return b
	}
	return math.Nextafter(a+b, 0)
}

// couplesManyGroups reports whether the members include many variables of norms. Their hinges lack
// the norms' curvature, so a large factor would likely be singular. Precise arithmetic comes first.
func (a *attempt) couplesManyGroups(on *form.Subset) bool {
	const few = 300
	if a.Model.Penalty == nil || a.Effort == QR {
		return false
	}
	count := 0
	for _, norm := range a.Model.Penalty.Norms {
		for _, j := range norm.Members {
			if on.Position[j] >= 0 {
				count++
			}
		}
	}
	return count > few
}
