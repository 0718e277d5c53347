package groupwise

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

// face holds the variables that are off all kinks and bounds. There each norm N = ‖s∘z‖ is smooth,
// with the gradient v = s²∘z/N and the Hessian diag(s²/N) − vvᵀ/N.
type face struct {
	*subproblem
	free []int
	// own is s²/N, and lean is v/√N. Both are 0 off the face.
	own, lean []float64
	// active lists the norms that are not 0.
	active []block
}

func (s *subproblem) face() face {
	f := face{subproblem: s, own: make([]float64, len(s.z)), lean: make([]float64, len(s.z))}
	for _, b := range s.blocks {
		size := 0.0
		if b.Scales != nil {
			if size = b.Value(s.z); size == 0 {
				continue
			}
			f.active = append(f.active, b)
		}
		for p, i := range b.Members {
			if s.hinges[i].AtBreak(s.z[i]) {
				continue
			}
			if f.free = append(f.free, i); size > 0 {
				f.own[i] = b.Scales[p] * b.Scales[p] / size
				f.lean[i] = f.own[i] * s.z[i] / math.Sqrt(size)
			}
		}
	}
	slices.Sort(f.free)
	return f
}

// followFace takes a Newton step, solved to about the given share of the residual.
func (s *subproblem) followFace(residual []float64, share float64) {
	// The norms' Hessians change along the step, so more digits would be wasted.
	const finest = 0.01
	f := s.face()
	if s.dense != nil {
		f.advance(f.byCholesky(residual))
	} else {
		f.advance(f.byIteration(residual, max(share/2, finest)))
	}
}

func (f face) byCholesky(residual []float64) []float64 {
	m := system.Dense{K: f.dense.K, Entries: slices.Clone(f.dense.Entries)}
	for _, b := range f.active {
		for _, i := range b.Members {
			row := m.Row(i)
			for _, j := range b.Members {
				if j != i {
					row[j] -= f.lean[i] * f.lean[j]
				}
			}
			row[i] += max(f.own[i]-f.lean[i]*f.lean[i], 0)
		}
	}
	return m.Solve(f.free, residual)
}

// byIteration runs conjugate gradients. The preconditioner has the norms' Hessians and H's diagonal.
func (f face) byIteration(rhs []float64, share float64) []float64 {
	// A direction of less curvature, relative to the preconditioner, is nearly null.
	const mostSteps, leastBend = 200, 1e-10
	k := len(rhs)
	solution, residual, scaled, direction, inverse := make([]float64, k), slices.Clone(rhs), make([]float64, k), make([]float64, k), make([]float64, k)
	for _, i := range f.free {
		inverse[i] = 1 / (f.diagonal[i] + f.own[i])
	}
	size := f.precondition(direction, residual, inverse)
	for step, goal := 0, share*share*size; step < mostSteps && size > goal; step++ {
		f.interrupt()
		f.stiff = f.stiff || step == mostSteps-1
		f.curve(f.image, direction)
		bend := kernel.Dot(f.image, direction)
		if kernel.Axpy(size/max(bend, leastBend*size), direction, solution); !(bend > leastBend*size) {
			break
		}
		kernel.Axpy(-size/bend, f.image, residual)
		next := f.precondition(scaled, residual, inverse)
		kernel.Axpy(next/size, direction, scaled)
		direction, scaled, size = scaled, direction, next
	}
	return solution
}

// curve multiplies by the Hessian on the face.
func (f face) curve(dst, v []float64) {
	f.mul(dst, v)
	for _, b := range f.active {
		along := 0.0
		for _, i := range b.Members {
			along += f.lean[i] * v[i]
		}
		for _, i := range b.Members {
			dst[i] += f.own[i]*v[i] - along*f.lean[i]
		}
	}
}

// precondition inverts each group's diagonal − lean·leanᵀ by the formula of Sherman and Morrison,
// and returns dstᵀresidual.
func (f face) precondition(dst, residual, inverse []float64) float64 {
	for i, entry := range inverse {
		dst[i] = entry * residual[i]
	}
	for _, b := range f.active {
		// rest is 1 − Σlean²·inverse without cancellation, since Σlean²/own = 1.
		var along, rest float64
		for _, i := range b.Members {
			if f.own[i] > 0 {
				along, rest = along+f.lean[i]*dst[i], rest+f.lean[i]*f.lean[i]/f.own[i]*f.diagonal[i]*inverse[i]
			}
		}
		for _, i := range b.Members {
			dst[i] += along / rest * inverse[i] * f.lean[i]
		}
	}
	return kernel.Dot(dst, residual)
}

// advance moves against the solution. A variable stops at its next break, and a group that would
// turn round stops at 0. If that gains nothing it tries shorter steps, down to the first stop and below.
func (f face) advance(solution []float64) {
	for length := range system.ProjectedLengths(f.project(solution, 1)) {
		f.project(solution, length)
		f.mul(f.image, f.step)
		if gain := -kernel.Dot(f.slope, f.step) - kernel.Dot(f.image, f.step)/2 - f.change(f.z, f.to); gain > 0 {
			f.gain += gain
			copy(f.z, f.to)
			kernel.Axpy(1, f.image, f.slope)
			return
		}
	}
}

// project sets the move for a length, and returns the length of the first stop, up to 1.
func (f face) project(solution []float64, length float64) (first float64) {
	const past = 1 + 1e-14
	first = 1
	copy(f.to, f.z)
	for _, i := range f.free {
		lo, hi := f.hinges[i].Piece(f.z[i], 0)
		if f.to[i] = min(max(f.z[i]-length*solution[i], lo), hi); f.to[i] == lo || f.to[i] == hi {
			first = min(first, past*(f.z[i]-f.to[i])/solution[i])
		}
	}
	for _, b := range f.active {
		var size, fall float64
		for _, i := range b.Members {
			size, fall = size+f.lean[i]*f.z[i], fall+f.lean[i]*solution[i]
		}
		if length*fall >= size {
			first = min(first, past*size/fall)
			for _, i := range b.Members {
				f.to[i] = 0
			}
		}
	}
	copy(f.step, f.to)
	kernel.Axpy(-1, f.z, f.step)
	return first
}
