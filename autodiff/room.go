package autodiff

import (
	"math"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// roomFinder passes down the graph the weight with which each node's excess over its tangent
// is sure to count in the root's. A function of something that is not affine may change its
// slope by half, so only the other half goes down.
type roomFinder struct {
	descent
	at *model.Point
}

// findRooms replaces the point's Curvature and Rooms, after a whole sweep.
func (e *evaluator) findRooms(at *model.Point) {
	at.Curvature = form.Form{Dim: e.dim}
	f := roomFinder{e.newDescent(), at}
	f.walk(f.visit)
}

func (f roomFinder) visit(node *ir.Node, weight linear.Vec) {
	switch node.Op {
	case ir.Lagrangian:
		f.pass(node.Args[0], weight)
		for k, u := range f.need.Multipliers {
			f.pass(node.Args[k+1], linear.Of(u).Scaled(0.5))
		}
	case ir.Sum:
		fused := f.states[node.ID].room
		fused.Width, fused.Curvature = fused.Width.Scaled(weight.At(0)), fused.Curvature.Scaled(weight.At(0))
		f.at.Rooms = append(f.at.Rooms, *fused)
	case ir.Quadratic:
		f.at.Curvature.Terms = append(f.at.Curvature.Terms, f.quadraticTerm(node, weight.At(0)))
	case ir.Curve:
		if !node.Negative { // the root of a sum of powers is convex only as a whole
			f.curve(node, weight)
		}
	case ir.Join:
		f.join(node, weight)
	case ir.Perspective:
		if node.Asymptotes == nil {
			f.perspective(node, weight)
		}
	case ir.Joint:
		f.joint(node, weight)
	case ir.RiskSum:
		f.riskSum(node, weight.At(0))
	case ir.Spectral:
		f.barrier(node, weight.At(0))
	case ir.Reduce:
		f.reduce(node, weight)
	}
}

func (f roomFinder) addCurvature(m *linear.Map, weights linear.Vec) {
	f.at.Curvature.Terms = append(f.at.Curvature.Terms, &form.Gram{Map: m, Weights: weights})
}

// usefulShare is the share of h″ from which the paper's curvature, which needs no room, is preferred.
const usefulShare = 1.0 / 16

func (f roomFinder) curve(node *ir.Node, weight linear.Vec) {
	arg, h := node.Args[0], f.states[node.ID].batch
	child := f.eval(arg)
	if arg.IsAffine() && node.Second != 0 {
		f.addCurvature(child.jacobian, weight.Scaled(node.Second))
		return
	}
	if arg.IsAffine() && f.wantsOwn(node) {
		own, rest, all := f.arena.Zeros(node.N), f.arena.Zeros(node.N), true
		for i, c := range h.Curvature {
			if c >= usefulShare*h.Second[i] {
				own[i] = weight.At(i) * c
			} else {
				rest[i], all = weight.At(i), false
			}
		}
		f.addCurvature(child.jacobian, vec(node.Extent, own))
		if weight = linear.Of(rest); node.Split.All(all) {
			return
		}
	}
	room := f.probe(node, h, weight, child.doubt)
	room.Map = child.jacobian
	if !arg.IsAffine() {
		f.nest(&room, arg, linear.Of(h.Slope).Times(weight, f.arena))
	}
	f.at.Rooms = append(f.at.Rooms, room)
}

// nest limits a room to half of the slopes, and passes the other half down.
func (f roomFinder) nest(room *model.Room, arg *ir.Node, slopes linear.Vec) {
	widths := f.arena.Floats(arg.N)
	for i := range widths {
		widths[i] = min(room.Width.At(i), math.Abs(slopes.At(i))/2)
	}
	room.Width, room.Nested = linear.Of(widths), true
	f.pass(arg, slopes.Scaled(0.5))
}

// probe finds room by convexity alone. Any slope between h′(t − Δ) and h′(t + Δ) belongs to a
// tangent within Δ of t, which at t lies at most |δ|·Δ below h. With Δ = √(2·Budget/h″), the
// room is worth the curvature h″.
func (f roomFinder) probe(node *ir.Node, h *ir.Batch, weight linear.Vec, doubt []float64) model.Room {
	below, above, offsets, widths := f.arena.Floats(node.N), f.arena.Floats(node.N), f.arena.Floats(node.N), f.arena.Floats(node.N)
	for i, t := range h.T {
		reach := probeReach(node, t, weight.At(i)*h.Second[i], f.need.Budget)
		below[i], above[i] = t-reach, t+reach
		offsets[i] = max(t-below[i], above[i]-t)*(1+4*linear.Unit) + doubt[i]
	}
	mu := f.width(node)
	left, right := f.tabulate(node, below, mu).Slope, f.tabulate(node, above, mu).Slope
	for i, slope := range h.Slope {
		w := weight.At(i)
		width := min(w*(slope-left[i]), w*(right[i]-slope)) - 32*linear.Unit*math.Abs(w*slope)
		if widths[i] = 0; width > 0 && !math.IsInf(width, 1) {
			widths[i] = width
		}
	}
	return model.Room{Width: linear.Of(widths), Curvature: model.Unlimited, Offset: linear.Of(offsets)}
}

// probeReach returns the Δ of a probe.
func probeReach(node *ir.Node, t, second, budget float64) float64 {
	reach := 1 + math.Abs(t)
	if node.Positive {
		reach = t / 2
	}
	if fitting := math.Sqrt(2 * budget / math.Abs(second)); fitting < reach {
		return fitting
	}
	return reach
}

// join has the room of h(−|a − b|), on the row a − b.
func (f roomFinder) join(node *ir.Node, weight linear.Vec) {
	s, a, b := &f.states[node.ID], f.eval(node.Args[0]), f.eval(node.Args[1])
	doubt := f.arena.Floats(node.N)
	for i := range doubt {
		doubt[i] = a.doubt[i] + b.doubt[i] + linear.Unit*math.Abs(s.batch.T[i])
	}
	room := f.probe(node, s.batch, weight, doubt)
	room.Map = f.difference(node, a, b)
	for k, arg := range node.Args {
		f.nest(&room, arg, linear.Of(s.shares[k]).Times(weight, f.arena))
	}
	f.at.Rooms = append(f.at.Rooms, room)
}

func (f roomFinder) reduce(node *ir.Node, weight linear.Vec) {
	arg, call := node.Args[0], f.states[node.ID].call
	child := f.eval(arg)
	weight = call.Groups.Spread(weight, f.arena)
	slopes := linear.Of(call.Slope).Times(weight, f.arena)
	if arg.IsAffine() && f.wantsOwn(node) {
		f.addCurvature(child.jacobian, linear.Of(call.Curvature).Times(weight, f.arena))
	}
	if call.Room == nil {
		f.pass(arg, slopes)
		return
	}
	if node.Positive { // a concave reduction, whose weight is negative
		weight = weight.Scaled(-1)
	}
	room := model.Room{Map: child.jacobian, Width: linear.Of(call.Room).Times(weight, f.arena), Curvature: model.Unlimited}
	offsets := f.arena.Floats(arg.N)
	for i, t := range call.T {
		if offsets[i] = child.doubt[i] + shareError(t, call.Value[call.Groups.At(i)]); !call.Shares {
			offsets[i] += math.Abs(t)
		}
	}
	if room.Offset = linear.Of(offsets); call.Shares {
		room.Curvature, room.Groups = linear.Of(call.Second).Times(weight.Scaled(0.5), f.arena), call.Groups
	}
	if !arg.IsAffine() {
		f.nest(&room, arg, slopes)
	}
	f.at.Rooms = append(f.at.Rooms, room)
}

// shareError says that computed shares are those of arguments that are off by a few units in the
// last place.
func shareError(t, value float64) float64 { return 16 * linear.Unit * (math.Abs(t) + math.Abs(value)) }
