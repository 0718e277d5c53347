package schur

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
)

const (
	// A solve leaves the share accuracy of its right-hand side, or else looser times the Accuracy that is asked of
	// it. More would let the variables run away where the optimum is not attained.
	accuracy, looser = 1e-6, 10
	// It takes at most mostSteps, of which mostSlow may leave more than the share slow of the squared residual.
	mostSteps, mostSlow, slow = 20, 5, 0.64
	// After one that misses its goal by the factor farShort, the Operators get the softening.
	farShort, softening = 30, 1e-10
)

// solution holds x and u, and H·u in the rows of the cones.
type solution struct{ x, u, image []float64 }

func (s *System) newSolution() solution {
	rows := len(s.values.D)
	return solution{s.arena.Zeros(s.outer.J.Width), s.arena.Zeros(rows), s.arena.Zeros(rows)}
}

func (v solution) add(factor float64, other solution) {
	kernel.Axpy(factor, other.x, v.x)
	kernel.Axpy(factor, other.u, v.u)
	kernel.Axpy(factor, other.image, v.image)
}

// Solve replaces a by x, and b by u. It subtracts H·u from the cones' entries of slacks.
func (s *System) Solve(a, b, slacks []float64, rough bool) {
	s.arena.Reset()
	found := s.newSolution()
	copy(found.x, a)
	copy(found.u, b)
	rhs := s.gather(found.x, found.u)
	s.solveOnce(found, rough)
	if !rough {
		s.refine(found, rhs)
	}
	copy(a, found.x)
	copy(b, found.u)
	for _, e := range s.cones {
		kernel.Axpy(-1, e.of(found.image), e.of(slacks))
		if e.isLeftOut {
			clear(e.of(b))
		}
	}
}

// solveOnce replaces the right-hand side in v.x and v.u by the solution.
func (s *System) solveOnce(v solution, rough bool) {
	for _, e := range s.cones {
		e.keep(v)
	}
	for _, e := range s.cones {
		e.reduce(v)
	}
	s.inner.Solve(v.x, v.u, rough)
	for _, e := range s.cones {
		e.recover(v)
	}
}

// refine takes steps of the generalised conjugate residual method. A Schur complement loses its small
// eigenvalues in rounding, which the products with an Operator keep.
func (s *System) refine(found solution, rhs []float64) {
	goal, isStep := looser*s.values.Accuracy*looser*s.values.Accuracy, s.values.Accuracy < math.Inf(1)
	if !isStep {
		goal = accuracy * accuracy * kernel.Dot(rhs, rhs)
	}
	residual := rhs
	kernel.Axpy(-1, s.mul(found), residual)
	left := kernel.Dot(residual, residual)
	var steps []solution
	var images [][]float64
	for slowSteps := 0; len(steps) < mostSteps && left > goal && slowSteps < mostSlow; {
		step := s.spread(residual)
		s.solveOnce(step, true)
		image := s.mul(step)
		for k, earlier := range images {
			along := kernel.Dot(image, earlier) / kernel.Dot(earlier, earlier)
			kernel.Axpy(-along, earlier, image)
			step.add(-along, steps[k])
		}
		length := kernel.Dot(image, residual) / kernel.Dot(image, image)
		if !(math.Abs(length) < math.Inf(1)) {
			return
		}
		found.add(length, step)
		kernel.Axpy(-length, image, residual)
		before := left
		steps, images, left = append(steps, step), append(images, image), kernel.Dot(residual, residual)
		if left > slow*before {
			slowSteps++
		}
	}
	if isStep && left > farShort*farShort*goal {
		s.softening = softening
	}
}

// weighEquations lists those that the Schur complements enter, with the norms of package kkt. The others hold by
// construction, or are the inner system's affair.
func (s *System) weighEquations() {
	v := &s.values
	s.rows, s.norms = s.rows[:0], s.norms[:0]
	for _, j := range s.inner.On.Members {
		s.norms = append(s.norms, 1/math.Sqrt(v.Scale[j]))
	}
	for _, c := range s.inner.Cliques {
		for k := 0; k < len(c.Members) && c.OfRows; k++ {
			s.rows = append(s.rows, c.Members[k])
		}
	}
	slices.Sort(s.rows)
	s.rows = slices.DeleteFunc(slices.Compact(s.rows), func(i int32) bool { return math.IsInf(v.D[i], 1) })
	for _, i := range s.rows {
		s.norms = append(s.norms, math.Sqrt(v.RowScale[i])/(1+v.D[i]*v.RowScale[i]))
	}
}

// gather returns the entries of those equations, weighed by the norms.
func (s *System) gather(ofVariables, ofRows []float64) []float64 {
	members, part := s.inner.On.Members, s.arena.Floats(len(s.norms))
	for k, j := range members {
		part[k] = ofVariables[j]
	}
	for k, i := range s.rows {
		part[len(members)+k] = ofRows[i]
	}
	kernel.Multiply(part, 1, part, s.norms)
	return part
}

// spread undoes gather.
func (s *System) spread(part []float64) solution {
	members, v := s.inner.On.Members, s.newSolution()
	for k, j := range members {
		v.x[j] = part[k] / s.norms[k]
	}
	for k, i := range s.rows {
		v.u[i] = part[len(members)+k] / s.norms[len(members)+k]
	}
	return v
}

// mul returns the left-hand sides of those equations, gathered.
func (s *System) mul(v solution) []float64 {
	j, values := s.inner.J, &s.values
	top, bottom := s.arena.Floats(j.Width), s.arena.Floats(len(v.u))
	form.Form{Dim: j.Width, Terms: values.Form.Terms}.Mul(top, v.x)
	j.AddMulT(top, v.u)
	for _, b := range values.Blocks {
		b.Map.AddPull(top, linear.Of(v.u[b.First:][:b.Map.N]))
	}
	for _, k := range s.inner.On.Members {
		top[k] += values.Diagonal[k] * v.x[k]
	}
	for _, i := range s.rows {
		bottom[i] = j.Dot(int(i), v.x) - values.D[i]*v.u[i] - v.image[i]
	}
	return s.gather(top, bottom)
}
