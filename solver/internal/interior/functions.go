package interior

import (
	"math"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/internal/parallel"
	"github.com/local-curvature/lcdc/solver/internal/conic"
	"github.com/local-curvature/lcdc/solver/internal/run"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

// functions evaluates the programme: f and the Blocks by their evaluator, and the written rows itself.
type functions struct {
	run       *run.Run
	evaluator model.Evaluator
	need      model.Need
	// constant is the Hessian of a quadratic programme. It is nil for any other.
	constant *model.Point
	// leastSmoothing is the narrowest that the proof needs.
	leastSmoothing float64
	// damping blends the secant metric into the Hessian.
	damping system.Damping
}

func newFunctions(r *run.Run, p *conic.Programme, precise bool) *functions {
	f := &functions{run: r, evaluator: r.Count(p.Open()), need: model.Need{Gradient: true, Hessian: true, Curvature: len(r.Assumes) > 0, Precise: precise}}
	if p.Source.Quadratic {
		f.constant = model.NewPoint(p.Dim)
		r.EvaluateBy(f.evaluator, f.constant, model.Need{Hessian: true})
		f.need.Hessian = false
	}
	return f
}

// isLinear reports whether the objective and all rows are.
func (f *functions) isLinear() bool { return f.constant != nil && len(f.constant.Hessian.Terms) == 0 }

// hessian is that of the Lagrangian, with any damping.
func (f *functions) hessian(z *iterate) form.Form {
	if f.constant != nil {
		return f.constant.Hessian
	}
	return f.damping.Metric(z.at)
}

// lagrangian computes that of f and the Blocks, and reports whether it is finite.
func (f *functions) lagrangian(p *conic.Programme, at *model.Point, u []float64, need model.Need) bool {
	need.Multipliers = p.OfBlocks(u)
	return kernel.AllFinite(at.X) && f.run.EvaluateBy(f.evaluator, at, need)
}

// evaluate computes the rows and the residuals of an iterate.
func (f *functions) evaluate(z *iterate) (finite bool) {
	finite = f.lagrangian(z.Programme, z.at, z.u, f.need)
	rowsAt(z.t, z.Programme, z.at, z.low)
	copy(z.primal, z.t)
	for k := range z.sides {
		side := &z.sides[k]
		for _, c := range side.rows {
			kernel.Axpy(side.sign, c.of(side.slack), c.of(z.primal))
		}
	}
	for k := range z.stretches {
		kernel.Axpy(1, z.stretches[k].Of(z.m), z.stretches[k].Of(z.primal))
	}
	for _, i := range z.absent {
		z.primal[i] = 0
	}
	copy(z.dual, z.at.Gradient)
	kernel.Axpy(1, z.Cost, z.dual)
	z.A.AddMulT(z.dual, z.u)
	for _, j := range z.fixed {
		z.dual[j] = 0
	}
	return finite
}

// rowsAt sets t to the rows at x + low, in twice the precision. The point must be evaluated if there are Blocks.
func rowsAt(t []float64, p *conic.Programme, at *model.Point, low []float64) {
	inChunks(parallel.Chunks(len(t), workOfRow*len(p.A.Values), 0), len(t), rowWork{p, at, t, low}, rowWork.evaluate)
	for k := 0; k < len(p.Blocks) && k < len(at.Rows); k++ {
		copy(p.Blocks[k].Of(t), at.Rows[k].T)
	}
}

type rowWork struct {
	p      *conic.Programme
	at     *model.Point
	t, low []float64
}

func (w rowWork) evaluate(c chunk) {
	p, at, t, low := w.p, w.at, w.t, w.low
	for i := c.lo; i < c.hi; i++ {
		columns, values := p.A.Row(i)
		if len(columns) == 1 {
			t[i] = math.FMA(values[0], at.X[columns[0]], p.Offset[i])
			if low != nil {
				t[i] += values[0] * low[columns[0]]
			}
			continue
		}
		sum, _ := linear.WideDot(p.Offset[i], columns, values, at.X)
		rest := 0.0
		if low != nil {
			rest = kernel.SparseDot(columns, values, low)
		}
		t[i] = sum.Value() + rest
	}
}
