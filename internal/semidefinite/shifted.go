package semidefinite

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/local-curvature/lcdc/internal/exact"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/sparse"
)

const (
	// A pivot below leastPivot times its diagonal entry suggests a null vector.
	leastPivot = 1e-11
	// inverseSteps of inverse iteration mostly come within a factor 2 of the least eigenvalue.
	inverseSteps = 6
	// The null vectors may cost freeWork multiply-adds more than a factorisation.
	freeWork = 1e7
)

// shifted factorises Q + shift·diag(Q), scaled by powers of two to a diagonal near 1.
type shifted struct {
	q      matrix.Matrix
	factor *sparse.Factor
	// values is the lower triangle of SQS, for S = diag(scale), and added is the shift's share.
	values, diagonal, scale, added []float64
}

// newShifted returns nil if the factor is too large.
func newShifted(q matrix.Matrix) *shifted {
	diagonal := diagonalOf(q)
	n := len(diagonal)
	s := &shifted{q: q, diagonal: make([]float64, n), scale: make([]float64, n), added: make([]float64, n)}
	capacity := min((q.Stored()+n)/2, MostEntries)
	rows, columns, values := make([]int32, 0, capacity), make([]int32, 0, capacity), make([]float64, 0, capacity)
	for i, own := range diagonal {
		_, exponent := math.Frexp(own)
		s.scale[i] = math.Ldexp(1, -exponent/2)
		s.diagonal[i] = own * s.scale[i] * s.scale[i]
		for j, value := range entries(q, i) {
			if j > i {
				break
			}
			rows, columns, values = append(rows, int32(i)), append(columns, int32(j)), append(values, value*s.scale[i]*s.scale[j])
		}
		if len(values) > MostEntries {
			return nil
		}
	}
	pattern := sparse.Analyse(n, rows, columns, MostEntries)
	if pattern == nil {
		return nil
	}
	s.values, s.factor = values, pattern.NewFactor()
	return s
}

// prove returns a λ near −shift with Q ⪰ λ·diag(Q), for Q without the unknowns that are left out.
func (s *shifted) prove(shift float64, leftOut []int) (least float64, ok bool) {
	// A replacement of 0 ends the factorisation at the first pivot that fails.
	pivots := sparse.Pivots{Least: make([]float64, len(s.added)), Replacement: make([]float64, len(s.added))}
	for j, own := range s.diagonal {
		if s.added[j] = shift * own; own == 0 {
			pivots.Replacement[j] = math.Inf(1)
		}
	}
	for _, j := range leftOut {
		pivots.Least[j], pivots.Replacement[j] = math.Inf(1), math.Inf(1)
	}
	if _, ok := s.factor.Compute(s.values, s.added, pivots); !ok {
		return 0, false
	}
	eta := s.factor.BackwardError()
	return -shift - (eta*(1+math.Abs(shift))+4*unit*math.Abs(shift))*(1+gamma(8)), eta < 1
}

// proveExactly returns a λ ≥ 0 with Q ⪰ λ·diag(Q). It succeeds if Q is definite but for
// unknowns that each have an exact null vector, since Q is then congruent to the rest and zeros.
func (s *shifted) proveExactly() (least float64, ok bool) {
	replaced, ok := s.factor.Compute(s.values, nil, sparse.Pivots{Least: floats.ScaleTo(s.added, leastPivot, s.diagonal)})
	dependent := slices.Clone(replaced)
	if !ok || float64(len(dependent))*float64(s.factor.Entries()) > s.factor.Work()+freeWork {
		return 0, false
	}
	if slices.ContainsFunc(dependent, func(j int) bool { return !s.hasNullVector(j) }) {
		return 0, false
	}
	estimate := s.leastEigenvalue()
	for _, share := range []float64{1.0 / 2, 1.0 / 32} {
		if least, ok := s.prove(-share*estimate, dependent); ok && least > 0 {
			if len(dependent) > 0 {
				least = 0
			}
			return least, true
		}
	}
	return 0, false
}

// hasNullVector reports whether Qv = 0 for some v that is 0 at all decoupled unknowns but j.
func (s *shifted) hasNullVector(j int) bool {
	v := s.factor.NullVector(j)
	floats.Mul(v, s.scale)
	if v = exact.Integers(v); v == nil || v[j] == 0 {
		return false
	}
	var sum exact.Sum
	for i := range v {
		for k, value := range entries(s.q, i) {
			if v[k] != 0 {
				sum.AddProduct(value, v[k])
			}
		}
		if !sum.IsZero() {
			return false
		}
	}
	return true
}

// leastEigenvalue estimates that of the factor at hand, relative to the diagonal, from above.
func (s *shifted) leastEigenvalue() float64 {
	x, random, growth := make([]float64, len(s.diagonal)), rand.New(rand.NewPCG(1, 1)), 1.0
	for j := range x {
		x[j] = random.Float64() - 0.25
	}
	for range inverseSteps {
		for j, own := range s.diagonal {
			x[j] *= own / growth
		}
		s.factor.Solve(x)
		squares := 0.0
		for j, own := range s.diagonal {
			squares += own * x[j] * x[j]
		}
		growth = math.Sqrt(squares)
	}
	return 1 / growth
}
