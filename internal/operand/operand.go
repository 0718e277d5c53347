// Package operand turns loaded data into the values that the compiler takes.
package operand

import (
	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/dataset"
	"github.com/local-curvature/lcdc/internal/matrix"
)

// Matrix is a loaded matrix, with the names of its columns if it has any.
type Matrix struct {
	matrix.Matrix
	Labels []string
	Split  *cluster.Split
	// Dropped lists the rows of the file that were left out.
	Dropped []int
}

// Vector is a loaded vector.
type Vector struct {
	Values  []float64
	Split   *cluster.Split
	Dropped []int
	// Array holds the values as the one row or column that their file declares them to be, if it does.
	Array matrix.Matrix
	// Levels are those that the values number, if they do.
	Levels []string
}

// Rows returns how many rows a loaded value has on all ranks, and which were left out.
func Rows(value any) (rows int, dropped []int, ok bool) {
	switch v := value.(type) {
	case Matrix:
		rows, _ = v.Dims()
		return v.Split.Total(rows), v.Dropped, true
	case Vector:
		return v.Split.Total(len(v.Values)), v.Dropped, true
	}
	return 0, nil, false
}

// Of returns a value for each name of a data statement: the features and the targets, or the
// whole file, which is a vector if it has a single row or column. A missing target is nil.
func Of(data *dataset.Data) []any {
	if data.Table != nil {
		return []any{data.Table}
	}
	values := []any{Matrix{data.Matrix, data.Columns, data.Split, data.Dropped}}
	for _, target := range data.Targets {
		switch {
		case target.Matrix != nil:
			values = append(values, Matrix{target.Matrix, target.Columns, data.Split, data.Dropped})
		case target.Vector != nil:
			vector := Vector{Values: target.Vector, Split: data.Split, Dropped: data.Dropped}
			if target.Factors != nil {
				vector.Levels = target.Factors[0].Levels
			}
			values = append(values, vector)
		default:
			values = append(values, nil)
		}
	}
	rows, cols := data.Matrix.Dims()
	if len(values) > 1 || cols != 1 && (rows != 1 || data.Split != nil) || cols != 1 && data.Factors != nil {
		return values
	}
	dense, entries := matrix.ToDense(data.Matrix), make([]float64, 0, rows*cols)
	for i := range rows {
		entries = append(entries, dense.Data[i*dense.Stride:][:cols]...)
	}
	vector := Vector{Values: entries, Split: data.Split, Dropped: data.Dropped}
	if data.TwoDimensional {
		vector.Array = data.Matrix
	}
	return []any{vector}
}
