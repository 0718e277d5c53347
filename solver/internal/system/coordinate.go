package system

import (
	"math"
	"math/rand/v2"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/matrix"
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

// tracker follows the moves of single coordinates, and gives single entries of their product with a matrix.
type tracker interface {
	Move(i int, change float64)
	Pull(i int) float64
}

// columnMoves tracks BBᵀ, by way of Bᵀ·(the move so far).
type columnMoves struct {
	columns    matrix.Matrix
	image, one []float64
}

func newColumnMoves(columns matrix.Matrix) *columnMoves {
	_, rows := columns.Dims()
	return &columnMoves{columns, make([]float64, rows), make([]float64, 1)}
}

func (c *columnMoves) Move(i int, change float64) {
	c.one[0] = change
	c.columns.AddMulT(c.image, c.one, i, i+1)
}

func (c *columnMoves) Pull(i int) float64 {
	c.columns.MulVec(c.one, c.image, i, i+1)
	return c.one[0]
}

// descend runs coordinate descent on the sum of a diagonal and a matrix that is tracked.
// A shuffled order is much faster than a fixed one on correlated columns.
func (s *Subproblem) descend(h *Iterative, rest tracker) {
	const sweeps, enough = 30, 0.01
	k := len(s.Z)
	moves := make([]float64, k)
	random, first := rand.New(rand.NewPCG(math.Float64bits(s.Gain), 0)), 0.0
	for sweep := range sweeps {
		s.Interrupt()
		before := s.Gain
		for _, i := range random.Perm(k) {
			diagonal := h.own[i] + h.Shift
			if move, _ := s.step(i, s.Slope[i]+rest.Pull(i)+diagonal*moves[i], diagonal+h.others[i]); move != 0 {
				moves[i] += move
				rest.Move(i, move)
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
