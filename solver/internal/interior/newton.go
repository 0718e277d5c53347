package interior

import (
	"cmp"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/internal/parallel"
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
	// findsProducts asks for the direction's products.
	findsProducts bool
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
	// a is scratch, with an entry for each variable and for the centre of each long cone.
	a []float64
	// typical is the μ of the problem's own scale.
	typical float64
	// hessianChanged says that a constant one has, since the last factor.
	hessianChanged bool
}

func newNewtonSystem(r *run.Run, p *conic.Programme, precise bool) *newtonSystem {
	s := &newtonSystem{Programme: p}
	s.values.D = linear.Make(p.Rows())
	s.cones = newScaledRows(p, s.values.D)
	width := s.cones.j.Width
	s.a, s.values.Diagonal = linear.Make(width), linear.Make(width)
	if precise {
		s.values.Errors = linear.Make(width)
	}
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
	return s
}

// equilibrate finds the scales. Another core analyses the system meanwhile, where its pattern is known.
func (s *newtonSystem) equilibrate(z *iterate, hessian form.Form) (scales equilibrate.Scales) {
	at := z.forScales(hessian)
	tasks := []func(){func() { scales = equilibrate.Find(s.Programme, at) }}
	if system, ok := s.linearSystem.(writtenOut); ok && len(s.Blocks) == 0 && s.Source.Quadratic && !system.Precise {
		tasks = append(tasks, func() { system.Analyse(hessian) })
	}
	parallel.For(len(tasks), func(k int) { tasks[k]() })
	s.Scale, s.RowScale = slices.Concat(scales.Variables, make([]float64, len(s.a)-s.Dim)), slices.Clone(scales.Rows)
	s.values.Scale, s.values.RowScale, s.typical = s.Scale, s.RowScale, scales.Mu
	return scales
}

func isUnlimited(b *conic.Block) bool {
	return b.Role == model.Constraint || b.Role == model.Definition
}

// linearise sets the values of the system at an iterate. The proximal weights keep a step near it, in
// the variables and in the multipliers.
func (s *newtonSystem) linearise(z *iterate, hessian form.Form, proximal [2]float64) {
	v := &s.values
	inChunks(chunksOfRows(s.Programme), s.Rows(), aiming{s: s, z: z}, aiming.weigh)
	for i := 0; proximal[1] > 0 && i < s.Limits; i++ {
		if !s.IsKink(i) {
			v.D[i] += proximal[1] / s.RowScale[i]
		}
	}
	for _, i := range z.absent {
		v.D[i] = infinity
	}
	kernel.Scale(v.Diagonal[:s.Dim], proximal[0], s.Scale)
	if v.Errors != nil {
		copy(v.Errors, z.at.GradientError)
	}
	for k := range v.Blocks {
		v.Blocks[k].Map = z.at.Rows[k].Jacobian
	}
	s.cones.scale(z, v, s.Scale, s.RowScale)
	v.Definite = false
	v.Unchanged = s.Source.Quadratic && len(v.Form.Terms) == len(hessian.Terms) && !s.hessianChanged
	s.hessianChanged = false
	v.Form, v.Accuracy = hessian, solveAccuracy*z.mu()*math.Sqrt((z.degree+1)/s.typical)
}

// weigh sets the D of the scalar rows.
func (a aiming) weigh(c chunk) {
	clear(c.of(a.s.values.D))
	for k := range a.z.sides {
		side := &a.z.sides[k]
		for c := range side.rows.within(c.lo, c.hi) {
			d, slack, inverse := c.of(a.s.values.D), c.of(side.slack), c.of(side.inverse)
			for i, dual := range c.of(side.dual) {
				inverse[i] = 0
				if dual > 0 {
					inverse[i] = 1 / dual
					d[i] += slack[i] * inverse[i]
				}
			}
		}
	}
}

func (s *newtonSystem) factor() { s.Factor(s.values) }

// solve takes the right-hand sides in d.x and d.u, and replaces them by Δx and Δu. For the cones, it
// subtracts H·Δu from d.m.
func (s *newtonSystem) solve(d *direction, rough bool) {
	x := d.x[:len(s.a)]
	clear(x[s.Dim:])
	s.cones.transform(d.u)
	s.Solve(x, d.u, d.m, rough)
	s.cones.recover(d, x)
}

// direct finds Newton's direction towards a goal.
func (s *newtonSystem) direct(d *direction, z *iterate, g goal) {
	task := aiming{s, d, z, g}
	inChunks(chunksOfRows(s.Programme), s.Rows(), task, aiming.pairs)
	inChunks(chunksOfCones(s.Programme, workInCone), len(s.Cones), task, aiming.cones)
	if g.findsProducts { // What the multipliers add to the products, the slacks take back.
		d.products = z.dotWithDuals(d.p, d.m) + z.dotInCones(d.m, z.u)
	}
	kernel.Scale(d.x, -g.reduction, z.dual)
	s.cones.aimMultipliers(d, z, g)
	s.solve(d, g.mu == 0 && g.keep <= 0 && g.correction == 0 && z.degree > 0)
	s.cones.addAims(d)
	inChunks(chunksOfRows(s.Programme), s.Rows(), task, aiming.followMultipliers)
}

// aiming is the work on one direction.
type aiming struct {
	s *newtonSystem
	d *direction
	z *iterate
	goal
}

// pairs sets d.p and d.m to the changes of the slacks if the multipliers stayed, and d.u to the right-hand side.
func (a aiming) pairs(c chunk) {
	kernel.Scale(c.of(a.d.u), -a.reduction, c.of(a.z.primal))
	shrink, predictor := 1-a.keep, cmp.Or(a.predictor, a.d)
	for k := range a.z.sides {
		side := &a.z.sides[k]
		for c := range side.rows.within(c.lo, c.hi) {
			change, slack := c.of(side.change(a.d)), c.of(side.slack)
			if a.mu == 0 && a.correction == 0 {
				kernel.Scale(change, -shrink, slack)
			} else {
				last, lastU, share := c.of(side.change(predictor)), c.of(predictor.u), side.sign*a.correction
				for i, inverse := range c.of(side.inverse) {
					product := a.mu
					if share != 0 {
						product -= last[i] * (share * lastU[i])
					}
					change[i] = product*inverse - shrink*slack[i]
				}
			}
			kernel.Axpy(-side.sign, change, c.of(a.d.u))
		}
	}
}

// cones does the same for the cones.
func (a aiming) cones(c chunk) {
	z, d, rows := a.z, a.d, a.s.cones
	shrink, predictor := 1-a.keep, cmp.Or(a.predictor, d)
	for k := c.lo; k < c.hi; k++ {
		cone := &z.Cones[k]
		change, rhs := cone.Of(d.m), cone.Of(d.u)
		switch {
		case rows.aimsMultiplier(k):
			clear(change)
			continue
		case a.mu == 0 && a.correction == 0:
			clear(change)
		default:
			cone.Target(change, &rows.scalings[k], cone.Of(z.u), cone.Of(predictor.m), cone.Of(predictor.u), a.mu, a.correction)
		}
		for i, slack := range cone.Of(z.m) {
			change[i] -= shrink * slack
			rhs[i] -= change[i]
		}
	}
}

// followMultipliers adds to the changes of the slacks what Δu does to them.
func (a aiming) followMultipliers(c chunk) {
	for k := range a.z.sides {
		side := &a.z.sides[k]
		for c := range side.rows.within(c.lo, c.hi) {
			change, slack, inverse, sign := c.of(side.change(a.d)), c.of(side.slack), c.of(side.inverse), side.sign
			for i, du := range c.of(a.d.u) {
				change[i] -= sign * slack[i] * (du * inverse[i])
			}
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

// curvatureAlong returns ΔxᵀHΔx.
func (s *newtonSystem) curvatureAlong(dx []float64) float64 {
	if len(s.values.Form.Terms) == 0 {
		return 0
	}
	image := s.a[:s.Dim]
	s.values.Form.Mul(image, dx)
	return math.Abs(kernel.Dot(image, dx))
}
