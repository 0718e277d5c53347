package scoring

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/local-curvature/lcdc/internal/dataset"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/resultfile"
)

// savedColumns returns the columns that a solution expects of a matrix, or nil. Data under a
// new name is held to the only list there is: features always, and a whole file if it fits.
func savedColumns(solution *resultfile.Solution, names []string) (saved []string, binding bool) {
	if saved, known := solution.Columns[names[0]]; known || len(solution.Columns) != 1 {
		return saved, true
	}
	return slices.Collect(maps.Values(solution.Columns))[0], len(names) == 2
}

// matchColumns puts the columns of the data in the saved order, and leaves out the others.
func matchColumns(data *dataset.Data, path string, saved []string, binding bool) (notes []string, err error) {
	order, err := resultfile.MatchColumns(saved, data.Columns)
	if len(saved) == 0 || err != nil && !binding {
		return nil, nil
	}
	if data.Columns == nil {
		return []string{path + ": the file has no column names, so its columns are matched by position"}, nil
	}
	if err != nil {
		return nil, fmt.Errorf("%s: the data %w, which the solution was fitted to\nAdd the column, or give it the same name", path, err)
	}
	if spare := slices.Concat(data.Spare, spareColumns(data.Columns, order)); len(spare) > 0 {
		notes = append(notes, fmt.Sprintf("%s: left out the columns that the solution was not fitted to: %.200s", path, strings.Join(spare, ", ")))
	}
	if len(order) < len(data.Columns) || !slices.IsSorted(order) {
		data.Matrix, data.Columns = pickColumns(data.Matrix, order), saved
	}
	return notes, nil
}

func spareColumns(columns []string, used []int) (spare []string) {
	isUsed := make([]bool, len(columns))
	for _, j := range used {
		isUsed[j] = true
	}
	for j, name := range columns {
		if !isUsed[j] {
			spare = append(spare, name)
		}
	}
	return spare
}

func pickColumns(m matrix.Matrix, order []int) matrix.Matrix {
	dense := matrix.ToDense(m)
	picked := make([]float64, 0, dense.Rows*len(order))
	for i := range dense.Rows {
		for _, j := range order {
			picked = append(picked, dense.Data[i*dense.Stride+j])
		}
	}
	return matrix.NewDense(dense.Rows, len(order), len(order), picked)
}

// withWidth pads a sparse matrix with empty columns, or cuts columns off.
func withWidth(m matrix.Matrix, width int) matrix.Matrix {
	rows, _ := m.Dims()
	starts, columns, values := make([]int, 1, rows+1), make([]int32, 0, m.Stored()), make([]float64, 0, m.Stored())
	for i := range rows {
		rowColumns, rowValues := m.Row(i)
		kept, _ := slices.BinarySearch(rowColumns, int32(width))
		columns, values = append(columns, rowColumns[:kept]...), append(values, rowValues[:kept]...)
		starts = append(starts, len(columns))
	}
	return matrix.NewCSR(rows, width, starts, columns, values)
}
