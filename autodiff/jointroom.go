package autodiff

import (
	"math"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// jointProbe finds room by convexity alone, as probe does for one argument. The tangent at another
// point s has a slope that differs by some d, and at t lies at most dᵀ(s − t) below h. A convex
// combination of tangents is a lower bound too. Two probes go along each column of L⁻ᵀ, so that
// L⁻¹d is nearly along one axis. The Hessian only chooses the points, and need not be right.
type jointProbe struct {
	roomFinder
	node    *ir.Node
	k       int
	at      *ir.Batch
	factors []float64
	weight  linear.Vec
	// For entry i and axis j, both probes change the slope along that axis by at least gain[i·k + j].
	// For each unit of that, they lose at most loss in value, and leak bounds the change along each
	// axis a at (i·k + j)·k + a.
	gain, loss, leak []float64
}

func (f roomFinder) joint(node *ir.Node, weight linear.Vec) {
	k, h := len(node.Args), f.states[node.ID].batch
	p := jointProbe{
		roomFinder: f, node: node, k: k, at: h, factors: f.factorHessians(node, h), weight: weight,
		gain: linear.Uniform(math.Inf(1)).Expand(f.arena.Floats(node.N*k), 0), loss: f.arena.Zeros(node.N * k), leak: f.arena.Zeros(node.N * k * k),
	}
	var axes []int
	nested := false
	for j, arg := range node.Args {
		if !isConstant(arg) {
			axes = append(axes, j)
			p.measure(j, -1)
			p.measure(j, 1)
		}
		nested = nested || !arg.IsAffine()
		f.pass(arg, vec(node.Extent, f.strided(h.Slope, j, k)).Times(weight, f.arena).Scaled(0.5))
	}
	widths, offsets := f.arena.Zeros(node.N*k), f.arena.Zeros(node.N*k)
	for i := range node.N {
		p.shareOut(i, axes, widths[i*k:], offsets[i*k:])
	}
	for _, j := range axes {
		f.at.Rooms = append(f.at.Rooms, model.Room{
			Map: f.factorRows(node, p.factors, j), Width: linear.Of(f.strided(widths, j, k)), Offset: linear.Of(f.strided(offsets, j, k)),
			Curvature: model.Unlimited, Nested: nested,
		})
	}
}

// points returns t + side·Δ·L⁻ᵀeⱼ, for a Δ that is worth the curvature Dⱼ.
func (p jointProbe) points(j int, side float64) []float64 {
	k, points, step := p.k, p.arena.Floats(len(p.at.T)), make([]float64, p.k)
	var parameters []float64
	for i := range p.node.N {
		t, f := p.at.Row(i), p.factors[i*k*k:]
		parameters = p.at.ParametersOf(i, parameters)
		reach := math.Sqrt(2 * p.need.Budget / math.Abs(p.weight.At(i)*f[j*k+j]))
		clear(step)
		step[j] = 1
		for a := j; a >= 0; a-- {
			for b := a + 1; b <= j; b++ {
				step[a] -= f[b*k+a] * step[b]
			}
			space := 1 + math.Abs(t[a])
			if p.node.Domain != nil {
				lo, hi := p.node.Domain(a, parameters)
				space = min(space, (t[a]-lo)/2, (hi-t[a])/2)
			}
			if step[a] != 0 {
				reach = min(reach, space/math.Abs(step[a]))
			}
		}
		for a := range k {
			points[i*k+a] = t[a] + side*reach*step[a]
		}
	}
	return points
}

// measure records the probe to one side along axis j.
func (p jointProbe) measure(j int, side float64) {
	k, probed := p.k, p.tabulateJoint(p.node, p.points(j, side), false)
	change, noise := make([]float64, k), make([]float64, k)
	for i := range p.node.N {
		f, w, loss := p.factors[i*k*k:], p.weight.At(i), 0.0
		for a := range k {
			change[a], noise[a] = 0, 0
			if isConstant(p.node.Args[a]) {
				continue
			}
			here, there, moved := w*p.at.Slope[i*k+a], w*probed.Slope[i*k+a], probed.T[i*k+a]-p.at.T[i*k+a]
			change[a], noise[a] = there-here, 16*linear.Unit*(math.Abs(here)+math.Abs(there))
			loss += change[a]*moved + 2*noise[a]*math.Abs(moved)
			for b := range a {
				change[a] -= f[a*k+b] * change[b]
				noise[a] += math.Abs(f[a*k+b]) * (noise[b] + float64(2*k)*linear.Unit*math.Abs(change[b]))
			}
		}
		gain := side*change[j] - noise[j]
		if !(gain > 0 && gain < math.Inf(1)) {
			p.gain[i*k+j] = 0
			continue
		}
		p.gain[i*k+j] = min(p.gain[i*k+j], gain)
		p.loss[i*k+j] = max(p.loss[i*k+j], loss/gain)
		for a := range k {
			if at := (i*k+j)*k + a; a != j {
				p.leak[at] = max(p.leak[at], (math.Abs(change[a])+noise[a])/gain)
			}
		}
	}
}

// shareOut fills the widths and offsets of entry i. In units of the gains, each probe is ±eⱼ plus a
// leak of at most θ in the 1-norm. So any δ is a combination of them with weights that add up to at
// most ‖δ‖₁/(1 − θ). An entry with a leak into an axis that has no gain gets no room.
func (p jointProbe) shareOut(i int, axes []int, widths, offsets []float64) {
	const mostLeak = 0.75
	k, gain, f := p.k, p.gain[i*p.k:], p.factors[i*p.k*p.k:]
	theta, loss := 0.0, 0.0
	for _, j := range axes {
		if gain[j] == 0 {
			continue
		}
		leak := 0.0
		for _, a := range axes {
			if share := p.leak[(i*k+j)*k+a]; share != 0 {
				leak += share * gain[j] / gain[a]
			}
		}
		theta, loss = max(theta, leak), max(loss, p.loss[i*k+j]*gain[j])
	}
	if !(theta <= mostLeak && loss < math.Inf(1)) {
		return
	}
	count := float64(len(axes))
	for _, j := range axes {
		if gain[j] == 0 {
			continue
		}
		reach := gain[j] * (1 - theta) * (1 - 1e-12)
		widths[j], offsets[j] = reach/count, loss/reach
		for a := j; a < k; a++ {
			lean := math.Abs(f[a*k+j])
			if a == j {
				lean = 1
			}
			offsets[j] += lean * p.jointDoubt(p.node.Args[a], i)
			if lean != 0 && !p.node.Args[a].IsAffine() { // half of its slope has gone down
				widths[j] = min(widths[j], math.Abs(p.weight.At(i)*p.at.Slope[i*k+a])/(2*count*lean))
			}
		}
	}
}
