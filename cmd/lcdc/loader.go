package main

import (
	"context"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/parquet"
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/xlsx"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/dataset"
	"github.com/local-curvature/lcdc/internal/operand"
)

// loader reads the data files of one problem.
type loader struct {
	app *app
	ctx context.Context
	// folder is what the paths in the problem's text are relative to.
	folder        string
	targetOptions map[string]any
	// scoring marks the data as new data for a fitted model.
	scoring bool
	// splitWholeFiles says that the ranks share the rows of `data M =`, for want of a `data A, b =`.
	splitWholeFiles bool

	elapsed time.Duration
	notes   []string
	data    []loadedData
	// columns holds the column names of each matrix that has them.
	columns map[string][]string
	// known holds the factors of a saved solution, and factors those of the data, by the data's names.
	known, factors resultfile.Factors
}

// loadedData is a file with the names that it gives values to.
type loadedData struct {
	*dataset.Data
	names []string
}

func (l *loader) dataWithRows(count int) (files []loadedData) {
	for _, data := range l.data {
		if rows, _ := data.Matrix.Dims(); rows == count {
			files = append(files, data)
		}
	}
	return files
}

func (a *app) newLoader(ctx context.Context) *loader {
	return &loader{app: a, ctx: ctx, columns: map[string][]string{}, factors: resultfile.Factors{}}
}

// plan settles what depends on whether any file is loaded as features and a target.
func (l *loader) plan(text *problemText) error {
	if l.app.group == nil && len(l.targetOptions) == 0 {
		return nil
	}
	loads, err := text.loads()
	if err != nil {
		return err
	}
	l.splitWholeFiles = !slices.ContainsFunc(loads, func(names []string) bool { return len(names) > 1 })
	if l.splitWholeFiles && len(l.targetOptions) > 0 {
		return errors.New("--target and --positive apply to data with two names, and this problem has none\n" +
			"Load the features and the target together, as in --data A,b=FILE")
	}
	return nil
}

// load is the dsl.Loader.
func (l *loader) load(source dsl.DataSource) ([]any, error) {
	defer func(started time.Time) { l.elapsed += time.Since(started) }(time.Now())
	data, err := l.read(source, nil, l.known[source.Names[0]])
	if err != nil {
		return nil, err
	}
	values := operand.Of(data)
	l.data = append(l.data, loadedData{data, source.Names})
	for k, name := range source.Names {
		if m, ok := values[k].(operand.Matrix); ok && m.Labels != nil {
			l.columns[name] = m.Labels
		}
		factors := data.Factors
		if k > 0 {
			factors = data.Targets[k-1].Factors
		}
		if factors != nil {
			l.factors[name] = factors
		}
	}
	return values, nil
}

// read takes the columns and the factors that a solution expects of the matrix.
func (l *loader) read(source dsl.DataSource, fitted []string, factors []dataset.Factor) (*dataset.Data, error) {
	request, err := l.request(source)
	if err != nil {
		return nil, err
	}
	request.Fitted, request.Known = fitted, [][]dataset.Factor{factors}
	for _, name := range source.Names[1:] {
		request.Known = append(request.Known, l.known[name])
	}
	data, err := dataset.Load(l.ctx, request)
	if err == nil && request.Group != nil && request.Targets == 0 && isVector(data) {
		// A vector may belong to the columns as well as to the rows, so every rank needs all of it.
		request.Group = nil
		data, err = dataset.Load(l.ctx, request)
	}
	l.app.status.Clear()
	if err != nil {
		return nil, err
	}
	l.notes = append(l.notes, data.Notes...)
	l.app.note(data.Notes...)
	return data, l.app.files.Protect(data.Files...)
}

func isVector(data *dataset.Data) bool {
	rows, cols := data.Matrix.Dims()
	return cols == 1 || data.Split.Total(rows) == 1
}

func (l *loader) request(source dsl.DataSource) (dataset.Request, error) {
	r := dataset.Request{
		Path: source.Path, Options: map[string]any{}, Targets: len(source.Names) - 1, Scoring: l.scoring, Limits: source.Limits,
		Stdin: os.Stdin, Formats: []dataset.Format{parquet.Format, xlsx.Format},
	}
	maps.Copy(r.Options, source.Options)
	if r.Targets > 0 {
		maps.Copy(r.Options, l.targetOptions)
	}
	if r.Targets > 0 || l.splitWholeFiles {
		r.Group = l.app.group
	}
	if l.app.status != nil {
		r.Progress = func(done, total int64) { l.app.showLoading(source.Path, done, total) }
	}
	switch {
	case r.Path == "-" && l.app.group != nil:
		return r, errors.New("several ranks cannot share the standard input\nPut the data in a file that all of them can read")
	case r.Path == "-":
		return r, l.app.takeStdin()
	case source.InText && !filepath.IsAbs(r.Path):
		r.Path = filepath.Join(l.folder, r.Path)
	}
	return r, nil
}
