package autodiff

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// plainPerspective computes b·h(a/b) for an h with Asymptotes. Its derivatives are those of
// perspective, but it has no smoothing. At b = 0 it has a value, and no derivatives.
func (e *evaluator) plainPerspective(node *ir.Node) *jet {
	a, b := e.eval(node.Args[0]), e.eval(node.Args[1])
	t := e.argument(node, a.value)
	values, h := e.perspectiveValues(node, t, b.value)
	out := &jet{value: values, doubt: e.arena.Zeros(node.N)}
	byB, across := e.arena.Floats(node.N), e.arena.Floats(node.N)
	left, right := asymptotesAt(node, 0)
	unsure := e.arena.Zeros(node.N)
	for i, r := range h.T {
		if b.value[i] == 0 {
			h.Slope[i], byB[i], across[i] = math.NaN(), math.NaN(), math.NaN()
			out.doubt[i], unsure[i] = 8*linear.Unit*math.Abs(values[i]), 1
			continue
		}
		// The slope by b is a difference that cancels for large r. Moved by its rounding error, it
		// keeps the tangent on its side of the function, since b ≥ 0.
		linearPart := weighted(r, h.Slope[i])
		rounding := 16 * linear.Unit * (math.Abs(h.Value[i]) + math.Abs(linearPart))
		byB[i], across[i] = h.Value[i]-linearPart-math.Copysign(rounding, right-left), h.Second[i]/b.value[i]
		out.doubt[i] = e.propagate(h.Slope[i], 2*across[i], a.doubt[i]) + e.propagate(byB[i], weighted(2*r*r, across[i]), b.doubt[i]) + 2*rounding*b.value[i]
		if e.isBlurred((a.doubt[i] + (1+math.Abs(r))*b.doubt[i]) / b.value[i]) {
			unsure[i] = 1
		}
	}
	e.addCornerErrors(out, node, t, unsure)
	e.states[node.ID].batch, e.states[node.ID].shares = h, [2][]float64{h.Slope, byB}
	e.differentiatePerspective(out, node, t, across)
	return out
}

func asymptotesAt(node *ir.Node, i int) (left, right float64) {
	parameters := make([]float64, len(node.Parameters))
	for k, p := range node.Parameters {
		parameters[k] = p.At(i)
	}
	return node.Asymptotes(parameters)
}

// perspectiveValues returns b·h(a/b), with its limit at b = 0, and h at the ratios.
func (e *evaluator) perspectiveValues(node *ir.Node, a, b []float64) ([]float64, *ir.Batch) {
	h, values := e.tabulate(node, e.ratios(a, b), 0), e.arena.Floats(len(a))
	for i := range values {
		if b[i] != 0 {
			values[i] = b[i] * h.Value[i]
			continue
		}
		slope, right := asymptotesAt(node, i)
		if a[i] > 0 {
			slope = right
		}
		values[i] = weighted(a[i], slope)
	}
	return values, h
}

// addCornerErrors serves the entries whose ratio is too unsure for derivatives to bound their error. A
// convex function is largest at a corner of the box that holds its arguments, and a concave one least.
func (e *evaluator) addCornerErrors(out *jet, node *ir.Node, t, unsure []float64) {
	if e.ray != nil || !slices.Contains(unsure, 1) {
		return
	}
	a, b := e.eval(node.Args[0]), e.eval(node.Args[1])
	movedA, movedB := e.arena.Floats(node.N), e.arena.Floats(node.N)
	for _, corner := range [][2]float64{{-1, -1}, {-1, 1}, {1, -1}, {1, 1}} {
		for i := range t {
			movedA[i], movedB[i] = t[i]+corner[0]*a.doubt[i], max(b.value[i]+corner[1]*b.doubt[i], 0)
		}
		values, _ := e.perspectiveValues(node, movedA, movedB)
		for i, value := range values {
			switch {
			case unsure[i] == 0 || value == out.value[i]:
			case math.IsNaN(value):
				out.doubt[i] = math.Inf(1)
			default:
				out.doubt[i] += math.Abs(value - out.value[i])
			}
		}
	}
}
