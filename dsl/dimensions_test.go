package dsl

import (
	"testing"

	"gonum.org/v1/gonum/mat"
)

// A function without a rule in dimensions.go counts as elementwise, so each needs a sample here.
func TestDimensionsAgreeWithTheChecker(t *testing.T) {
	const rows = 7
	samples := map[string]string{
		"max": `max(A, by="row")`, "min": "min(y, 1)", "sum": `sum(A', by="column")`, "mean": `mean(A, by="column")`,
		"sum_squares": "sum_squares(y, by=y > 3)", "quad_over_lin": "quad_over_lin(y, 2)", "rel_entr": "rel_entr(y, 2)",
		"kl_div": "kl_div(A, y)", "cox": "cox(y, y, y > 3)", "diff": "diff(A)", "cumsum": "cumsum(y')", "tv": "tv(y)",
		"hstack": "hstack(A, y)", "vstack": "vstack(y, 1)", "reshape": "reshape(A, rows(A), 2)", "diag": "diag(y)",
		"trace": "trace(A*A')", "softmax": `softmax(A, by="row")`, "argmax": `argmax(A, by="row")`, "dot": "dot(y, y)",
		"quad_form": "quad_form(y, A*A')", "raise_diagonal": "raise_diagonal(A'*A, 1)", "curvature": `curvature(y, "none")`,
		"rows": "rows(A)", "cols": "cols(A)", "len": "len(y)", "ones": "ones(len(y) - 1)", "zeros": "zeros(cols(A), rows(A))",
		"sign": "sign(y'*A)", "std": "std(A)", "sum_smallest": "sum_smallest(y, 2)", "neg": "neg(A)", "inv_pos": "inv_pos(y)", "kron": "kron([1, 2]', y)",
		"sorted": "sorted(y)", "first": "first(y)", "last": "last(1 + y)", "prev": "prev(3, y)", "next": "next(3, y)",
		"an open range": "A[2:, end]", "a condition": "y[y > 1]",
		"norm": "norm(y)", "an entry": "A[2, 1]", "a row": "A[2, :]", "a lookup": "[5, 6][1 + (y > 3)]", "a list": "[y, y]",
	}
	for _, special := range specialForms() {
		if samples[special.name] == "" {
			t.Errorf("%s has no sample", special.name)
		}
	}
	y := []float64{1, 2, 3, 4, 5, 6, 7}
	options := Options{Values: map[string]any{"y": y, "A": mat.NewDense(rows, 2, append(y, y...))}}
	const source = "minimize sum(A*x - y)"
	dimensionOf := func(length int) dimension {
		switch {
		case length == 1:
			return absent
		case length >= rows-1:
			return observations
		}
		return fixedLength
	}
	for _, sample := range samples {
		value, err := Evaluate(source, sample, nil, options)
		_, expr := parseExpression("sample", sample)
		d := newDependences(newUnit(source, options)).add(expr)
		if err != nil || d.down != dimensionOf(value.Shape.Rows) || d.across != dimensionOf(value.Shape.Cols) {
			t.Errorf("%s is %s, %v, but has the dimensions %d and %d", sample, value.Shape, err, d.down, d.across)
		}
	}
}
