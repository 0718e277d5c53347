package autodiff

import (
	"math"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// perspective computes b·h(r) for r = a/b. Its slopes are h′(r) by a and h(r) − r·h′(r) by b, and
// its Hessian is h″(r)/b on the row a − r·b. The smoothing takes μ·log(1 + b/μ) from a convex one,
// which lowers the slope by b by the slack ε = μ/(b + μ).
func (e *evaluator) perspective(node *ir.Node) *jet {
	a, b, mu := e.eval(node.Args[0]), e.eval(node.Args[1]), e.width(node)
	t := e.argument(node, a.value)
	h, out := e.tabulate(node, e.ratios(t, b.value), 0), e.newJet(node.N)
	ofB, across, along := e.arena.Floats(node.N), e.arena.Zeros(node.N), e.arena.Zeros(node.N)
	e.states[node.ID].batch, e.states[node.ID].shares = h, [2][]float64{h.Slope, ofB}
	for i, r := range h.T {
		out.value[i], ofB[i] = b.value[i]*h.Value[i], h.Value[i]-weighted(r, h.Slope[i])
		size := math.Abs(out.value[i]) + math.Abs(weighted(t[i], h.Slope[i]))
		if b.value[i] > 0 {
			across[i] = h.Second[i] / b.value[i]
		}
		if mu > 0 {
			signed := math.Copysign(mu, h.Second[i])
			drop, slack := signed*math.Log1p(b.value[i]/mu), signed/(b.value[i]+mu)
			out.value[i], ofB[i], along[i], size = out.value[i]-drop, ofB[i]-slack, slack/(b.value[i]+mu), size+math.Abs(drop)
		}
		out.doubt[i] = e.propagate(h.Slope[i], 2*across[i], a.doubt[i]) + e.propagate(ofB[i], weighted(2*r*r, across[i]), b.doubt[i]) + 8*linear.Unit*size
	}
	e.differentiatePerspective(out, node, t, across)
	if e.need.Hessian && mu > 0 {
		out.add(hessian, node, b.jacobian, vec(node.Extent, along))
		e.serial++
		out.pieces[hessian][len(out.pieces[hessian])-1].serial = e.serial
	}
	return out
}

// differentiatePerspective gives out the derivatives that are needed, from the slopes in the node's state and
// the curvature across the rays. t is the first argument.
func (e *evaluator) differentiatePerspective(out *jet, node *ir.Node, t, across []float64) {
	if !e.need.Gradient {
		return
	}
	derivatives := e.newCombination(node.Extent)
	for k, slopes := range e.states[node.ID].shares {
		derivatives.add(vec(node.Extent, slopes), e.eval(node.Args[k]), true)
	}
	derivatives.finish(out)
	if e.need.Hessian {
		e.flattenClamped(node, t, across)
		out.add(hessian, node, e.offRay(node), vec(node.Extent, across))
	}
}

// ratios returns a/b, and NaN outside the domain. At 0/0 the tangent of any ratio touches.
func (e *evaluator) ratios(a, b []float64) []float64 {
	r := e.arena.Floats(len(a))
	for i := range r {
		switch {
		case b[i] > 0:
			r[i] = a[i] / b[i]
		case b[i] == 0 && a[i] == 0:
			r[i] = 1
		default:
			r[i] = math.NaN()
		}
	}
	return r
}

// offRay returns the Jacobian of a − r·b, for the ratios r of the last sweep.
func (e *evaluator) offRay(node *ir.Node) *linear.Map {
	rows := e.newCombination(node.Extent)
	rows.adder.Add(linear.One, e.eval(node.Args[0]).jacobian)
	rows.adder.Add(vec(node.Extent, e.states[node.ID].batch.T).Scaled(-1), e.eval(node.Args[1]).jacobian)
	return &rows.adder.Map
}

// perspective shares out the slack ε of the smoothing. The tangent is linear in (a, b), and stays
// below b·h(a/b) with δ₁·(a − r·b) + δ₂·b added if, for every ratio ρ,
//
//	h(ρ) − h(r) − h′(r)(ρ − r) + ε ≥ δ₁(ρ − r) + δ₂.
//
// For t² and for t·log t, that holds if |δ₂| ≤ ε/4, |δ₁| ≤ 1 and δ₁² ≤ ε·h″(r)/2.
func (f roomFinder) perspective(node *ir.Node, weight linear.Vec) {
	s, mu, a, b := &f.states[node.ID], f.width(node), f.eval(node.Args[0]), f.eval(node.Args[1])
	widths, offsets := [2][]float64{f.arena.Zeros(node.N), f.arena.Zeros(node.N)}, [2][]float64{f.arena.Zeros(node.N), f.arena.Zeros(node.N)}
	for i, r := range s.batch.T {
		second, w := math.Abs(s.batch.Second[i]), math.Abs(weight.At(i))
		slack := mu/(b.value[i]+mu) - 32*linear.Unit*(math.Abs(s.batch.Value[i])+math.Abs(r*s.batch.Slope[i])+r*r*second)
		if !(slack > 0) {
			continue
		}
		// Both changes together leave half of the slope by b.
		widths[0][i], widths[1][i] = w*min(math.Sqrt(slack*second/2), 1, math.Abs(s.shares[1][i]/r)/4), w*slack/4
		offsets[0][i], offsets[1][i] = a.doubt[i]+math.Abs(r)*b.doubt[i]+4*linear.Unit*math.Abs(a.value[i]), b.value[i]+b.doubt[i]
	}
	for k, rows := range []*linear.Map{f.offRay(node), b.jacobian} {
		room := model.Room{Map: rows, Width: linear.Of(widths[k]), Curvature: model.Unlimited, Offset: linear.Of(offsets[k])}
		f.nest(&room, node.Args[k], linear.Of(s.shares[k]).Times(weight, f.arena))
		f.at.Rooms = append(f.at.Rooms, room)
	}
}
