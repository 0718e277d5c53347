package system

import (
	"math"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
)

// Solve sets x and each block's U. A rough solution keeps the ridges, if they did no harm last time.
func (s *Saddle) Solve(x, a []float64, rough bool) {
	s.arena.Reset()
	rhs := s.arena.Floats(len(s.norms))
	copy(rhs, a)
	for _, b := range s.blocks {
		copy(b.part(rhs), b.B)
	}
	const mostTries = 4
	solution := s.precondition(rhs)
	for try := 1; !rough || s.steps > 0; try++ {
		residual := s.residual(solution, rhs)
		if try == mostTries || !s.isUnstable(solution, residual, rhs) || !s.raise() {
			s.refine(solution, residual, rhs)
			break
		}
		s.steps, rough = 0, false
		s.factorise()
		solution = s.precondition(rhs)
	}
	copy(x, solution)
	for _, b := range s.blocks {
		b.U = b.part(solution)
	}
}

// residual returns that of a solution, weighed by the norms.
func (s *Saddle) residual(solution, rhs []float64) []float64 {
	residual := s.mul(solution)
	for i, norm := range s.norms {
		residual[i] = norm * (rhs[i] - residual[i])
	}
	return residual
}

// isUnstable reports whether rounding in the factor has left a large residual, which its ridges
// do not explain. It also finds which of them is to blame for the rest.
func (s *Saddle) isUnstable(solution, residual, rhs []float64) bool {
	const large = 1e-2
	if s.metric != nil {
		return false
	}
	part := s.arena.Zeros(len(solution))
	for at, j := range s.On.Members {
		part[j] = s.norms[j] * s.added[at] * solution[j]
	}
	variables := kernel.Dot(part[:s.h.Dim], part)
	for _, b := range s.blocks {
		for i := 0; (b.first >= 0 || b.Unlimited) && i < len(b.D); i++ {
			part[b.place+i] = -s.norms[b.place+i] * s.ridges[1] / b.Scale[i] * solution[b.place+i]
		}
	}
	ridges := s.dot(part, part)
	if s.blamed = 0; 2*variables < ridges {
		s.blamed = 1
	}
	kernel.Axpy(-1, residual, part)
	noise := s.dot(part, part)
	linear.Of(s.norms).Multiply(part, rhs, 0)
	s.noisy = !(noise <= ridges)
	return s.noisy && !(noise <= large*large*s.dot(part, part))
}

// refine takes steps of the generalised conjugate residual method, and overwrites rhs.
func (s *Saddle) refine(solution, residual, rhs []float64) {
	const mostSteps, mostSlow, slow, leastGain = 12, 2, 0.64, 1e-3
	norms, accuracy := linear.Of(s.norms), 1e-6
	if s.filled {
		accuracy = inexactStep
	}
	norms.Multiply(rhs, rhs, 0)
	whole, left := s.dot(rhs, rhs), s.dot(residual, residual)
	var steps, images [][]float64
	for slowSteps := 0; len(steps) < mostSteps && left > min(accuracy*accuracy*whole, s.Accuracy*s.Accuracy) && slowSteps < mostSlow; {
		for i, norm := range s.norms {
			if rhs[i] = 0; norm > 0 {
				rhs[i] = residual[i] / norm
			}
		}
		step := s.precondition(rhs)
		image := s.mul(step)
		norms.Multiply(image, image, 0)
		for k, earlier := range images {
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
		if steps, images, left = append(steps, step), append(images, image), s.dot(residual, residual); left > slow*before {
			slowSteps++
		}
	}
	s.steps = len(steps)
}

func (s *Saddle) dot(v, w []float64) float64 {
	return kernel.Dot(v[:s.shared], w) + s.split.SumOf(kernel.Dot(v[s.shared:], w[s.shared:]))
}

// precondition solves the system with its ridges.
func (s *Saddle) precondition(rhs []float64) []float64 {
	solution, k := s.arena.Floats(len(rhs)), len(s.On.Members)
	x, unknowns := solution[:s.h.Dim], s.arena.Zeros(max(s.unknowns, k))
	copy(x, rhs)
	for _, b := range s.blocks {
		if b.first >= 0 {
			copy(unknowns[b.first:], b.part(rhs))
			continue
		}
		linear.Of(b.weights).Multiply(b.part(solution), b.part(rhs), 0)
		b.Map.AddPull(x, linear.Of(b.part(solution)))
	}
	for at, j := range s.On.Members {
		unknowns[at] = x[j]
	}
	if s.metric != nil {
		unknowns = s.metric.Solve(form.All(k).Members, unknowns[:k])
	} else {
		s.factor.Solve(unknowns)
	}
	s.On.Spread(x, unknowns)
	for _, b := range s.blocks {
		if u := b.part(solution); b.first >= 0 {
			copy(u, unknowns[b.first:])
		} else {
			b.Map.Apply(u, x, linear.Vec{Scale: -1, Values: b.part(rhs)}, nil)
			linear.Of(b.weights).Multiply(u, u, 0)
		}
	}
	return solution
}

// mul returns the matrix times v.
func (s *Saddle) mul(v []float64) []float64 {
	product, x := s.arena.Floats(len(v)), v[:s.h.Dim]
	s.h.Mul(product[:s.h.Dim], x)
	for _, b := range s.blocks {
		u, image := b.part(v), b.part(product)
		b.Map.AddPull(product, linear.Of(u))
		b.Map.Apply(image, x, linear.Vec{}, nil)
		for i, d := range b.D {
			if image[i] -= d * u[i]; math.IsInf(d, 1) {
				image[i] = 0
			}
		}
	}
	return product
}
