package autodiff

import (
	"math"
	"sync"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// failure keeps the error of the first rows to fail, whichever thread met it.
type failure struct {
	sync.Mutex
	row int
	err error
}

func (f *failure) record(row int, err error) {
	f.Lock()
	defer f.Unlock()
	if f.err == nil || row < f.row {
		f.row, f.err = row, err
	}
}

func (f *failure) happened() bool {
	f.Lock()
	defer f.Unlock()
	return f.err != nil
}

// costlyRows is how many rows a function with a high cost for each call gets at once.
const costlyRows = 1 << 15

// parameters returns the node's constant arguments for the rows [lo, hi), reusing dst.
func parameters(dst [][]float64, node *ir.Node, lo, hi int) [][]float64 {
	if dst == nil {
		dst = make([][]float64, len(node.Parameters))
	}
	for k, p := range node.Parameters {
		if p.Values != nil {
			dst[k] = p.Values[lo:hi]
		} else if dst[k] == nil {
			dst[k] = []float64{p.Scale}
		}
	}
	return dst
}

func part(v []float64, lo, hi int) []float64 {
	if v == nil {
		return nil
	}
	return v[lo:hi]
}

// tabulate evaluates the node's function on second-order duals at every t, on all cores.
func (e *evaluator) tabulate(node *ir.Node, t []float64, mu float64) *ir.Batch {
	const workPerRow = 16
	n := len(t)
	all := &ir.Batch{T: t, Value: e.arena.Floats(n), Slope: e.arena.Floats(n), Second: e.arena.Floats(n)}
	if e.wantsOwn(node) {
		all.Curvature = e.arena.Floats(n)
	}
	failed := failure{err: e.err}
	parallel.Rows(n, workPerRow*n, func(lo, hi int) {
		if hi == lo || failed.happened() {
			return
		}
		batch := ir.Batch{
			T: t[lo:hi], Parameters: parameters(nil, node, lo, hi),
			Value: all.Value[lo:hi], Slope: all.Slope[lo:hi], Second: all.Second[lo:hi], Curvature: part(all.Curvature, lo, hi),
		}
		if err := node.Curve.Eval(e.ctx, &batch, mu); err != nil {
			failed.record(lo, err)
		}
	})
	e.err = failed.err
	return all
}

func (e *evaluator) curve(node *ir.Node) *jet {
	child, mu := e.eval(node.Args[0]), e.width(node)
	t := e.argument(node, child.value)
	h := e.tabulate(node, t, mu)
	e.states[node.ID].batch = h
	e.flattenClamped(node, t, h.Second)
	out, drop := &jet{value: h.Value, doubt: e.arena.Floats(node.N)}, smoothingDrop(node, mu)
	for i := range t {
		out.doubt[i] = e.propagate(h.Slope[i], h.Second[i], child.doubt[i]) + nearKink(node, t[i], child.doubt[i]) + 8*linear.Unit*(math.Abs(h.Value[i])+drop)
	}
	for i := 0; node.Rounding != nil && i < len(t); i++ {
		out.doubt[i] += node.Rounding(t[i])
	}
	e.addBlur(out.doubt, node, h, child.doubt, mu)
	e.boundAtEdge(out.doubt, node, h, child.doubt)
	e.addEdgeErrors(out.doubt, node, h, child.doubt)
	if !e.need.Gradient {
		return out
	}
	derivatives := e.newCombination(node.Extent)
	derivatives.add(vec(node.Extent, h.Slope), child, node.Chain)
	derivatives.finish(out)
	e.addOwnPieces(out, node, child.jacobian, h, mu)
	return out
}

// addOwnPieces adds JᵀWJ for the weights h″, c and |h′/t|, as far as they are needed.
func (e *evaluator) addOwnPieces(out *jet, node *ir.Node, jacobian *linear.Map, h *ir.Batch, mu float64) {
	weights := func(values []float64) linear.Vec {
		if node.Second != 0 && !node.SmoothBelow {
			return linear.Uniform(node.Second)
		}
		return vec(node.Extent, values)
	}
	if e.need.Hessian {
		out.add(hessian, node, jacobian, weights(h.Second))
	}
	if e.wantsOwn(node) {
		out.add(lower, node, jacobian, weights(h.Curvature))
	}
	if e.wantsDamping(node) {
		secants := e.arena.Floats(node.N)
		fillSecants(secants, h, node.Tilt, mu)
		out.add(damping, node, jacobian, weights(secants))
	}
}

// fillSecants computes about |(h′(t) − tilt)/t|, the weights of iteratively reweighted least squares.
func fillSecants(dst []float64, h *ir.Batch, tilt, mu float64) {
	if mu == 0 {
		mu = 1
	}
	for i := range dst {
		dst[i] = math.Abs(h.Slope[i]-tilt) / (math.Abs(h.T[i]) + mu)
	}
}

// join computes b + h(a − b) as max(a, b) + h(−|a − b|), which loses no digits.
func (e *evaluator) join(node *ir.Node) *jet {
	a, b, mu := e.eval(node.Args[0]), e.eval(node.Args[1]), e.width(node)
	t := e.arena.Floats(node.N)
	for i := range t {
		t[i] = -math.Abs(a.value[i] - b.value[i])
	}
	h, out := e.tabulate(node, t, mu), e.newJet(node.N)
	ofA, ofB := e.arena.Floats(node.N), e.arena.Floats(node.N)
	e.states[node.ID].batch, e.states[node.ID].shares = h, [2][]float64{ofA, ofB}
	for i := range t {
		larger := b.value[i]
		ofA[i], ofB[i] = h.Slope[i], 1-h.Slope[i]
		if a.value[i] > larger {
			larger, ofA[i], ofB[i] = a.value[i], ofB[i], ofA[i]
		}
		out.value[i] = larger + h.Value[i]
		out.doubt[i] = e.propagate(ofA[i], h.Second[i], a.doubt[i]) + e.propagate(ofB[i], h.Second[i], b.doubt[i]) +
			nearKink(node, t[i], a.doubt[i]+b.doubt[i]) + 8*linear.Unit*(math.Abs(larger)+math.Abs(h.Value[i])+mu)
		if node.Order == 0 {
			out.doubt[i] += e.shareBlur(t[i], a.doubt[i]+b.doubt[i])
		}
	}
	if !e.need.Gradient {
		return out
	}
	derivatives := e.newCombination(node.Extent)
	derivatives.add(vec(node.Extent, ofA), a, true)
	derivatives.add(vec(node.Extent, ofB), b, true)
	derivatives.finish(out)
	e.addOwnPieces(out, node, e.difference(node, a, b), h, mu)
	return out
}

// difference returns the Jacobian of a − b.
func (e *evaluator) difference(node *ir.Node, a, b *jet) *linear.Map {
	across := e.newCombination(node.Extent)
	across.adder.Add(linear.One, a.jacobian)
	across.adder.Add(linear.Uniform(-1), b.jacobian)
	return &across.adder.Map
}
