package dsl

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/operand"
	"github.com/local-curvature/lcdc/internal/tree"
)

// constantOf turns a caller's value into a constant, without copying a matrix.
func constantOf(name string, value any) (*tree.Node, error) {
	if v := reflect.ValueOf(value); !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil() {
		return nil, errors.New("has no value")
	}
	switch v := value.(type) {
	case float64:
		return vectorOf(ast.Scalar, operand.Vector{Values: []float64{v}})
	case int:
		return constantOf(name, float64(v))
	case []float64:
		return vectorOf(ast.Vector, operand.Vector{Values: v})
	case operand.Vector:
		return vectorOf(ast.Vector, v)
	case operand.Matrix:
		if rows, cols := v.Dims(); v.Split.Total(rows) == 0 || cols == 0 {
			return nil, errors.New("is empty")
		}
		return loadedMatrix(name, v), nil
	case *Sparse:
		return constantOf(name, *v)
	case Sparse:
		if err := v.validate(); err != nil {
			return nil, err
		}
		return matrixOf(name, operand.Matrix{Matrix: matrix.NewCSR(v.Rows, v.Cols, v.RowStart, v.Indices, v.Values)})
	case mat.Vector:
		values := make([]float64, v.Len())
		for i := range values {
			values[i] = v.AtVec(i)
		}
		return constantOf(name, values)
	case mat.Matrix:
		return gonumMatrixOf(name, v)
	}
	return nil, fmt.Errorf("has the type %T; use float64, int, []float64, a gonum matrix or vector, or dsl.Sparse", value)
}

func vectorOf(kind ast.Kind, v operand.Vector) (*tree.Node, error) {
	node := &tree.Node{Kind: kind, Extent: linear.Extent{N: len(v.Values), Split: v.Split}, Values: v.Values}
	if node.Total() == 0 {
		return nil, errors.New("is empty")
	}
	if at := slices.IndexFunc(v.Values, math.IsNaN); at >= 0 {
		return nil, fmt.Errorf("is not a number (NaN) at entry %d", at+1)
	}
	return node, nil
}

func gonumMatrixOf(name string, m mat.Matrix) (*tree.Node, error) {
	rows, cols := m.Dims()
	if rows == 0 || cols == 0 {
		return nil, errors.New("is empty")
	}
	raw, ok := m.(mat.RawMatrixer)
	if !ok {
		raw = mat.DenseCopyOf(m)
	}
	general := raw.RawMatrix()
	return matrixOf(name, operand.Matrix{Matrix: matrix.NewDense(rows, cols, general.Stride, general.Data)})
}

func matrixOf(name string, m operand.Matrix) (*tree.Node, error) {
	n := loadedMatrix(name, m)
	if !n.Matrix.Finite {
		return nil, nonFinite(n.Matrix.Source)
	}
	return n, nil
}

// loadedMatrix may hold the infinite limits that its reader has let pass.
func loadedMatrix(name string, m operand.Matrix) *tree.Node {
	source := linear.NewSource(m.Matrix, name, m.Split)
	source.Labels = m.Labels
	return matrixNode(tree.Matrix{Source: source, Scale: 1})
}

func matrixNode(m tree.Matrix) *tree.Node {
	return &tree.Node{Kind: ast.Matrix, Extent: m.Extent(), Matrix: &m, Across: tree.ColumnsOf(m.Source)}
}

func nonFinite(source *linear.Source) (err error) {
	whole := source.Whole()
	for i := 0; i < whole.N && err == nil; i++ {
		whole.EachEntry(i, func(j int, value float64) {
			if err == nil && value-value != 0 {
				err = fmt.Errorf("is %v in row %d, column %d", value, i+1, j+1)
			}
		})
	}
	if err == nil {
		return errors.New("has an entry that is not finite")
	}
	return err
}

// validate must be complete, since the kernels do not check indices.
func (s Sparse) validate() error {
	switch {
	case s.Rows <= 0 || s.Cols <= 0:
		return errors.New("is empty")
	case s.Cols > maxLength:
		return fmt.Errorf("has more than %d columns", maxLength)
	case len(s.RowStart) != s.Rows+1 || s.RowStart[0] != 0 || !slices.IsSorted(s.RowStart):
		return errors.New("needs a RowStart of Rows+1 ascending entries, from 0")
	case s.RowStart[s.Rows] != len(s.Indices) || len(s.Values) != len(s.Indices):
		return fmt.Errorf("has %d indices and %d values, where RowStart ends at %d", len(s.Indices), len(s.Values), s.RowStart[s.Rows])
	}
	for i := range s.Rows {
		previous := int32(-1)
		for _, column := range s.Indices[s.RowStart[i]:s.RowStart[i+1]] {
			if column <= previous || int(column) >= s.Cols {
				return fmt.Errorf("has the column index %d in row %d, both counted from 0; the indices of a row must ascend and be at most %d", column, i, s.Cols-1)
			}
			previous = column
		}
	}
	return nil
}
