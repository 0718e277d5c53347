package autodiff

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// blurred is an error in an argument over which the derivatives of exp and its kin change too much
// to bound its effect. They may even be 0 where the argument is computed, and 1 where it is.
const blurred = 1e-2

// isBlurred is false far out on a ray, where no proof is made.
func (e *evaluator) isBlurred(doubt float64) bool { return doubt > blurred && e.ray == nil }

// canBlur leaves out the square and the kinks, whose bounds hold for an error of any size.
func canBlur(curve *ir.Node) bool { return curve.Second == 0 && !curve.Support }

// addBlur adds to errors how far a convex or concave h moves when a blurred t does by its doubt.
func (e *evaluator) addBlur(errors []float64, node *ir.Node, h *ir.Batch, doubt []float64, mu float64) {
	if !canBlur(node) || !slices.ContainsFunc(doubt, e.isBlurred) {
		return
	}
	for _, side := range []float64{-1, 1} {
		moved := append(e.arena.Floats(len(doubt))[:0], h.T...)
		for i, d := range doubt {
			if e.isBlurred(d) {
				moved[i] += side * d
			}
		}
		for i, value := range e.tabulate(node, moved, mu).Value {
			if math.IsNaN(value) {
				errors[i] = math.Inf(1)
			} else if value != h.Value[i] {
				errors[i] += math.Abs(value - h.Value[i])
			}
		}
	}
}

// boundAtEdge replaces the errors where t is within rounding of the edge of the domain. The slope says
// nothing there, but h is monotone, and moves by no more than from 0 to t + doubt.
func (e *evaluator) boundAtEdge(errors []float64, node *ir.Node, h *ir.Batch, doubt []float64) {
	var far, edge *ir.Batch
	for i := 0; node.Positive && e.ray == nil && i < len(errors); i++ {
		if t := h.T[i]; doubt[i] == 0 || t > doubt[i] || doubt[i] > blurred {
			continue
		}
		if far == nil {
			far, edge = e.tabulate(node, linear.Of(doubt).Scaled(2).Expand(e.arena.Floats(len(doubt)), 0), 0), e.tabulate(node, e.arena.Zeros(len(doubt)), 0)
		}
		errors[i] = math.Abs(far.Value[i]-edge.Value[i]) * (1 + 16*linear.Unit)
	}
}

// shareBlur bounds what a blurred argument of a log-sum-exp may add to it, given the logarithm of its share p:
// log(1 + p·(eᵟ − 1)) is below both δ and p·eᵟ.
func (e *evaluator) shareBlur(logShare, doubt float64) float64 {
	if !e.isBlurred(doubt) || math.IsInf(logShare, -1) {
		return 0
	}
	return min(doubt, math.Exp(logShare+doubt))
}
