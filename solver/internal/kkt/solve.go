package kkt

import (
	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
)

const (
	// A solve may leave the share accuracy of its right-hand side, and a rough one roughness times as much.
	accuracy, roughness = 1e-6, 100
)

// Solve replaces a by x, and b by u. A rough solution is not checked, if the last check found it good enough.
func (s *System) Solve(a, b []float64, rough bool) {
	s.arena.Reset()
	solution := s.arena.Floats(len(s.norms))
	copy(solution, a)
	s.gather(solution, b)
	if rough && !s.regularisation.isCoarse {
		s.fold(solution, b)
		s.precondition(solution, solution)
	} else {
		rhs := solution
		solution = s.arena.Floats(len(rhs))
		kernel.Multiply(solution, 1, s.norms, rhs)
		whole := s.dot(solution, solution) + s.fold(rhs, b)
		s.precondition(solution, rhs)
		s.improve(solution, rhs, whole, rough)
	}
	copy(a, solution)
	for k := range s.folded {
		row := &s.folded[k]
		b[row.index] = (row.value*a[row.column] - b[row.index]) * row.weight
	}
	for _, i := range s.absent {
		b[i] = 0
	}
	s.scatter(b, solution)
}

// fold adds the right-hand sides of the folded rows to those of their variables, and returns their squared norm.
func (s *System) fold(rhs, b []float64) (squares float64) {
	for k := range s.folded {
		row := &s.folded[k]
		own := b[row.index]
		rhs[row.column] += row.weight * own * row.value
		squares += row.squaredNorm * own * own
	}
	return squares
}

// improve factors again while rounding spoils the solution, and then refines it. Whole is the
// squared norm of the right-hand side.
func (s *System) improve(solution, rhs []float64, whole float64, rough bool) {
	const mostTries = 4
	r, share := s.regularisation, accuracy
	if s.factor.tooLarge {
		share = inexactStep
	}
	goal := min(share*share*whole, s.Accuracy*s.Accuracy)
	roughGoal := min(roughness*roughness*goal, inexactStep*inexactStep*whole)
	if rough {
		goal = roughGoal
	}
	for try := 1; ; try++ {
		residual := s.residual(solution, rhs)
		left := s.dot(residual, residual)
		r.steps, r.isCoarse = 0, !(left <= roughGoal)
		if left <= goal {
			return
		}
		if try == mostTries || s.Definite || !s.isUnstable(solution, residual, whole) || !r.raise() {
			s.refine(solution, residual, goal)
			return
		}
		s.factorise()
		s.precondition(solution, rhs)
	}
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
func (s *System) refine(solution, residual []float64, goal float64) {
	const mostSteps, mostSlow, slow, leastGain = 12, 2, 0.64, 1e-3
	left := s.dot(residual, residual)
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
		// A step that gains next to nothing is mostly noise, magnified. One that gains more than is left has underflowed.
		if gain := product / square * product; !(gain > leastGain*left && gain < 2*left) {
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
		s.solveFactored(solution[:factored])
	}
	for _, j := range s.fixed {
		x[j] = 0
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

// solveFactored solves in place. The unknowns that the assembly adds have no right-hand side.
func (s *System) solveFactored(v []float64) {
	if len(v) == len(s.factor.diagonal) {
		s.factor.Solve(v)
		return
	}
	unknowns := s.arena.Floats(len(s.factor.diagonal))
	clear(unknowns[copy(unknowns, v):])
	s.factor.Solve(unknowns)
	copy(v, unknowns)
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
		if kernel.IsLongRun(columns) {
			product[n+k] = kernel.Dot(values, x[columns[0]:])
			kernel.Axpy(u, values, top[columns[0]:])
			continue
		}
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
