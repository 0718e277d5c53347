package semidefinite

import (
	"iter"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/matrix"
)

// entries yields the column and value of each entry of row i that is not 0.
func entries(q matrix.Matrix, i int) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		columns, values := q.Row(i)
		for j, value := range values {
			if columns != nil {
				j = int(columns[j])
			}
			if value != 0 && !yield(j, value) {
				return
			}
		}
	}
}

func diagonalOf(q matrix.Matrix) []float64 {
	n, _ := q.Dims()
	diagonal := make([]float64, n)
	for i := range n {
		if columns, values := q.Row(i); columns == nil {
			diagonal[i] = values[i]
		} else if at, found := slices.BinarySearch(columns, int32(i)); found {
			diagonal[i] = values[at]
		}
	}
	return diagonal
}

// symmetricPart returns sign·(q + qᵀ)/2, and whether that rounded an entry.
func symmetricPart(q matrix.Matrix, sign float64) (part matrix.Matrix, rounded bool) {
	n, _ := q.Dims()
	transposed := matrix.Transpose(q)
	if sign > 0 && equal(q, transposed) {
		return q, false
	}
	starts, mirror, row := []int{0}, make([]float64, n), make([]float64, n)
	var columns []int32
	var values []float64
	for i := range n {
		for j, value := range entries(q, i) {
			columns, row[j] = append(columns, int32(j)), value
		}
		for j, value := range entries(transposed, i) {
			if mirror[j] = value; row[j] == 0 {
				columns = append(columns, int32(j))
			}
		}
		slices.Sort(columns[starts[i]:])
		for _, j := range columns[starts[i]:] {
			a, b := row[j], mirror[j]
			mean := a
			if a != b {
				mean = a/2 + b/2
			}
			// If the mean was rounded, its difference from the larger is exact and shows that.
			rounded = rounded || math.FMA(2, mean, -a) != b || math.FMA(2, mean, -b) != a
			values, row[j], mirror[j] = append(values, sign*mean), 0, 0
		}
		starts = append(starts, len(columns))
	}
	return storedLike(q, matrix.NewCSR(n, n, starts, columns, values)), rounded
}

func equal(a, b matrix.Matrix) bool {
	n, _ := a.Dims()
	for i := range n {
		columns, values := a.Row(i)
		otherColumns, otherValues := b.Row(i)
		if !slices.Equal(columns, otherColumns) || !slices.Equal(values, otherValues) {
			return false
		}
	}
	return true
}

// RaiseDiagonal returns q + share·diag(q), sparse if q is.
func RaiseDiagonal(q matrix.Matrix, share float64) matrix.Matrix {
	n, _ := q.Dims()
	raised := rowList{starts: []int{0}}
	for i := range n {
		for j, value := range entries(q, i) {
			if j == i {
				value += share * value
			}
			raised.add(j, value)
		}
		raised.endRow()
	}
	return storedLike(q, raised.matrix(n))
}

// A rowList builds a sparse matrix row by row. Its starts begin with 0.
type rowList struct {
	starts  []int
	columns []int32
	values  []float64
}

func (r *rowList) add(j int, value float64) {
	r.columns, r.values = append(r.columns, int32(j)), append(r.values, value)
}

func (r *rowList) endRow() { r.starts = append(r.starts, len(r.values)) }

func (r *rowList) matrix(cols int) matrix.Matrix {
	return matrix.NewCSR(len(r.starts)-1, cols, r.starts, r.columns, r.values)
}

// storedLike makes m dense if model is.
func storedLike(model, m matrix.Matrix) matrix.Matrix {
	if _, dense := model.(*matrix.Dense); dense {
		return matrix.ToDense(m)
	}
	return m
}
