package groupwise

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

// subproblem minimises gᵀ(z − x) + ½(z − x)ᵀH(z − x) plus the penalty. Proximal steps find the face
// on which the answer lies, and Newton steps on the face settle it.
type subproblem struct {
	*hessian
	blocks []block
	hinges []model.Hinge
	// z is the point so far, slope the gradient of the quadratic there, and gain the decrease.
	z, slope  []float64
	gain      float64
	interrupt func()
	// sparse says that H has a cheap factor, and stiff that conjugate gradients have run out of steps.
	sparse, stiff bool

	// stiffness holds the multiples of the diagonal with which proximal steps last succeeded.
	stiffness []float64
	// to, step and image are memory for a move.
	to, step, image []float64
}

// fallback offers a variable without curvature a step of about its own size.
func (s *subproblem) fallback(i int) float64 {
	if s.slope[i] == 0 {
		return 1
	}
	return max(math.Abs(s.slope[i])/(1+math.Abs(s.z[i])), system.Tiny)
}

// solve stops when the residual has fallen to a share of the first. It is content with less once
// every norm's excess is below enough.
func (s *subproblem) solve(share, enough float64) {
	// Each step lowers the residual by at least this much, if it can.
	const mostRounds, leastFall = 50, 0.1
	k := len(s.z)
	s.to, s.step, s.image, s.stiffness = slices.Clone(s.z), make([]float64, k), make([]float64, k), make([]float64, len(s.blocks))
	residual := make([]float64, k)
	first, excess := s.residual(residual)
	goal := first * max(share, min(leastFall, enough/excess))
	for round, size := 0, first; round < mostRounds && size > goal; round++ {
		s.interrupt()
		before, last := s.gain, size
		s.descend()
		if size, _ = s.residual(residual); size > goal {
			s.followFace(residual, goal/size)
			size, _ = s.residual(residual)
		}
		if s.gain == before && size >= last || s.sparse && s.stiff {
			break
		}
	}
}

// settle solves for the variables without any penalty, given the others. It ends the subproblem.
func (s *subproblem) settle(watch form.Watch) {
	var bare form.Subset
	for _, b := range s.blocks {
		i := b.Members[0]
		if lo, hi := s.hinges[i].Piece(s.z[i], 0); b.Scales == nil && s.own[i] == 0 && math.IsInf(lo, -1) && math.IsInf(hi, 1) {
			bare.Members = append(bare.Members, i)
		}
	}
	if len(bare.Members) > system.MostBare {
		return
	}
	for at, change := range system.Settle(s.rest, bare.Members, bare.Gather(s.slope), watch) {
		s.z[bare.Members[at]] -= change
	}
}

// residual writes the least subgradient, and returns its length in the diagonal metric and the
// largest excess of a norm.
func (s *subproblem) residual(dst []float64) (size, worst float64) {
	for _, b := range s.blocks {
		excess, _ := residualOf(dst, b, s.hinges, 1, s.z, s.slope)
		worst = max(worst, excess)
	}
	for i, r := range dst {
		size += r / s.diagonal[i] * r
	}
	return math.Sqrt(size), worst
}

// change returns how much the penalty rises between two points.
func (s *subproblem) change(from, to []float64) (change float64) {
	for _, b := range s.blocks {
		change += s.changeOf(b, from, to)
	}
	return change
}

func (s *subproblem) changeOf(b block, from, to []float64) (change float64) {
	for _, i := range b.Members {
		change += s.hinges[i].Change(from[i], to[i])
	}
	if b.Scales != nil {
		change += b.Change(from, to)
	}
	return change
}

// descend is block coordinate descent. Where H is known by its products alone, all blocks move at once.
func (s *subproblem) descend() {
	const sweeps = 4
	copy(s.to, s.z)
	for range sweeps {
		if s.dense == nil && len(s.blocks) > 0 {
			s.proximalStep(s.blocks, &s.stiffness[0])
		}
		for at := 0; s.dense != nil && at < len(s.blocks); at++ {
			s.proximalStep(s.blocks[at:at+1], &s.stiffness[at])
		}
	}
}

// proximalStep moves some blocks, with a multiple of the diagonal in place of H. It raises the
// multiple until that is at least the curvature along the step.
func (s *subproblem) proximalStep(blocks []block, stiffness *float64) {
	const mostTries, relaxation, caution = 30, 0.7, 1.2
	*stiffness = max(1, relaxation**stiffness)
	for range mostTries {
		var assumed, linear float64
		for _, b := range blocks {
			s.minimise(b, *stiffness)
			for _, i := range b.Members {
				s.step[i] = s.to[i] - s.z[i]
				assumed, linear = assumed+s.diagonal[i]*s.step[i]*s.step[i], linear+s.slope[i]*s.step[i]
			}
			linear += s.changeOf(b, s.z, s.to)
		}
		if !(assumed > 0) {
			return
		}
		bend := s.bend(blocks)
		if bend <= caution**stiffness*assumed {
			s.commit(blocks, max(-linear-bend/2, 0))
			return
		}
		*stiffness = caution * bend / assumed
	}
}

// bend returns stepᵀH·step for a step of some blocks.
func (s *subproblem) bend(blocks []block) (bend float64) {
	if s.dense == nil {
		s.mul(s.image, s.step)
		return kernel.Dot(s.image, s.step)
	}
	for _, i := range blocks[0].Members {
		row := s.dense.Row(i)
		for _, j := range blocks[0].Members {
			bend += s.step[i] * row[j] * s.step[j]
		}
	}
	return bend
}

// commit takes the step that bend has measured.
func (s *subproblem) commit(blocks []block, gain float64) {
	if s.gain += gain; s.dense == nil {
		copy(s.z, s.to)
		kernel.Axpy(1, s.image, s.slope)
		return
	}
	for _, i := range blocks[0].Members {
		if s.z[i] = s.to[i]; s.step[i] != 0 {
			kernel.Axpy(s.step[i], s.dense.Row(i), s.slope)
		}
	}
}

// minimise sets a block of s.to to its minimiser for the curvature c = stiffness·diagonal. With t
// the minimiser under the hinges alone, that is tᵢ·cᵢN/(cᵢN + sᵢ²), where N is its own norm.
func (s *subproblem) minimise(b block, stiffness float64) {
	const mostSteps, settled = 50, 1e-15
	for _, i := range b.Members {
		s.to[i] = s.hinges[i].Minimize(s.z[i], s.slope[i], stiffness*s.diagonal[i])
	}
	if b.Scales == nil {
		return
	}
	// N solves ‖u(N)‖ = 1 for uᵢ = sᵢtᵢ/(N + sᵢ²/cᵢ). Since 1/‖u‖ is concave and nearly linear,
	// Newton's method rises to it from 0.
	size := 0.0
	for range mostSteps {
		var squares, fall float64
		for p, i := range b.Members {
			c := stiffness * s.diagonal[i]
			inverse := c / (c*size + b.Scales[p]*b.Scales[p])
			u := b.Scales[p] * s.to[i] * inverse
			squares, fall = squares+u*u, fall+u*u*inverse
		}
		if !(squares > 1+settled) {
			break
		}
		size += (math.Sqrt(squares) - 1) * squares / fall
	}
	for p, i := range b.Members {
		held := stiffness * s.diagonal[i] * size
		s.to[i] *= held / (held + b.Scales[p]*b.Scales[p])
	}
}
