package system

import (
	"math"
	"math/rand/v2"

	"github.com/local-curvature/lcdc/internal/kernel"
)

// step minimises over coordinate i, whose slope and curvature are given. It returns the move,
// and whether that left or reached a break.
func (s *Subproblem) step(i int, slope, curvature float64) (move float64, crossed bool) {
	hinge, from := &s.Hinges[i], s.Z[i]
	to := hinge.Minimize(from, slope, curvature)
	if to == from {
		return 0, false
	}
	s.Z[i] = to
	s.Gain -= (slope+curvature*(to-from)/2)*(to-from) + hinge.Change(from, to)
	return to - from, hinge.AtBreak(from) || hinge.AtBreak(to)
}

// descendDense runs coordinate descent for as long as it changes the face.
func (s *Subproblem) descendDense(h *Dense) {
	const sweeps = 8
	for sweep, changed := 0, true; sweep < sweeps && changed; sweep++ {
		changed = false
		for i := range s.Hinges {
			if move, crossed := s.step(i, s.Slope[i], h.Row(i)[i]); move != 0 {
				kernel.Axpy(move, h.Row(i), s.Slope)
				changed = changed || crossed
			}
		}
	}
}

// descendColumns runs coordinate descent on H = BBᵀ + diagonal, by way of Bᵀ·(the move so far).
// A shuffled order is much faster than a fixed one on correlated columns.
func (s *Subproblem) descendColumns(h *Iterative) {
	const sweeps, enough = 30, 0.01
	k, rows := h.columns.Dims()
	image, moves, one := make([]float64, rows), make([]float64, k), make([]float64, 1)
	random, first := rand.New(rand.NewPCG(math.Float64bits(s.Gain), 0)), 0.0
	for sweep := range sweeps {
		s.Interrupt()
		before := s.Gain
		for _, i := range random.Perm(k) {
			h.columns.MulVec(one, image, i, i+1)
			diagonal := h.own[i] + h.Shift
			if one[0], _ = s.step(i, s.Slope[i]+one[0]+diagonal*moves[i], diagonal+h.others[i]); one[0] != 0 {
				moves[i] += one[0]
				h.columns.AddMulT(image, one, i, i+1)
			}
		}
		if sweep == 0 {
			first = s.Gain - before
		} else if s.Gain-before <= enough*first {
			break
		}
	}
	change := make([]float64, k)
	h.Mul(change, moves)
	kernel.Axpy(1, change, s.Slope)
}
