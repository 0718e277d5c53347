package linear

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/matrix"
)

// Writer builds a sparse matrix row by row, from terms that may repeat a column.
type Writer struct {
	starts  []int
	columns []int32
	values  []float64
	width   int
	// sums and seen have an entry for each column, and are made only for Add.
	sums []float64
	seen []bool
}

// Reset starts a matrix in new memory, with room for so many rows and entries.
func (w *Writer) Reset(width, rows, entries int) {
	*w = Writer{
		starts: make([]int, 1, rows+1), columns: make([]int32, 0, entries), values: make([]float64, 0, entries),
		width: width,
	}
}

// Append adds an entry to the right of all others, in a row that gets none from Add.
func (w *Writer) Append(column int, value float64) {
	w.columns, w.values = append(w.columns, int32(column)), append(w.values, value)
}

// Add adds a term to the current row.
func (w *Writer) Add(column int, value float64) {
	if w.sums == nil {
		w.sums, w.seen = make([]float64, w.width), make([]bool, w.width)
	}
	if !w.seen[column] {
		w.seen[column], w.columns = true, append(w.columns, int32(column))
	}
	w.sums[column] += value
}

// EndRow starts the next row.
func (w *Writer) EndRow() {
	row := w.columns[len(w.values):]
	slices.Sort(row)
	for _, j := range row {
		w.values = append(w.values, w.sums[j])
		w.sums[j], w.seen[j] = 0, false
	}
	w.starts = append(w.starts, len(w.columns))
}

// Matrix returns the rows that have ended.
func (w *Writer) Matrix() *matrix.CSR {
	return matrix.NewCSR(len(w.starts)-1, w.width, w.starts, w.columns, w.values)
}
