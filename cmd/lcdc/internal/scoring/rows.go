package scoring

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/dataset"
	"github.com/local-curvature/lcdc/internal/matrix"
)

// inLineWithRows gives a value that has an entry for each row of a file the ids of that file, and NaN
// in the place of each row that missing="drop" left out.
func (j *job) inLineWithRows(value dsl.Value) resultfile.Value {
	lined := resultfile.Value{Value: value, RowKeys: resultfile.KeysOf(value.Keys)}
	if value.Keys != nil {
		return lined
	}
	for _, name := range slices.Sorted(maps.Keys(j.loaded)) {
		data := j.loaded[name]
		if len(data.Dropped) == 0 && data.IDs == nil || value.Shape.Kind == ast.Scalar {
			continue
		}
		if rows, _ := data.Matrix.Dims(); heightOf(value) != rows || !j.followsRows(name, value) {
			continue
		}
		if len(data.Dropped) > 0 && lined.Shape == value.Shape {
			lined.Value = withDroppedRows(value, data.Dropped)
			j.Note("the rows that were left out keep their places in the value, as NA or null")
			lined.RowKeys = nil // those of a file that lost no rows
		}
		if data.IDs != nil && lined.RowKeys == nil && len(data.IDs.Cells)/len(data.IDs.Names) == heightOf(lined.Value) {
			lined.RowKeys = resultfile.IDs{IDs: data.IDs}
		}
	}
	return lined
}

func heightOf(value dsl.Value) int {
	if value.Shape.Kind == ast.RowVector {
		return value.Shape.Cols
	}
	return value.Shape.Rows
}

func withDroppedRows(value dsl.Value, dropped []int) dsl.Value {
	length, width := &value.Shape.Rows, value.Shape.Cols
	if value.Shape.Kind == ast.RowVector {
		length, width = &value.Shape.Cols, 1
	}
	var entries []float64
	rest := value.Entries
	for _, row := range dropped {
		kept := row*width - len(entries)
		entries = append(append(entries, rest[:kept]...), slices.Repeat([]float64{math.NaN()}, width)...)
		rest = rest[kept:]
	}
	value.Entries, *length = append(entries, rest...), *length+len(dropped)
	return value
}

// followsRows tells a value for each row from one that has as many entries by chance: only
// the first changes its shape when the data gets a further row.
func (j *job) followsRows(name string, value dsl.Value) bool {
	data, solution := j.loaded[name], j.Solution
	defer func() { j.loaded[name], j.Solution = data, solution }()
	j.loaded[name] = WithFurtherRow(*data)
	if data.IDs != nil {
		j.Solution = withFurtherEntries(*solution, resultfile.IDs{IDs: data.IDs.Without(data.Dropped)})
	}
	other, err := j.attempt(0)
	return err != nil || other.Shape != value.Shape
}

// withFurtherEntries lets the variables grow that were saved with the ids of a file.
func withFurtherEntries(s resultfile.Solution, ids resultfile.IDs) *resultfile.Solution {
	names, _ := s.WithIDs(ids)
	s.Variables = maps.Clone(s.Variables)
	for _, name := range names {
		s.Variables[name] = slices.Concat(s.Variables[name], s.Variables[name][:max(s.Widths[name], 1)])
	}
	return &s
}

// noteOtherIDs warns of entries that go by position, where the ids show that the rows have changed.
func (j *job) noteOtherIDs(path string, data *dataset.Data) {
	if data.IDs == nil {
		return
	}
	if _, others := j.Solution.WithIDs(resultfile.IDs{IDs: data.IDs.Without(data.Dropped)}); others != nil {
		j.Note(fmt.Sprintf("%s: the rows have other ids, or another order, than %s had in the solution, whose entries go by position; to match by value, use table(…, key=…)",
			path, strings.Join(others, ", ")))
	}
}

// WithFurtherRow repeats the first row at the end.
func WithFurtherRow(data dataset.Data) *dataset.Data {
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
