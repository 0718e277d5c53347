package cone

import (
	"math"

	"github.com/local-curvature/lcdc/internal/dense"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/kernel/scratch"
	"github.com/local-curvature/lcdc/internal/memory"
)

// Operator stands for a block H that is too large to be formed. The linear system eliminates the cone's rows,
// and needs only the products with a matrix K, and bᵢᵀ·K·bⱼ for some sparse vectors b.
type Operator interface {
	// Cone returns the same cone for one solve, which shares factors with the Operator. Its steps may run concurrently.
	Cone() Cone
	// Weights returns those of the rows in the cone's own squared norm.
	Weights() []float64
	// Floats is about how many numbers the cone needs at once.
	Floats() float64
	// Plan says what K is.
	Plan(Elimination)
	// IsInverse repeats that of the Elimination. The cone's Target is then H⁻¹ times the usual one.
	IsInverse() bool
	// Factor prepares products, and hands over each row i of the bᵢᵀ·K·bⱼ, for j ≥ i. It does so concurrently.
	Factor(a Adjustment, store func(i int, row []float64))
	// Apply adds Σvᵢbᵢ to y, and sets dst = K·y. A nil v is 0. Project sets dstᵢ = bᵢᵀ·K·y.
	Apply(dst, y, v []float64)
	Project(dst, y []float64)
}

// Adjustment changes an Operator's K.
type Adjustment struct {
	// H is that at the slack s + Floor·u, so that none of its eigenvalues lies much below the Floor.
	Floor float64
	// Softening is a share of its diagonal that may be added to a matrix before it is inverted. That limits the
	// largest eigenvalues of K, whose rounding hides the smallest, and only slows a step where it changes little.
	Softening float64
	Curvature float64
}

// Elimination describes an Operator's K and its vectors.
type Elimination struct {
	// K is H⁻¹ if Inverse, and otherwise (H⁻¹ + Curvature·diag(Weights))⁻¹. The Curvature is 0 unless Curved.
	Inverse, Curved bool
	// Vector i has the Values at the Rows from Starts[i] to Starts[i+1], which ascend. The work is least if the
	// longest vectors come first. The Values may change before each Factor.
	Starts []int
	Rows   []int32
	Values []float64
}

func (e *Elimination) count() int { return len(e.Starts) - 1 }

// dot returns bᵢᵀy.
func (e *Elimination) dot(i int, y []float64) (sum float64) {
	first, end := e.Starts[i], e.Starts[i+1]
	values := e.Values[first:end]
	if len(values) == len(y) {
		return kernel.Dot(values, y)
	}
	for k, row := range e.Rows[first:end] {
		sum += values[k] * y[row]
	}
	return sum
}

// addTo adds Σvᵢbᵢ to y, for the i from first to the end of v.
func (e *Elimination) addTo(y, v []float64, first int) {
	for i := first; i < len(v); i++ {
		values := e.Values[e.Starts[i]:e.Starts[i+1]]
		for k, row := range e.Rows[e.Starts[i]:e.Starts[i+1]] {
			y[row] += v[i] * values[k]
		}
	}
}

// linearisation is a choice of H for the semidefinite cone.
type linearisation interface {
	scale(s, u []float64, softening float64)
	factor(curvature float64, store func(i int, row []float64))
	target(dst, ds, du []float64, mu, share float64)
	Apply(dst, y, v []float64)
	Project(dst, y []float64)
}

// matrixOperator is the Operator of the semidefinite cone.
type matrixOperator struct {
	order   int
	factors *factors
	linearisation
	vectors vectors
	// s and u are the point, and scaled says that the linearisation has taken it, with the Adjustment.
	s, u []float64
	Adjustment
	scaled bool
}

// vectors are those of an Elimination as symmetric matrices, with the place (i, j) of each value, i ≥ j.
type vectors struct {
	Elimination
	i, j []int32
}

func (m *matrixOperator) Cone() Cone { return Semidefinite{m.order, m.factors} }

func (m *matrixOperator) Weights() []float64 {
	weights := scratch.Make(dense.Triangle(m.order))
	for r := range weights {
		weights[r] = 2
	}
	for i := range m.order {
		weights[diagonalAt(i)] = 1
	}
	return weights
}

func (m *matrixOperator) Floats() float64 {
	const matrices = 12
	return matrices * float64(m.order) * float64(m.order)
}

func (m *matrixOperator) Plan(e Elimination) {
	v := &m.vectors
	if m.linearisation == nil || e.Curved != v.Curved || e.Inverse != v.Inverse {
		m.scaled = false
		if e.Curved {
			m.linearisation = newSpectral(m.order, v, m.factors)
		} else {
			m.linearisation = newKronecker(m.order, v, m.factors, e.Inverse)
		}
	}
	*v = vectors{e, memory.Make[int32](len(e.Rows)), memory.Make[int32](len(e.Rows))}
	for k, row := range e.Rows {
		i := int((math.Sqrt(8*float64(row)+1) - 1) / 2)
		v.i[k], v.j[k] = int32(i), row-int32(dense.Triangle(i))
	}
}

func (m *matrixOperator) IsInverse() bool { return m.vectors.Inverse }

func (m *matrixOperator) moveTo(s, u []float64) {
	m.s, m.u, m.scaled = append(m.s[:0], s...), append(m.u[:0], u...), false
}

func (m *matrixOperator) Factor(a Adjustment, store func(i int, row []float64)) {
	if !m.scaled || a != m.Adjustment {
		raised := scratch.Get(len(m.s))
		copy(raised.Floats, m.s)
		for i := 0; i < m.order && a.Floor > 0; i++ {
			kernel.Axpy(a.Floor*ofMultiplier, m.u[dense.Triangle(i):][:i], raised.Floats[dense.Triangle(i):])
			raised.Floats[diagonalAt(i)] += a.Floor * m.u[diagonalAt(i)]
		}
		m.scale(raised.Floats, m.u, a.Softening)
		raised.Release()
		m.scaled, m.Adjustment = true, a
	}
	m.factor(a.Curvature, store)
}
