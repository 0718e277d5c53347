package scoring

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/internal/dataset"
	"github.com/local-curvature/lcdc/internal/matrix"
)

// savedName returns the name under which the solution knows a matrix. Data under a new name is
// held to the only matrix of features there is: features always, and a whole file if it fits.
func (j *job) savedName(names []string) (name string, binding bool) {
	features := slices.DeleteFunc(slices.Collect(maps.Keys(j.Solution.Columns)), func(name string) bool { return j.targets[name] })
	if len(features) != 1 || j.Solution.Columns[names[0]] != nil {
		return names[0], true
	}
	return features[0], len(names) > 1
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
		columns := make([]int32, len(order))
		for k, j := range order {
			columns[k] = int32(j)
		}
		data.Matrix, data.Columns = matrix.PickColumns(data.Matrix, columns), saved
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
