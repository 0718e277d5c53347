package kkt

import (
	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
)

// Solve replaces a by x, and b by u. A rough solution keeps the regularisation, if that did no harm last time.
func (s *System) Solve(a, b []float64, rough bool) {
	const mostTries = 4
	s.arena.Reset()
	rhs, r := s.arena.Floats(len(s.norms)), s.regularisation
	copy(rhs, a)
	s.eachRow(func(at, i int) { rhs[at] = b[i] })
	solution := s.arena.Floats(len(rhs))
	linear.Of(s.norms).Multiply(solution, rhs, 0)
	whole := s.dot(solution, solution)
	for _, i := range s.folded {
		s.J.AddRow(rhs, s.foldedWeight(i)*b[i], int(i))
		size := s.rowNorm(int(i)) * b[i]
		whole += size * size
	}
	s.precondition(solution, rhs)
	for try := 1; !rough || r.steps > 0; try++ {
		residual := s.residual(solution, rhs)
		if try == mostTries || s.Definite || !s.isUnstable(solution, residual, whole) || !r.raise() {
			s.refine(solution, residual, whole)
			break
		}
		r.steps, rough = 0, false
		s.factorise()
		s.precondition(solution, rhs)
	}
	copy(a, solution)
	for _, i := range s.folded {
		b[i] = (s.J.Dot(int(i), a) - b[i]) * s.foldedWeight(i)
	}
	for i, absent := range s.Absent {
		if absent {
			b[i] = 0
		}
	}
	s.eachRow(func(at, i int) { b[i] = solution[at] })
}

// residual returns that of a solution, weighed by the norms.
func (s *System) residual(solution, rhs []float64) []float64 {
	residual := s.mul(solution)
	for i, norm := range s.norms {
		residual[i] = norm * (rhs[i] - residual[i])
	}
	return residual
}

// isUnstable reports whether rounding in the factor has left a large residual, which the
// regularisation does not explain. It also finds which share is to blame for the rest.
func (s *System) isUnstable(solution, residual []float64, whole float64) bool {
	const large = 1e-2
	if s.metric != nil {
		return false
	}
	n, r, part := s.J.Width, s.regularisation, s.arena.Floats(len(solution))
	for j, added := range s.factor.added {
		part[j] = s.norms[j] * added * solution[j]
	}
	for at := n; at < len(part); at++ {
		part[at] = 0
		if s.weights[at] > 0 {
			part[at] = s.norms[at] * (s.d[at] - 1/s.weights[at]) * solution[at]
		}
	}
	explained := s.dot(part, part)
	r.blamed = ofVariables
	if 2*kernel.Dot(part[:n], part) < explained {
		r.blamed = ofRows
	}
	kernel.Axpy(-1, residual, part)
	noise := s.dot(part, part)
	r.noisy = !(noise <= explained)
	return r.noisy && !(noise <= large*large*whole)
}

// refine takes steps of the generalised conjugate residual method.
func (s *System) refine(solution, residual []float64, whole float64) {
	const mostSteps, mostSlow, slow, leastGain = 12, 2, 0.64, 1e-3
	accuracy := 1e-6
	if s.factor.tooLarge {
		accuracy = inexactStep
	}
	goal, left := min(accuracy*accuracy*whole, s.Accuracy*s.Accuracy), s.dot(residual, residual)
	var steps, images [mostSteps][]float64
	count := 0
	for slowSteps := 0; count < mostSteps && left > goal && slowSteps < mostSlow; count++ {
		step := s.arena.Floats(len(residual))
		for i, norm := range s.norms {
			step[i] = 0
			if norm > 0 {
				step[i] = residual[i] / norm
			}
		}
		s.precondition(step, step)
		image := s.mul(step)
		linear.Of(s.norms).Multiply(image, image, 0)
		for k, earlier := range images[:count] {
			along := s.dot(image, earlier) / s.dot(earlier, earlier)
			kernel.Axpy(-along, earlier, image)
			kernel.Axpy(-along, steps[k], step)
		}
		square, product := s.dot(image, image), s.dot(image, residual)
		// A step that gains next to nothing is mostly noise, magnified.
		if !(product/square*product > leastGain*left) {
			break
		}
		kernel.Axpy(product/square, step, solution)
		kernel.Axpy(-product/square, image, residual)
		before := left
		steps[count], images[count], left = step, image, s.dot(residual, residual)
		if left > slow*before {
			slowSteps++
		}
	}
	s.regularisation.steps = count
}

func (s *System) dot(v, w []float64) float64 {
	shared, own := kernel.Dot(v[:s.J.Width+len(s.kept)], w), 0.0
	s.eachBlock(func(at int, b *Block) {
		if sum := kernel.Dot(v[at:][:b.Map.N], w[at:]); b.Map.Split != nil {
			own += sum
		} else {
			shared += sum
		}
	})
	return shared + s.Split.SumOf(own)
}

// precondition solves the regularised system. The two vectors may be the same.
func (s *System) precondition(solution, rhs []float64) {
	n, factored := s.J.Width, s.J.Width+len(s.kept)
	copy(solution, rhs)
	x := solution[:n]
	s.eachBlock(func(at int, b *Block) {
		weighted := linear.Borrow(b.Map.N)
		defer weighted.Release()
		linear.Of(s.weights[at:]).Multiply(weighted.Floats, solution[at:], 0)
		b.Map.AddPull(x, linear.Of(weighted.Floats))
	})
	if s.metric != nil {
		s.solveEliminated(x, solution[n:factored])
	} else {
		unknowns := s.arena.Floats(len(s.factor.diagonal))
		clear(unknowns[copy(unknowns, solution[:factored]):])
		s.factor.Solve(unknowns)
		copy(solution[:factored], unknowns)
	}
	for j, at := range s.On.Position {
		if at < 0 {
			x[j] = 0
		}
	}
	for at := n; at < factored; at++ {
		if s.weights[at] == 0 {
			solution[at] = 0
		}
	}
	s.eachBlock(func(at int, b *Block) {
		u, image := solution[at:][:b.Map.N], linear.Borrow(b.Map.N)
		defer image.Release()
		b.Map.Apply(image.Floats, x, linear.Vec{Scale: -1, Values: u}, nil)
		linear.Of(s.weights[at:]).Multiply(u, image.Floats, 0)
	})
}

// solveEliminated solves by the metric, in place.
func (s *System) solveEliminated(x, u []float64) {
	weights := s.weights[len(x):]
	for k, b := range u {
		s.rows.AddRow(x, weights[k]*b, k)
	}
	s.On.Spread(x, s.metric.Solve(form.All(len(s.On.Members)).Members, s.On.Gather(x)))
	for k, b := range u {
		u[k] = weights[k] * (s.rows.Dot(k, x) - b)
	}
}

// mul returns the matrix times v.
func (s *System) mul(v []float64) []float64 {
	n, product := s.J.Width, s.arena.Floats(len(v))
	x, top := v[:n], product[:n]
	form.Form{Dim: n, Terms: s.Form.Terms}.Mul(top, x)
	for j, entry := range s.diagonal {
		top[j] += entry * x[j]
	}
	for k := range s.kept {
		columns, values := s.rows.Row(k)
		u, sum := v[n+k], 0.0
		for q, j := range columns {
			sum += values[q] * x[j]
			top[j] += values[q] * u
		}
		product[n+k] = sum
	}
	s.eachBlock(func(at int, b *Block) {
		b.Map.AddPull(top, linear.Of(v[at:][:b.Map.N]))
		b.Map.Apply(product[at:][:b.Map.N], x, linear.Vec{}, nil)
	})
	s.addCliques(product, v)
	for at := n; at < len(v); at++ {
		product[at] -= s.d[at] * v[at]
		if s.weights[at] == 0 {
			product[at] = 0
		}
	}
	return product
}
