package autodiff

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
)

// fold is a sum of squares over many rows, expanded about the last point where it was
// computed from the data: value + gradientᵀd + ½dᵀ·hessian·d.
type fold struct {
	x, gradient, slack []float64
	value, doubt       float64
	// spread is that of the residuals there.
	spread  float64
	hessian *form.Explicit
	bounds  *foldBounds // may be nil
}

// worthFolding reports whether the Gram matrix is much smaller than the data.
func (e *evaluator) worthFolding(loss *ir.Node) bool {
	const widest = 1000
	m := loss.Args[0].Map
	return loss.Second != 0 && e.dim <= widest && m.Work() >= 8*e.dim*e.dim+1<<16 && m.Overlap() == 1 &&
		!slices.ContainsFunc(m.Blocks, func(b linear.Block) bool { return b.Source != nil && !b.Source.IsQuickToSquare() })
}

func (e *evaluator) foldOrFuse(node *ir.Node) *jet {
	s, loss := &e.states[node.ID], node.Args[0]
	gram := form.Gram{Map: loss.Args[0].Map, Weights: node.Weights.Scaled(loss.Second)}
	var out *jet
	switch {
	case s.fold != nil && e.need.Folded:
		out = e.unfold(s.fold)
		out.add(hessian, node, gram.Map, gram.Weights)
		out.add(lower, node, gram.Map, gram.Weights)
	case e.need.Gradient && (s.fold != nil || e.need.Folded && e.worthFolding(loss)):
		if s.fold != nil {
			out = e.fuse(node, nil)
		} else {
			out = e.fuse(node, squaredSource(gram))
			dense := form.Form{Dim: e.dim, Terms: []form.Term{&gram}}.Dense(form.All(e.dim))
			s.fold = &fold{hessian: &form.Explicit{Scale: 1, Entries: dense}}
			// A function of the term would take its errors for small, which they need not be.
			if e.placeInRoot(node) >= 0 {
				s.fold.bounds = boundsOf(gram, dense, e.dim)
			}
		}
		s.fold.anchor(e.x, e.spread(loss.Args[0], e.x), out)
	default:
		return e.fuse(node, nil)
	}
	for _, pieces := range out.pieces {
		for i := range pieces {
			pieces[i].gram.Folded = s.fold.hessian
		}
	}
	return out
}

// squaredSource returns the data whose plain AᵀA the term needs, if a pass can compute it on the way.
func squaredSource(gram form.Gram) *linear.Source {
	tall := slices.DeleteFunc(slices.Clone(gram.Map.Blocks), func(b linear.Block) bool { return b.Row != nil })
	if len(tall) != 1 || !gram.Weights.IsUniform() || !tall[0].Rows.IsUniform() || !tall[0].Source.SharesGramPass() {
		return nil
	}
	return tall[0].Source
}

func (f *fold) anchor(x []float64, spread float64, at *jet) {
	f.x, f.gradient, f.value, f.doubt = slices.Clone(x), make([]float64, len(x)), at.value[0], at.doubt[0]
	f.slack, f.spread = make([]float64, len(x)), spread
	at.jacobian.AddGradient(f.gradient, f.slack)
}

func (e *evaluator) unfold(f *fold) *jet {
	e.folded = true
	step, gradient := e.arena.Floats(e.dim), e.arena.Floats(e.dim)
	copy(step, e.x)
	kernel.Axpy(-1, f.x, step)
	form.Form{Dim: e.dim, Terms: []form.Term{f.hessian}}.Mul(gradient, step)
	out := e.scalarJet(f.value+kernel.Dot(step, f.gradient)+kernel.Dot(step, gradient)/2, f.doubt)
	kernel.Axpy(1, f.gradient, gradient)
	core := &linear.Core{Width: e.dim, Row: gradient}
	if e.need.Bounded && f.bounds != nil {
		out.doubt[0], core.Slack = f.bounds.errorsAt(f, step, e.arena)
	} else {
		e.unbounded = true
	}
	out.jacobian = &linear.Map{Extent: linear.Single, Blocks: []linear.Block{{Rows: linear.One, Core: core}}}
	return out
}
