package model

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/linear"
)

// Penalty is a sum of functions of one variable each, and in a Grouped model of norms.
type Penalty struct {
	Hinges []Hinge
	Norms  []Norm
}

// Hinge is max(Left·(t − Kink), Right·(t − Kink)) on [Lower, Upper], with Left ≤ 0 ≤ Right.
type Hinge struct {
	Lower, Upper      float64
	Kink, Left, Right float64
}

// NewPenalty returns the penalty 0.
func NewPenalty(dim int) *Penalty {
	hinges := make([]Hinge, dim)
	for j := range hinges {
		hinges[j] = Hinge{Lower: math.Inf(-1), Upper: math.Inf(1)}
	}
	return &Penalty{Hinges: hinges}
}

// Value returns the hinge at t, whatever its bounds.
func (h *Hinge) Value(t float64) float64 {
	if t > h.Kink {
		return h.Right * (t - h.Kink)
	}
	return h.Left * (t - h.Kink)
}

// Change returns Value(to) − Value(from), without cancellation where both are on one side.
func (h *Hinge) Change(from, to float64) float64 {
	switch {
	case from >= h.Kink && to >= h.Kink:
		return h.Right * (to - from)
	case from <= h.Kink && to <= h.Kink:
		return h.Left * (to - from)
	}
	return h.Value(to) - h.Value(from)
}

// Slopes returns the ends of the subdifferential at t.
func (h *Hinge) Slopes(t float64) (below, above float64) {
	below, above = h.Left, h.Right
	if t > h.Kink {
		below = h.Right
	} else if t < h.Kink {
		above = h.Left
	}
	if t <= h.Lower {
		below = math.Inf(-1)
	}
	if t >= h.Upper {
		above = math.Inf(1)
	}
	return below, above
}

// AtBreak reports whether t is on the kink or on a bound.
func (h *Hinge) AtBreak(t float64) bool {
	below, above := h.Slopes(t)
	return below != above
}

// Residual returns the point of g + ∂h(t) nearest to 0, and how far g may move before
// that point leaves 0.
func (h *Hinge) Residual(t, g float64) (residual, slack float64) {
	below, above := h.Slopes(t)
	switch {
	case g+above < 0:
		return g + above, 0
	case g+below > 0:
		return g + below, 0
	}
	return 0, min(g+above, -(g + below))
}

// Piece returns the ends of the stretch on which h is linear and which one enters by moving
// from t in the direction of the sign of step.
func (h *Hinge) Piece(t, step float64) (lo, hi float64) {
	switch {
	case h.Left == h.Right:
		return h.Lower, h.Upper
	case t > h.Kink || t == h.Kink && step > 0:
		return max(h.Kink, h.Lower), h.Upper
	}
	return h.Lower, min(h.Kink, h.Upper)
}

// Minimize returns the minimiser of g·(s − t) + ½·curvature·(s − t)² + h(s).
func (h *Hinge) Minimize(t, g, curvature float64) float64 {
	s := t - (g+h.Right)/curvature
	if s <= h.Kink {
		s = min(t-(g+h.Left)/curvature, h.Kink)
	}
	return min(max(s, h.Lower), h.Upper)
}

// Value returns the penalty at x, whatever its bounds. A nil penalty is 0.
func (p *Penalty) Value(x []float64) float64 {
	if p == nil {
		return 0
	}
	sum, lost := 0.0, 0.0
	add := func(term float64) {
		next := sum + (term - lost)
		sum, lost = next, (next-sum)-(term-lost)
	}
	for j := range p.Hinges {
		if h := &p.Hinges[j]; x[j] != h.Kink {
			add(h.Value(x[j]))
		}
	}
	for k := range p.Norms {
		add(p.Norms[k].Value(x))
	}
	return sum
}

// Error bounds the rounding error of Value. The place of a kink is a rounded quotient.
func (p *Penalty) Error(x []float64) float64 {
	if p == nil {
		return 0
	}
	size := 0.0
	for j := range p.Hinges {
		if h := &p.Hinges[j]; x[j] != 0 || h.Kink != 0 {
			size += 4*h.Value(x[j]) + (h.Right-h.Left)*math.Abs(h.Kink)
		}
	}
	size *= 2 * linear.Unit
	for k := range p.Norms {
		size += p.Norms[k].Rounding() * p.Norms[k].Value(x)
	}
	return size
}

// Scaled returns the hinges with their slopes multiplied by a factor. It is nil for a nil penalty.
func (p *Penalty) Scaled(factor float64) *Penalty {
	if p == nil {
		return nil
	}
	scaled := &Penalty{Hinges: slices.Clone(p.Hinges)}
	for j := range scaled.Hinges {
		h := &scaled.Hinges[j]
		h.Left, h.Right = factor*h.Left, factor*h.Right
	}
	return scaled
}

// Clip moves x inside the bounds.
func (p *Penalty) Clip(x []float64) {
	if p == nil {
		return
	}
	for j := range p.Hinges {
		if h := &p.Hinges[j]; x[j] <= h.Lower {
			x[j] = h.Lower
		} else if x[j] >= h.Upper {
			x[j] = h.Upper
		}
	}
}

// Bounded reports whether any variable has a bound.
func (p *Penalty) Bounded() bool {
	if p == nil {
		return false
	}
	for _, h := range p.Hinges {
		if !math.IsInf(h.Lower, -1) || !math.IsInf(h.Upper, 1) {
			return true
		}
	}
	return false
}

// Include adds the penalty and a subgradient of it to an evaluated point.
func (p *Penalty) Include(at *Point) {
	if p == nil {
		return
	}
	at.Value += p.Value(at.X)
	for j, h := range p.Hinges {
		if at.X[j] > h.Kink {
			at.Gradient[j] += h.Right
		} else if at.X[j] < h.Kink {
			at.Gradient[j] += h.Left
		}
	}
}
