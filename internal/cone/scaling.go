package cone

import (
	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/kernel"
)

// Scaling is a cone's block H of the linear system. Its eigenvalues range from μ to 1/μ, and
// forming it would lose the small ones. So the system takes the cone's rows y as T·y, with the
// diagonal D: H⁻¹ = TᵀD⁻¹T.
//
// A long cone has no dense T. Its first row becomes y₀ + Lean·Axisᵀy₁, and the others become
// y₁ − c·Axis for one more variable c, which has the curvature CentreWeight.
//
// A cone with an Operator keeps its rows as they are. Its D is 0, unless the caller raises it to a floor for H.
type Scaling struct {
	D        []float64
	Operator Operator
	// Long is nil but for a long cone.
	*Long
	// dense holds T and its inverse, row-major, and work belongs to the cone.
	dense, work []float64
}

// Long is the scaling of a long cone.
type Long struct {
	Axis               []float64
	Lean, CentreWeight float64
	split              *cluster.Split
}

// longestDense is the most rows that are mixed by a dense T.
const longestDense = 6

func newDense(d []float64, work int) Scaling {
	n := len(d)
	memory := make([]float64, 2*n*n+work)
	return Scaling{D: d, dense: memory[:2*n*n], work: memory[2*n*n:]}
}

// T is row-major. It is nil for a long cone, and with an Operator.
func (h *Scaling) T() []float64 { return h.dense[:len(h.dense)/2] }

func (h *Scaling) inverse() []float64 { return h.dense[len(h.dense)/2:] }

// Separate makes T the identity, so that the rows stand alone until the next Scale.
func (h *Scaling) Separate() {
	if h.Long != nil {
		h.Lean = 0
		clear(h.Axis)
	}
	clear(h.dense)
	for i := 0; i < len(h.T()); i += len(h.D) + 1 {
		h.T()[i], h.inverse()[i] = 1, 1
	}
}

// Transform replaces y by T·y.
func (h *Scaling) Transform(y []float64) {
	if h.Operator != nil {
		return
	}
	if h.Long != nil {
		y[0] += h.Lean * h.split.SumOf(kernel.Dot(h.Axis, y[1:]))
		return
	}
	if len(y) == 3 {
		t, v := (*[9]float64)(h.dense), triple(y)
		for i := range 3 {
			y[i] = t[3*i]*v[0] + t[3*i+1]*v[1] + t[3*i+2]*v[2]
		}
		return
	}
	var v [longestDense]float64
	multiply(y, h.T(), v[:copy(v[:], y)])
}

// Recover takes the solution of the transformed rows in du, with the c of a long cone. It replaces
// it by Δu, and subtracts H·Δu from ds. With an Operator, the linear system has done that.
func (h *Scaling) Recover(ds, du []float64, c float64) {
	if h.Operator != nil {
		return
	}
	if h.Long != nil {
		along := 0.0
		for i, axis := range h.Axis {
			change := h.D[i+1]*du[i+1] + c*axis
			along += axis * change
			ds[i+1] -= change
			du[i+1] += h.Lean * axis * du[0]
		}
		ds[0] -= h.D[0]*du[0] - h.Lean*h.split.SumOf(along)
		return
	}
	n := len(du)
	if n == 3 {
		t, inverse, v := (*[9]float64)(h.dense), (*[9]float64)(h.dense[9:]), triple(du)
		scaled := triple{h.D[0] * v[0], h.D[1] * v[1], h.D[2] * v[2]}
		for i := range 3 {
			du[i] = t[i]*v[0] + t[3+i]*v[1] + t[6+i]*v[2]
			ds[i] -= inverse[3*i]*scaled[0] + inverse[3*i+1]*scaled[1] + inverse[3*i+2]*scaled[2]
		}
		return
	}
	var v [longestDense]float64
	t, inverse := h.T(), h.inverse()
	copy(v[:], du)
	clear(du)
	for k, solved := range v[:n] {
		for i := range du {
			du[i] += t[k*n+i] * solved
			ds[i] -= inverse[i*n+k] * h.D[k] * solved
		}
	}
}

func multiply(dst, matrix, v []float64) {
	for i := range dst {
		dst[i] = dot(matrix[i*len(v):][:len(v)], v)
	}
}

func dot(a, b []float64) (sum float64) {
	for i, entry := range a {
		sum += entry * b[i]
	}
	return sum
}
