package dsl_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/operand"
)

const matrixPreamble = "data g = [7, -1, 7]\nvar X[2, 3], v[3]\n"

var matrixPoint = map[string][]float64{"X": {1, 2, 3, 4, -5, 6}, "v": {1, 4, 9}}

// sparseData has S = [[1, 0, 2], [0, 0, -3]].
func sparseData(source string) dsl.Options {
	if !strings.Contains(source, "S") {
		return dsl.Options{}
	}
	return dsl.Options{Values: map[string]any{"S": dsl.Sparse{Rows: 2, Cols: 3, RowStart: []int{0, 2, 3}, Indices: []int32{0, 2, 2}, Values: []float64{1, 2, -3}}}}
}

func written(v dsl.Value) string {
	for i := range v.Entries {
		v.Entries[i] = math.Round(1e4*v.Entries[i])/1e4 + 0
	}
	switch v.Shape.Kind {
	case ast.Scalar:
		return fmt.Sprint(v.Entries[0])
	case ast.RowVector:
		return fmt.Sprint(v.Entries, "'")
	case ast.Matrix:
		return fmt.Sprint(slices.Collect(slices.Chunk(v.Entries, v.Shape.Cols)))
	}
	return fmt.Sprint(v.Entries)
}

// linearValues are affine in the variables, and otherValues are not.
var (
	linearValues = map[string]string{
		"X'": "[[1 4] [2 -5] [3 6]]", "X[2, 3]": "6", "X[:, 2:3]": "[[2 3] [-5 6]]", "X[1, :]": "[1 2 3]'", "X[:, 2]": "[2 -5]",
		"X[[2, 2, 1], [3, 1]]": "[[6 4] [6 4] [3 1]]", "v[[3, 1, 3]]": "[9 1 9]", "v'[2:3]": "[4 9]'", "v[:]": "[1 4 9]",
		"X + v'": "[[2 6 12] [5 -1 15]]", "X - [1, 2]": "[[0 1 2] [2 -7 4]]", "X + X[:, 1]": "[[2 3 4] [8 -1 10]]", "v[2]*S": "[[4 0 8] [0 0 -12]]",
		"X*g": "[26 75]", "[1, 2]'*X": "[9 -8 15]'", "X*S'": "[[7 -9] [16 -18]]", "S*X'": "[[7 16] [-9 -18]]", "S'*X": "[[1 2 3] [0 0 0] [-10 19 -12]]",
		"X - ones(2, 3)": "[[0 1 2] [3 -6 5]]", "ones(2)*v'": "[[1 4 9] [1 4 9]]", "v*[1, 2]'": "[[1 2] [4 8] [9 18]]", "S .* X": "[[1 0 6] [0 0 -18]]", "(S ./ [1, 3])*v": "[19 -9]",
		`sum(X, by="row")`: "[6 5]", `mean(X, by="column")`: "[2.5 -1.5 4.5]", "sum(v, by=g)": "[4 10]", "mean(v, by=g)": "[4 5]", "sum(X, by=g')": "[-3 14]",
		"hstack(X, [7, 8])": "[[1 2 3 7] [4 -5 6 8]]", "vstack(X, v')": "[[1 2 3] [4 -5 6] [1 4 9]]", "vstack(v, 2, X[1, 1])": "[1 4 9 2 1]",
		"hstack(S, [7, 8])*vstack(v, 1)": "[26 -19]", "vstack(S, g')*v": "[19 -27 66]", "S[[2, 1], [3, 1]]*v[1:2]": "[-3 6]",
		"reshape(X, 3, 2)": "[[1 2] [3 4] [-5 6]]", "reshape(X, 6, 1)": "[1 2 3 4 -5 6]", "diag(v[1:2])": "[[1 0] [0 4]]", "diag(X[:, 2:3])": "[2 6]", "trace(S'*X)": "-11",
		"diff(v)": "[3 5]", "diff(v, 2)": "[2]", "diff(X)": "[[3 -7 3]]", "diff(v')": "[3 5]'", "cumsum(v)": "[1 5 14]", "cumsum(X)": "[[1 2 3] [5 -3 9]]",
		"S*cumsum(v)": "[29 -42]", "cumsum(S*v)": "[19 -8]",
	}
	otherValues = map[string]string{
		`max(X, by="column")`: "[4 2 6]", `min(X, by="row")`: "[1 -5]", "min(v, 5, g)": "[1 -1 5]", "sum_squares(v, by=g)": "[16 82]",
		`norm(X, 1, by="row")`: "[6 15]", `norm(X, "fro")`: "9.5394", `norm(S, 2, by="column")`: "[1 0 3.6056]", `mean(S, by="row")`: "[1 -1]", `max(S, by="row")`: "[2 0]",
		`log_sum_exp(X, by="column")`: "[4.0486 2.0009 6.0486]", "tv(v)": "8", "tv(X)": "10.2333",
		`argmax(X, by="column")`: "[2 1 2]", `argmax(-X, by="row")`: "[1 2]", "argmax(g)": "1", "argmax(v, by=g)": "[2 3]",
		`softmax(X, by="column")[1, :]`: "[0.0474 0.9991 0.0474]'", "sigmoid([-1000, 0, 1000])": "[0 0.5 1]",
		"rel_entr([0, 0, 2], [0, 1, 1])": "[0 0 1.3863]", "kl_div(v, 4)": "[1.6137 0 2.2984]", "quad_over_lin(X, 7)": "13",
		"geo_mean(v)": "3.3019", "geo_mean(v - 1)": "0", "sum_largest(X, 2)": "10", "cox(log(v), [2, 1, 2], [1, 1, 1])": "3.6607", "cox(1000*v, [3, 2, 1], [1, 0, 1])": "0",
		"entr([0, 1, 2])": "[0 0 -1.3863]", "log_normcdf(-40)": "-804.6084",
	}
)

func TestValuesOfMatrixExpressions(t *testing.T) {
	for _, values := range []map[string]string{linearValues, otherValues} {
		for expression, want := range values {
			got, err := dsl.Evaluate(matrixPreamble, expression, matrixPoint, sparseData(expression))
			if err != nil || written(got) != want {
				t.Errorf("%s = %v, %v; want %s", expression, got, err, want)
			}
		}
	}
}

// The point is the one minimiser, with the value 0, only if the compiled map is the evaluated one.
func TestCompiledMapsAgreeWithTheirValues(t *testing.T) {
	for expression, value := range linearValues {
		source := fmt.Sprintf("%sminimize sum_squares(%s - %s) + sum_squares(X - [[1, 2, 3], [4, -5, 6]]) + sum_squares(v - [1, 4, 9])",
			matrixPreamble, expression, strings.ReplaceAll(value, " ", ", "))
		if got := solve(t, compile(t, source, sparseData(expression))); got.Objective > 1e-12 || !floats.EqualApprox(got.Variables["X"], matrixPoint["X"], 1e-6) {
			t.Errorf("%s: got %+v", expression, got)
		}
	}
}

func namedData() dsl.Options {
	return dsl.Options{Load: func(dsl.DataSource) ([]any, error) {
		return []any{
			operand.Matrix{Matrix: matrix.NewDense(3, 2, 2, []float64{1, 0, 0, 1, 1, 1}), Labels: []string{"age", "height"}},
			operand.Matrix{Matrix: matrix.NewDense(3, 3, 3, []float64{1, 0, 0, 0, 1, 0, 0, 0, 1}), Labels: []string{"ash", "elm", "oak"}},
		}, nil
	}}
}

func TestVariablesLearnTheNamesOfFeaturesAndClasses(t *testing.T) {
	const source = `data A, Y = load("f")
var W[2, 3], c[]
subject to W["height", "elm"] >= 5, W[:, "oak"] <= [-1, -2]
minimize sum_squares((A - 1)*W + c' - Y) + sum_squares(W)`
	problem := compile(t, source, namedData())
	w, c := problem.Variables()[0], problem.Variables()[1]
	if got := fmt.Sprint(w.Cols, w.Columns, w.Classes, c.Columns); got != "3 [age height] [ash elm oak] [ash elm oak]" {
		t.Errorf("got %s", got)
	}
	result := solve(t, problem)
	got, err := dsl.Evaluate(source, `W[["height", "age"], "elm":"oak"][1, :]`, result.Variables, namedData())
	if err != nil || !slices.Equal(got.Entries, []float64{5, -2}) {
		t.Errorf("got %v, %v", got, err)
	}
}
