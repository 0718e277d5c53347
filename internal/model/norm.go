package model

import (
	"math"

	"github.com/local-curvature/lcdc/internal/linear"
)

// Norm is ‖Scales∘x[Members]‖₂, for positive scales. No variable is in two norms, and the hinge
// of a member has its kink and its bounds, if any, at 0.
type Norm struct {
	Members []int
	Scales  []float64
}

// Value returns the norm at x, to within Rounding.
func (n *Norm) Value(x []float64) float64 {
	const leastSquare, largestSquare = 1e-280, 1e280
	squares, largest := 0.0, 0.0
	for i, j := range n.Members {
		y := math.Abs(n.Scales[i] * x[j])
		if squares += y * y; y > largest {
			largest = y
		}
	}
	if largest == 0 || leastSquare < squares && squares < largestSquare {
		return math.Sqrt(squares)
	}
	squares = 0
	for i, j := range n.Members {
		y := n.Scales[i] * x[j] / largest
		squares += y * y
	}
	return largest * math.Sqrt(squares)
}

// Rounding bounds the relative error of Value, with that of the scales.
func (n *Norm) Rounding() float64 { return float64(len(n.Members)+24) * linear.Unit }

// Change returns Value(to) − Value(from), without cancellation.
func (n *Norm) Change(from, to []float64) (change float64) {
	sum := n.Value(from) + n.Value(to)
	if sum == 0 {
		return 0
	}
	for i, j := range n.Members {
		change += n.Scales[i] * (to[j] - from[j]) * (n.Scales[i] * (to[j] + from[j]) / sum)
	}
	return change
}

// IsHomogeneous reports whether h(c·t) = c·h(t) for all c ≥ 0, bounds included.
func (h *Hinge) IsHomogeneous() bool {
	return (h.Kink == 0 || h.Left == h.Right) && (h.Lower == 0 || math.IsInf(h.Lower, -1)) && (h.Upper == 0 || math.IsInf(h.Upper, 1))
}
