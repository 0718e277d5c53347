package interior

import (
	"cmp"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/conic"
	"github.com/local-curvature/lcdc/solver/internal/equilibrate"
	"github.com/local-curvature/lcdc/solver/internal/kkt"
	"github.com/local-curvature/lcdc/solver/internal/run"
)

// goal says what a direction is to reach: products equal to mu, with a share of the residuals removed.
type goal struct {
	mu, reduction float64
	// keep is a share of the present products that is added to mu.
	keep float64
	// correction is the share of the predictor's second-order term that is allowed for.
	correction float64
	predictor  *direction
}

// newtonSystem finds directions. Eliminating the slacks leaves J·Δx − D·Δu = b for each row, where a
// scalar one has D = p/above + m/below.
type newtonSystem struct {
	*conic.Programme
	linearSystem
	// On holds the variables that may move.
	On *form.Subset
	// Scale and RowScale are the programme's own, whatever the last factor has taken.
	Scale, RowScale []float64
	values          kkt.Values
	cones           *scaledRows
	// a has an entry for each variable, and for the centre of each long cone.
	a []float64
	// typical is the μ of the problem's own scale.
	typical float64
	// hessianChanged says that a constant one has, since the last factor.
	hessianChanged bool
}

func newNewtonSystem(r *run.Run, p *conic.Programme, scales equilibrate.Scales, precise bool) *newtonSystem {
	s := &newtonSystem{Programme: p, typical: scales.Mu}
	s.values.D = linear.Make(p.Rows())
	s.cones = newScaledRows(p, s.values.D)
	width := s.cones.j.Width
	s.a, s.values.Diagonal, s.values.Errors = linear.Make(width), linear.Make(width), linear.Make(width)
	absent := make([]bool, p.Rows())
	for i := range absent {
		absent[i] = p.IsAbsent(i)
	}
	for k, b := range p.Blocks {
		for i := range b.N {
			absent[b.First+i] = true
		}
		s.values.Blocks = append(s.values.Blocks, kkt.Block{First: b.First, Unlimited: isUnlimited(&p.Blocks[k])})
	}
	members := make([]int, 0, width)
	for j := range width {
		if j >= p.Dim || !p.IsFixed(j) {
			members = append(members, j)
		}
	}
	s.On = form.NewSubset(width, members).Watched(r)
	s.linearSystem = newLinearSystem(kkt.Structure{J: s.cones.j, Absent: absent, On: s.On, Split: p.Split, Precise: precise}, s.cones.operators)
	s.Scale, s.RowScale = slices.Concat(scales.Variables, make([]float64, width-p.Dim)), slices.Clone(scales.Rows)
	s.values.Scale, s.values.RowScale = s.Scale, s.RowScale
	return s
}

func isUnlimited(b *conic.Block) bool {
	return b.Role == model.Constraint || b.Role == model.Definition
}

// linearise sets the values of the system at an iterate. The proximal weights keep a step near it, in
// the variables and in the multipliers.
func (s *newtonSystem) linearise(z *iterate, hessian form.Form, proximal [2]float64) {
	v := &s.values
	for i := range v.D {
		d := 0.0
		switch {
		case s.IsAbsent(i):
			d = infinity
		case proximal[1] > 0 && i < s.Limits && !s.IsKink(i):
			d = proximal[1] / s.RowScale[i]
		}
		if z.above[i] > 0 {
			d += z.p[i] / z.above[i]
		}
		if z.below[i] > 0 {
			d += z.m[i] / z.below[i]
		}
		v.D[i] = d
	}
	kernel.Scale(v.Diagonal[:s.Dim], proximal[0], s.Scale)
	copy(v.Errors, z.at.GradientError)
	for k := range v.Blocks {
		v.Blocks[k].Map = z.at.Rows[k].Jacobian
	}
	s.cones.scale(z, v, s.Scale, s.RowScale)
	v.Definite = false
	v.Unchanged = s.Source.Quadratic && len(v.Form.Terms) == len(hessian.Terms) && !s.hessianChanged
	s.hessianChanged = false
	v.Form, v.Accuracy = hessian, solveAccuracy*z.mu()/math.Sqrt(s.typical)
}

func (s *newtonSystem) factor() { s.Factor(s.values) }

// solve takes the right-hand sides in d.x and d.u, and replaces them by Δx and Δu. For the cones, it
// subtracts H·Δu from d.m.
func (s *newtonSystem) solve(d *direction, rough bool) {
	clear(s.a[copy(s.a, d.x):])
	s.cones.transform(d.u)
	s.Solve(s.a, d.u, d.m, rough)
	copy(d.x, s.a)
	s.cones.recover(d, s.a)
}

// direct finds Newton's direction towards a goal.
func (s *newtonSystem) direct(d *direction, z *iterate, g goal) {
	// At first, d.p and d.m hold the changes of the slacks if the multipliers stayed.
	shrink, predictor := 1-g.keep, cmp.Or(g.predictor, d)
	for i, residual := range z.primal {
		ofAbove, ofBelow, dp, dm := g.mu, g.mu, 0.0, 0.0
		if g.correction > 0 {
			change := g.correction * predictor.u[i]
			ofAbove, ofBelow = g.mu+predictor.p[i]*change, g.mu-predictor.m[i]*change
		}
		if z.above[i] > 0 {
			dp = ofAbove/z.above[i] - shrink*z.p[i]
		}
		if z.below[i] > 0 {
			dm = ofBelow/z.below[i] - shrink*z.m[i]
		}
		d.p[i], d.m[i], d.u[i] = dp, dm, dp-dm-g.reduction*residual
	}
	for k := range z.Cones {
		cone := &z.Cones[k]
		if s.cones.aimsMultiplier(k) {
			continue
		}
		cone.Target(cone.Of(d.m), s.cones.scalings[k], cone.Of(z.u), cone.Of(predictor.m), cone.Of(predictor.u), g.mu, g.correction)
		for i := cone.First; i < cone.End; i++ {
			d.m[i] -= shrink * z.m[i]
			d.u[i] -= d.m[i]
		}
	}
	// What the multipliers add to the products, the slacks take back.
	d.products = z.Dot(d.p, z.above) + z.Dot(d.m, z.below)
	for k := range z.Cones {
		d.products += z.Cones[k].Dot(d.m, z.u)
	}
	kernel.Scale(d.x, -g.reduction, z.dual)
	s.cones.aimMultipliers(d, z, g)
	s.solve(d, g.mu == 0 && g.keep == 0 && z.degree > 0)
	s.cones.addAims(d)
	for i, change := range d.u {
		if z.above[i] > 0 {
			d.p[i] += z.p[i] * (change / z.above[i])
		}
		if z.below[i] > 0 {
			d.m[i] -= z.m[i] * (change / z.below[i])
		}
	}
}

// sizeOf measures a gradient in the units of the variables.
func (s *newtonSystem) sizeOf(gradient []float64) (size float64) {
	for j, g := range gradient {
		size += math.Abs(g) / math.Sqrt(s.Scale[j])
	}
	return size
}

// bend returns ΔxᵀHΔx.
func (s *newtonSystem) bend(dx []float64) float64 {
	if len(s.values.Form.Terms) == 0 {
		return 0
	}
	image := s.a[:s.Dim]
	s.values.Form.Mul(image, dx)
	return math.Abs(kernel.Dot(image, dx))
}
