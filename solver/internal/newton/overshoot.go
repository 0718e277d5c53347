package newton

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// overshoots remembers the rows that made steps fail. A row on the flat side of its loss is missing
// from the Hessian, so that a step may carry it far up the other side. For a while it then counts
// with the curvature that it showed along that step, while all other rows keep Newton's.
type overshoots struct {
	secants map[*linear.Map][]float64
	// strength is what is left of the latest secants.
	strength float64
	arena    linear.Arena
}

// learn compares a rejected point with the current one, and reports whether some row is to blame.
func (o *overshoots) learn(here, rejected *model.Point) bool {
	const surprise = 2 // the ratio of secant to curvature from which a row counts
	blamed := 0.0
	for k, from := range here.Losses[:min(len(here.Losses), len(rejected.Losses))] {
		if from.Map != rejected.Losses[k].Map {
			break
		}
		if o.secants == nil {
			o.secants = map[*linear.Map][]float64{}
		}
		to, secants, count := rejected.Losses[k], o.secants[from.Map], 0.0
		if secants == nil {
			secants = make([]float64, len(from.T))
		}
		for i, t := range from.T {
			if secant := (to.Slope[i] - from.Slope[i]) / (to.T[i] - t) * from.Second.Scale; secant > surprise*from.Second.At(i) && secant < infinity {
				secants[i] = max(secants[i], secant)
				count++
			}
		}
		o.secants[from.Map], blamed = secants, blamed+from.Map.Split.SumOf(count)
	}
	if blamed > 0 {
		o.strength = 1
	}
	return blamed > 0
}

// fade follows each step.
func (o *overshoots) fade() {
	const fading, faint = 0.3, 0.01
	if o.strength *= fading; o.strength < faint {
		o.strength, o.secants = 0, nil
	}
	for _, secants := range o.secants {
		linear.Uniform(fading).Multiply(secants, secants, 0)
	}
}

// raise returns the Hessian with each row's weight at least its secant.
func (o *overshoots) raise(h form.Form) form.Form {
	if o.strength == 0 {
		return h
	}
	o.arena.Reset()
	h.Terms = slices.Clone(h.Terms)
	for t, term := range h.Terms {
		if gram, ok := term.(*form.Gram); ok && gram.Folded == nil && o.secants[gram.Map] != nil {
			weights := o.arena.Floats(gram.Map.N)
			for i, secant := range o.secants[gram.Map] {
				weights[i] = max(gram.Weights.At(i), secant)
			}
			h.Terms[t] = &form.Gram{Map: gram.Map, Weights: linear.Of(weights)}
		}
	}
	return h
}
