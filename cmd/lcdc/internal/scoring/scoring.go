// Package scoring evaluates an expression at a saved solution, on data that it first brings
// into the shape that the solution was fitted to.
package scoring

import (
	"fmt"
	"slices"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/dataset"
	"github.com/local-curvature/lcdc/internal/operand"
)

// Request is what dsl.Evaluate takes, with Read in place of Options.Load.
type Request struct {
	Source, Expression string
	Options            dsl.Options
	Solution           *resultfile.Solution
	// Read is called once for each file, with the columns that are needed and their factors.
	Read func(source dsl.DataSource, fitted []string, factors []dataset.Factor) (*dataset.Data, error)
	Note func(...string)
}

// job is one call of Evaluate.
type job struct {
	Request
	loaded map[string]*dataset.Data
	// targets holds the names that the loads so far give to targets.
	targets map[string]bool
	// open is the widest LIBSVM file. Such a file does not state its width, so it is narrower
	// than the solution whenever its last features happen to be 0.
	open struct {
		path  string
		width int
	}
}

// Evaluate computes the expression, or the objective if that is empty.
func Evaluate(r Request) (resultfile.Value, error) {
	j := &job{Request: r, loaded: map[string]*dataset.Data{}, targets: map[string]bool{}}
	value, err := j.attempt(0)
	if err == nil {
		return j.inLineWithRows(value), nil
	}
	if j.open.path != "" {
		value, err = j.fitWidth(err)
	}
	return resultfile.Value{Value: value}, err
}

// fitWidth tries the length of each variable as the width of the LIBSVM data. Only the
// compiler knows which variable the data multiplies.
func (j *job) fitWidth(err error) (dsl.Value, error) {
	for _, width := range j.candidateWidths() {
		value, fitErr := j.attempt(width)
		switch {
		case fitErr != nil:
			err = further(j.Options.Name, err, fitErr)
		case width >= j.open.width:
			return value, nil
		default:
			return dsl.Value{}, fmt.Errorf("%s: the file has %d columns, but the solution was fitted to %d\n"+
				"Remove the features past %[3]d, or solve again with cols=%[2]d in load", j.open.path, j.open.width, width)
		}
	}
	return dsl.Value{}, err
}

// candidateWidths lists the widths that pad before those that cut, the nearest first.
func (j *job) candidateWidths() []int {
	var lengths []int
	for name, values := range j.Solution.Variables {
		if cols := j.Solution.Widths[name]; cols > 0 {
			lengths = append(lengths, len(values)/cols, cols)
		}
		lengths = append(lengths, len(values))
	}
	slices.Sort(lengths)
	lengths = slices.Compact(lengths)
	at, _ := slices.BinarySearch(lengths, j.open.width)
	slices.Reverse(lengths[:at])
	return slices.Concat(lengths[at:], lengths[:at])
}

// attempt evaluates with LIBSVM data of the given width, or for 0 of its own.
func (j *job) attempt(width int) (dsl.Value, error) {
	options := j.Options
	options.Widths, options.Constants = j.Solution.Widths, j.Solution.Constants
	options.Keys = j.Solution.Keys
	options.Load = func(source dsl.DataSource) ([]any, error) {
		data, err := j.load(source)
		if err != nil {
			return nil, err
		}
		if shaped := *data; width > 0 && data.Format == "libsvm" {
			shaped.Matrix = withWidth(data.Matrix, width)
			data = &shaped
		}
		return operand.Of(data), nil
	}
	value, err := dsl.Evaluate(j.Source, j.Expression, j.Solution.Variables, options)
	j.Note(value.Notes...)
	return value, err
}

func (j *job) load(source dsl.DataSource) (*dataset.Data, error) {
	if data := j.loaded[source.Names[0]]; data != nil {
		return data, nil
	}
	for _, target := range source.Names[1:] {
		j.targets[target] = true
	}
	name, binding := j.savedName(source.Names)
	saved := j.Solution.Columns[name]
	data, err := j.Read(source, saved, j.Solution.Factors[name])
	if err == nil && data.Table == nil {
		var notes []string
		notes, err = matchColumns(data, source.Path, saved, binding)
		j.Note(notes...)
	}
	if err != nil {
		j.open.path = "" // no width can mend this
		return nil, err
	}
	if _, width := data.Matrix.Dims(); data.Format == "libsvm" && width >= j.open.width {
		j.open.path, j.open.width = source.Path, width
	}
	j.noteOtherIDs(source.Path, data)
	j.loaded[source.Names[0]] = data
	return data, nil
}
