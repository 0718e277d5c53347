package cone

import (
	"math"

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
	D []float64
	// T is row-major, or nil for a long cone.
	T, inverse []float64
	Operator   Operator

	Axis               []float64
	Lean, CentreWeight float64
	split              *cluster.Split

	// work belongs to the cone, and temp to the methods here.
	work, temp []float64
}

// longestDense is the most rows that are mixed by a dense T.
const longestDense = 6

func newDense(d []float64, work int) *Scaling {
	n := len(d)
	memory := make([]float64, 2*n*n+n+work)
	return &Scaling{D: d, T: memory[:n*n], inverse: memory[n*n : 2*n*n], temp: memory[2*n*n:][:n], work: memory[2*n*n+n:]}
}

// Separate makes T the identity, so that the rows stand alone until the next Scale.
func (h *Scaling) Separate() {
	h.Lean = 0
	clear(h.Axis)
	clear(h.T)
	for i := 0; i < len(h.T); i += len(h.D) + 1 {
		h.T[i] = 1
	}
	copy(h.inverse, h.T)
}

// Transform replaces y by T·y.
func (h *Scaling) Transform(y []float64) {
	if h.Operator != nil {
		return
	}
	if h.T == nil {
		y[0] += h.Lean * h.split.SumOf(kernel.Dot(h.Axis, y[1:]))
		return
	}
	if len(y) == 3 {
		t, v := (*[9]float64)(h.T), triple(y)
		for i := range 3 {
			y[i] = t[3*i]*v[0] + t[3*i+1]*v[1] + t[3*i+2]*v[2]
		}
		return
	}
	copy(h.temp, y)
	multiply(y, h.T, h.temp)
}

// Recover takes the solution of the transformed rows in du, with the c of a long cone. It replaces
// it by Δu, and subtracts H·Δu from ds. With an Operator, the linear system has done that.
func (h *Scaling) Recover(ds, du []float64, c float64) {
	if h.Operator != nil {
		return
	}
	if h.T == nil {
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
		t, inverse, v := (*[9]float64)(h.T), (*[9]float64)(h.inverse), triple(du)
		scaled := triple{h.D[0] * v[0], h.D[1] * v[1], h.D[2] * v[2]}
		for i := range 3 {
			du[i] = t[i]*v[0] + t[3+i]*v[1] + t[6+i]*v[2]
			ds[i] -= inverse[3*i]*scaled[0] + inverse[3*i+1]*scaled[1] + inverse[3*i+2]*scaled[2]
		}
		return
	}
	copy(h.temp, du)
	clear(du)
	for k, solved := range h.temp {
		for i := range du {
			du[i] += h.T[k*n+i] * solved
			ds[i] -= h.inverse[i*n+k] * h.D[k] * solved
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

// factorRoot finds t, its inverse and d with t·VVᵀ·tᵀ = diag(d), by Gram and Schmidt on the rows of
// V, the longest first. It overwrites V, and never forms VVᵀ.
func factorRoot(t, inverse, d, v []float64) {
	n := len(d)
	width := len(v) / n
	row := func(i int) []float64 { return v[i*width:][:width] }
	clear(t)
	clear(inverse)
	for i := range n {
		t[i*n+i], inverse[i*n+i], d[i] = 1, 1, dot(row(i), row(i))
	}
	var done [longestDense]bool
	for range n {
		pivot := -1
		for i := range n {
			if !done[i] && (pivot < 0 || d[i] > d[pivot]) {
				pivot = i
			}
		}
		done[pivot] = true
		d[pivot] = max(d[pivot], math.SmallestNonzeroFloat64)
		for i := range n {
			if done[i] {
				continue
			}
			share := dot(row(i), row(pivot)) / d[pivot]
			for k, entry := range row(pivot) {
				v[i*width+k] -= share * entry
			}
			for k := range n {
				t[i*n+k] -= share * t[pivot*n+k]
			}
			inverse[i*n+pivot], d[i] = share, dot(row(i), row(i))
		}
	}
}
