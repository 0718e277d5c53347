package main

import (
	"context"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"codeberg.org/sbinet/npyio/npy"
	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/dataset"
	"github.com/local-curvature/lcdc/internal/matrix"
)

// workload holds a problem and its data in the plain form that an embedding program has, so
// that each compilation wraps the matrix afresh and finds nothing cached.
type workload struct {
	name, source, changing string
	// values holds vectors, and matrices that are each a *mat.Dense or a dsl.Sparse.
	values    map[string]any
	lambdas   []float64
	tolerance float64
}

// addLambda takes the next value of a path.
func (w *workload) addLambda(text string) error {
	lambda, err := strconv.ParseFloat(text, 64)
	w.lambdas = append(w.lambdas, lambda)
	w.values["lambda"] = w.lambdas[0]
	return err
}

// addArray takes NAME=FILE. A file of one column is a vector.
func (w *workload) addArray(text string) error {
	name, path, _ := strings.Cut(text, "=")
	data, err := dataset.Load(context.Background(), dataset.Request{Path: path})
	if err != nil {
		return err
	}
	w.values[name] = plainCopy(data.Matrix)
	if column, ok := w.values[name].(*mat.Dense); ok && column.RawMatrix().Cols == 1 {
		w.values[name] = column.RawMatrix().Data
	}
	return nil
}

// addTable loads A and b.
func (w *workload) addTable(path, positive string) (err error) {
	options := map[string]any{}
	if positive != "" {
		options["positive"] = positive
	}
	if filepath.Ext(path) == ".npy" {
		if options["target"], err = lastColumn(path); err != nil {
			return err
		}
	}
	data, err := dataset.Load(context.Background(), dataset.Request{Path: path, Options: options, Targets: 1})
	if err != nil {
		return err
	}
	w.values["A"], w.values["b"] = plainCopy(data.Matrix), data.Targets[0].Vector
	return nil
}

func lastColumn(path string) (float64, error) {
	file, err := os.Open(path)
	if err != nil {
		return 0, err
	}
	defer file.Close() //nolint:errcheck // only read
	reader, err := npy.NewReader(file)
	if err != nil || len(reader.Header.Descr.Shape) != 2 {
		return 1, err
	}
	return float64(reader.Header.Descr.Shape[1]), nil
}

func plainCopy(m matrix.Matrix) any {
	rows, cols := m.Dims()
	sparse := dsl.Sparse{Rows: rows, Cols: cols, RowStart: []int{0}, Values: make([]float64, 0, m.Stored())}
	for i := range rows {
		columns, values := m.Row(i)
		sparse.Indices, sparse.Values = append(sparse.Indices, columns...), append(sparse.Values, values...)
		sparse.RowStart = append(sparse.RowStart, len(sparse.Values))
	}
	if _, dense := m.(*matrix.Dense); dense {
		return mat.NewDense(rows, cols, sparse.Values)
	}
	return sparse
}

func (w *workload) compile() (*dsl.Problem, error) {
	return dsl.Compile(w.source, dsl.Options{Name: w.name, Values: w.values})
}
