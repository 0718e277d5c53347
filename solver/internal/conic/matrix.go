package conic

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/memory"
)

// Matrix is a sparse matrix by rows, whose columns ascend.
type Matrix struct {
	Width   int
	Starts  []int
	Columns []int32
	Values  []float64
	// Errors bounds the rounding of each value. It is nil if all are exact.
	Errors []float64
}

// Row returns the entries of row i.
func (a *Matrix) Row(i int) ([]int32, []float64) {
	first, end := a.Starts[i], a.Starts[i+1]
	return a.Columns[first:end], a.Values[first:end]
}

// Error bounds the rounding of entry k of row i.
func (a *Matrix) Error(i, k int) float64 {
	if a.Errors == nil {
		return 0
	}
	return a.Errors[a.Starts[i]+k]
}

// Reserve makes room for so many more entries at once.
func (a *Matrix) Reserve(entries int) {
	memory.Claim((4 + 8) * entries)
	a.Columns, a.Values = slices.Grow(a.Columns, entries), slices.Grow(a.Values, entries)
}

// Append adds an entry to the last row, which the caller ends.
func (a *Matrix) Append(column int32, value, rounding float64) {
	if rounding > 0 && a.Errors == nil {
		a.Errors = make([]float64, len(a.Values), cap(a.Values))
	}
	if a.Errors != nil {
		a.Errors = append(a.Errors, rounding)
	}
	a.Columns, a.Values = append(a.Columns, column), append(a.Values, value)
}

// Dot returns row i of A·x.
func (a *Matrix) Dot(i int, x []float64) float64 {
	columns, values := a.Row(i)
	return kernel.SparseDot(columns, values, x)
}

// AddRow adds a multiple of row i to dst.
func (a *Matrix) AddRow(dst []float64, factor float64, i int) {
	columns, values := a.Row(i)
	kernel.SparseAxpy(factor, columns, values, dst)
}

// AddMulT adds Aᵀu to dst.
func (a *Matrix) AddMulT(dst, u []float64) {
	const shortRow = 16 // which does not repay a call
	for i, factor := range u {
		switch first, end := a.Starts[i], a.Starts[i+1]; {
		case factor == 0:
		case end-first <= shortRow:
			for at := first; at < end; at++ {
				dst[a.Columns[at]] += factor * a.Values[at]
			}
		default:
			a.AddRow(dst, factor, i)
		}
	}
}

// Map returns the first rows as a map, which shares their memory.
func (a *Matrix) Map(rows int) *linear.Map {
	return linear.NewSource(matrix.NewCSR(rows, a.Width, a.Starts, a.Columns, a.Values), "", nil).Whole()
}

// Transposed returns the first rows of A by columns, without their Errors.
func (a *Matrix) Transposed(rows int) *Matrix {
	entries := a.Starts[rows]
	memory.Claim(4 * entries)
	t := &Matrix{Width: rows, Starts: make([]int, a.Width+2), Columns: make([]int32, entries), Values: linear.Make(entries)}
	for _, j := range a.Columns[:entries] {
		t.Starts[j+2]++
	}
	for j := range a.Width {
		t.Starts[j+2] += t.Starts[j+1]
	}
	for i := range rows {
		columns, values := a.Row(i)
		for k, j := range columns {
			t.Columns[t.Starts[j+1]], t.Values[t.Starts[j+1]] = int32(i), values[k]
			t.Starts[j+1]++
		}
	}
	t.Starts = t.Starts[:a.Width+1]
	return t
}

// Writer adds the rows of maps to a Matrix.
type Writer struct {
	*Matrix
	sums, errors []float64
	seen         []bool
	columns      []int32
}

// NewWriter starts a matrix without rows.
func NewWriter(a *Matrix, width int) *Writer {
	*a = Matrix{Width: width, Starts: []int{0}}
	return &Writer{Matrix: a, sums: linear.Make(width), errors: linear.Make(width), seen: make([]bool, width)}
}

// Add adds the entries of row i of a map to the last row of the matrix, which the caller ends.
func (w *Writer) Add(m *linear.Map, i int) {
	for _, block := range m.Blocks {
		scale := block.Rows.At(i)
		switch {
		case scale == 0:
		case block.Source != nil:
			columns, values := block.Source.Row(i)
			isExact := math.Abs(scale) == 1 && block.Slack == nil && block.Columns == nil && !block.Source.Rounded
			for j, value := range values {
				if columns != nil {
					j = int(columns[j])
				}
				if at := block.Offset + j; isExact && !w.seen[at] && value != 0 {
					w.seen[at], w.sums[at], w.columns = true, scale*value, append(w.columns, int32(at))
				} else {
					w.addEntry(block.Core, j, scale, value)
				}
			}
		case block.Row != nil:
			for j, value := range block.Row {
				w.addEntry(block.Core, j, scale, value)
			}
		default:
			w.addEntry(block.Core, i, scale, 1)
		}
	}
	slices.Sort(w.columns)
	for _, j := range w.columns {
		if w.sums[j] != 0 || w.errors[j] != 0 {
			w.Append(j, w.sums[j], w.errors[j])
		}
		w.sums[j], w.errors[j], w.seen[j] = 0, 0, false
	}
	w.columns = w.columns[:0]
}

// addEntry keeps track of what its products and its sum lose.
func (w *Writer) addEntry(core *linear.Core, column int, scale, value float64) {
	rounding := 0.0
	if core.Slack != nil {
		rounding = math.Abs(scale) * core.Slack[column]
	}
	if core.Source != nil && core.Source.Rounded {
		rounding += 2 * linear.Unit * math.Abs(scale*value*core.ColumnScale(column))
	}
	if value == 0 && rounding == 0 {
		return
	}
	if core.Columns != nil {
		scaled := float64(value * core.Columns[column])
		rounding += math.Abs(scale * math.FMA(value, core.Columns[column], -scaled))
		value = scaled
	}
	j := core.Offset + column
	if !w.seen[j] {
		w.seen[j], w.columns = true, append(w.columns, int32(j))
	}
	var sum linear.Wide
	sum.Add(w.sums[j])
	sum.AddProduct(scale, value)
	total, lost := sum.Parts()
	w.sums[j], w.errors[j] = total, w.errors[j]+(rounding+math.Abs(lost))*(1+4*linear.Unit)
}
