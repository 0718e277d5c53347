package solver

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/run"
)

// Function is a smooth convex problem given by your own code. The functions must not keep or
// change x. A proof takes their results as exact; the solver watches the lower bound along
// its iterates and returns a [BoundError] if it breaks.
type Function struct {
	Dim int
	// Func returns f(x), or +Inf outside the domain.
	Func func(x []float64) float64
	// Grad stores ∇f(x) in gradient.
	Grad func(gradient, x []float64)
	// Curvature, which may be nil, stores in c, which starts at 0, a semidefinite C(x) with
	// f(y) ≥ f(x) + ∇f(x)ᵀ(y − x) + ½(y − x)ᵀC(x)(y − x) for all y. It is not the Hessian.
	Curvature func(c *mat.SymDense, x []float64)
	// DiagonalCurvature, which may be nil, does the same for a diagonal C. If both are set,
	// C is their sum.
	DiagonalCurvature func(c, x []float64)
	// Hess, which may be nil, stores the Hessian for Auto. Otherwise Auto takes differences
	// of the gradient.
	Hess func(hessian *mat.SymDense, x []float64)
}

// Model makes the function a [Problem]. Its result is of use only to this package.
func (f Function) Model() (*model.Model, error) {
	if f.Dim <= 0 || f.Func == nil || f.Grad == nil {
		return nil, errors.New("a Function needs a positive Dim, Func and Grad")
	}
	unknown := func() (lc, smoothness float64) { return infinity, infinity }
	return &model.Model{
		Dim: f.Dim, Sign: 1, Floor: -infinity, Assumes: []string{"caller"},
		Variables: []model.Variable{{Name: "x", Length: f.Dim}},
		Constants: unknown, SmoothConstants: unknown,
		Open: func() model.Evaluator { return &caller{Function: f} },
	}, nil
}

type caller struct {
	Function
	passes int
}

func (c *caller) Passes() int { return c.passes }

func (c *caller) Evaluate(_ context.Context, p *model.Point, need model.Need) error {
	c.passes++
	p.Value = c.Func(p.X)
	p.Error = 64 * linear.Unit * math.Abs(p.Value)
	p.Curvature, p.Hessian = form.Form{Dim: c.Dim}, form.Form{Dim: c.Dim}
	if need.Grain {
		p.Error += c.grain(p)
	}
	if !need.Gradient || !run.IsFinite(p.Value) {
		return nil
	}
	c.Grad(p.Gradient, p.X)
	if need.Curvature && c.Curvature != nil {
		p.Curvature.Terms = append(p.Curvature.Terms, c.explicit(c.Curvature, p.X))
	}
	if need.Curvature && c.DiagonalCurvature != nil {
		weights := make([]float64, c.Dim)
		if c.DiagonalCurvature(weights, p.X); !(slices.Min(weights) >= 0) {
			return errors.New("DiagonalCurvature gave an entry that is negative or NaN")
		}
		p.Curvature.Terms = append(p.Curvature.Terms, form.DiagonalTerm(weights))
	}
	if need.Hessian && c.Hess != nil {
		p.Hessian.Terms = []form.Term{c.explicit(c.Hess, p.X)}
	} else if need.Hessian {
		p.Hessian.Terms = []form.Term{&form.Operator{Dim: c.Dim, Product: c.differences(p)}}
	}
	return nil
}

// grain is what f changes by when x moves by a few units in the last place.
func (c *caller) grain(p *model.Point) float64 {
	moved, change := make([]float64, c.Dim), 0.0
	for _, signs := range [][2]float64{{1, 1}, {-1, -1}, {1, -1}, {-1, 1}} {
		for j, x := range p.X {
			moved[j] = x * (1 + 16*linear.Unit*signs[j%2])
		}
		if value := c.Func(moved); run.IsFinite(value) {
			change = max(change, math.Abs(value-p.Value))
		}
	}
	return change
}

func (c *caller) explicit(fill func(*mat.SymDense, []float64), x []float64) *form.Explicit {
	entries := linear.Make(c.Dim * c.Dim)
	fill(mat.NewSymDense(c.Dim, entries), x)
	for i := range c.Dim {
		for j := range i {
			entries[i*c.Dim+j] = entries[j*c.Dim+i]
		}
	}
	return &form.Explicit{Scale: 1, Entries: entries}
}

// differences returns products with the Hessian as (∇f(x + hv) − ∇f(x))/h.
func (c *caller) differences(p *model.Point) func(dst, v []float64) {
	return func(dst, v []float64) {
		length, reach := floats.Norm(v, 2), 0.0
		if clear(dst); length == 0 {
			return
		}
		for j, x := range p.X {
			reach += math.Abs(x * v[j] / length)
		}
		h, moved := 1e-7*(1e-2+reach)/length, slices.Clone(p.X)
		kernel.Axpy(h, v, moved)
		c.passes++
		c.Grad(dst, moved)
		for j := range dst {
			dst[j] = (dst[j] - p.Gradient[j]) / h
		}
	}
}
