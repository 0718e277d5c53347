package form

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/kernel"
)

// Selected is Jᵀ·diag(Weights)·Q·J, where row k of J is Scales[k] times one variable. Q is sparse, and the
// rows that it couples have one weight and different variables. The owner may change the Scales and
// the Weights in place, and no method allocates.
type Selected struct {
	Variables       []int32
	Scales, Weights []float64
	// Q is stored by rows, with both triangles.
	Starts  []int
	Columns []int32
	Values  []float64
	image   []float64
}

// Row returns row k of Q times t, and the same with magnitudes.
func (s *Selected) Row(k int, t []float64) (product, mass float64) {
	columns, values := s.Columns[s.Starts[k]:s.Starts[k+1]], s.Values[s.Starts[k]:s.Starts[k+1]]
	if kernel.IsLongRun(columns) {
		return kernel.Dot(values, t[columns[0]:]), kernel.AbsDot(values, t[columns[0]:])
	}
	for q, l := range columns {
		term := values[q] * t[l]
		product, mass = product+term, mass+max(term, -term)
	}
	return product, mass
}

// Diagonal returns that of Q in row k.
func (s *Selected) Diagonal(k int) float64 {
	if at, found := slices.BinarySearch(s.Columns[s.Starts[k]:s.Starts[k+1]], int32(k)); found {
		return s.Values[s.Starts[k]+at]
	}
	return 0
}

// EachEntry visits the terms of one triangle, with the diagonal, always in the same order.
func (s *Selected) EachEntry(visit func(row, column int32, value float64)) {
	for k, row := range s.Variables {
		factor := s.Weights[k] * s.Scales[k]
		for q := s.Starts[k]; q < s.Starts[k+1] && int(s.Columns[q]) <= k; q++ {
			l := s.Columns[q]
			visit(row, s.Variables[l], factor*s.Values[q]*s.Scales[l])
		}
	}
}

func (s *Selected) split() *cluster.Split { return nil }

func (s *Selected) addProduct(dst, v []float64) {
	s.image = s.image[:0]
	for k, j := range s.Variables {
		s.image = append(s.image, s.Scales[k]*v[j])
	}
	for k, j := range s.Variables {
		dst[j] += s.Weights[k] * s.Scales[k] * kernel.SparseDot(s.Columns[s.Starts[k]:s.Starts[k+1]], s.Values[s.Starts[k]:], s.image)
	}
}

func (s *Selected) addDiagonal(dst []float64) {
	s.EachEntry(func(row, column int32, value float64) {
		if row == column {
			dst[row] += value
		}
	})
}

func (s *Selected) addDense(dst []float64, on *Subset) {
	s.EachEntry(func(row, column int32, value float64) {
		if a, b := on.Position[row], on.Position[column]; a >= 0 && b >= 0 {
			dst[max(a, b)*len(on.Members)+min(a, b)] += value
		}
	})
}

func (s *Selected) cost(int) (product, dense float64) {
	return float64(len(s.Values)), float64(len(s.Values))
}

func (s *Selected) addTo(a *Assembly) {
	s.EachEntry(func(row, column int32, value float64) {
		switch i, j := a.on.Position[row], a.on.Position[column]; {
		case i < 0 || j < 0:
		case i == j:
			a.Diagonal[i] += value
		default:
			a.Rows, a.Columns, a.Values = append(a.Rows, int32(i)), append(a.Columns, int32(j)), append(a.Values, value)
		}
	})
}
