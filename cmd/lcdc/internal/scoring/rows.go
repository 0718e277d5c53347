package scoring

import (
	"maps"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/dataset"
	"github.com/local-curvature/lcdc/internal/matrix"
)

// withDroppedRows puts NaN in the place of each row that missing="drop" left out, so that
// predictions line up with the rows of their file.
func (j *job) withDroppedRows(value dsl.Value) dsl.Value {
	length, width := &value.Shape.Rows, value.Shape.Cols
	if value.Shape.Kind == ast.RowVector {
		length, width = &value.Shape.Cols, 1
	}
	for _, name := range slices.Sorted(maps.Keys(j.loaded)) {
		data := j.loaded[name]
		rows, _ := data.Matrix.Dims()
		if len(data.Dropped) == 0 || value.Shape.Kind == ast.Scalar || *length != rows || !j.followsRows(name, value) {
			continue
		}
		var entries []float64
		rest := value.Entries
		for _, row := range data.Dropped {
			kept := row*width - len(entries)
			entries = append(append(entries, rest[:kept]...), slices.Repeat([]float64{math.NaN()}, width)...)
			rest = rest[kept:]
		}
		value.Entries, *length = append(entries, rest...), rows+len(data.Dropped)
		j.Note("the rows that were left out keep their places in the value, as NA or null")
		break
	}
	return value
}

// followsRows tells a value for each row from one that has as many entries by chance: only
// the first changes its shape when the data gets a further row.
func (j *job) followsRows(name string, value dsl.Value) bool {
	data := j.loaded[name]
	defer func() { j.loaded[name] = data }()
	j.loaded[name] = withFurtherRow(*data)
	other, err := j.attempt(0)
	return err != nil || other.Shape != value.Shape
}

func withFurtherRow(data dataset.Data) *dataset.Data {
	count, _ := data.Matrix.Dims()
	rows := make([]int, count+1)
	for i := range count {
		rows[i] = i
	}
	data.Matrix, data.Targets = matrix.CopyRows(data.Matrix, rows), slices.Clone(data.Targets)
	for k, target := range data.Targets {
		if target.Matrix != nil {
			data.Targets[k].Matrix = matrix.CopyRows(target.Matrix, rows)
		} else if target.Vector != nil {
			data.Targets[k].Vector = slices.Concat(target.Vector, target.Vector[:1])
		}
	}
	return &data
}
