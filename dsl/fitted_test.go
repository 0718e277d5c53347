package dsl_test

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/dsl"
)

// The first four rows are fitted: A has the means 2, 20 and the spreads 1, 10, y the mean 4 and
// the spread 2, and v the sum 10. The last two are scored at w = (1, 2).
var (
	allFeatures = []float64{1, 10, 3, 10, 1, 30, 3, 30, 4, 40, 8, 60}
	allTargets  = []float64{2, 2, 6, 6, 10, 20}
	allWeights  = []float64{1, 2, 3, 4, 1, 3}
)

func rowsBetween(from, to int) dsl.Options {
	return dsl.Options{Values: map[string]any{
		"A": mat.NewDense(to-from, 2, allFeatures[2*from:2*to]), "y": allTargets[from:to], "v": allWeights[from:to],
	}}
}

func fittedSource(lines string) string {
	source := "data A, y, v = load(\"unread.csv\")\nvar w[2]\n" + strings.ReplaceAll(lines, "; ", "\n")
	if !strings.Contains(lines, "minimize") {
		source += "\nminimize sum_squares(w)"
	}
	return source
}

func TestWhichRowsAConstantComesFrom(t *testing.T) {
	const (
		standard = `let m = mean(A, by="column"); let s = std(A); let Z = (A - m') ./ s'`
		residual = "let r = A*w - y; " // 74 and 108
		squares  = 74*74 + 108*108
		weighted = 74*74 + 3*108*108
	)
	for _, c := range []struct {
		problem, expression string
		want                []float64
	}{
		// What transforms the rows belongs to the fit.
		{standard, "Z*w", []float64{6, 14}},
		{standard, "vstack(m, s, w ./ s)", []float64{2, 20, 1, 10, 1, 0.2}},
		{standard, "A*(w ./ std(A)) - dot(mean(A, by = \"column\"), w ./ s)", []float64{6, 14}},
		{"minimize sum_squares((A ./ std(A)')*w - y)", "(A./(std( A ))')*w", []float64{12, 20}},
		{"minimize sum_squares((A ./ std(A)')*w - y)", "", []float64{4}},
		{"let b = w ./ max(A, by=\"column\"); minimize sum_squares(A*b - y)", "30*b", []float64{10, 2}},
		{`data lo = min(A, by="column"); data Z = (A - lo') ./ (max(A, by="column") - lo)'`, "Z*w", []float64{4.5, 8.5}},
		{"let Z = A - ones(rows(A))*(ones(rows(A))'*A/rows(A))", "Z*w", []float64{42, 86}},
		{"let Z = A/sqrt(rows(A)); minimize sum_squares(Z*w - y)/rows(A)", "", []float64{(32*32 + 44*44) / 2}},
		{"let Z = hstack(A[:, 1] - mean(A[:, 1]), A[:, 2]/A[1, 2])", "Z*w", []float64{10, 18}},
		{"let Z = A*(A'*A)", "Z[:, 1]", []float64{4*20 + 40*160, 8*20 + 60*160}},
		{"let z = A[:, 2]/std(A[:, 2]); let r = z*w[1] - y; minimize dot(r, r)", "r", []float64{-6, -14}},
		{"minimize sum_squares(A*w - (y - mean(y))/std(y))", "A*w*std(y) + mean(y)", []float64{172, 260}},
		{"let sy = std(y); let r = A*w - y/sy", "sy*mean(r)", []float64{79 + 118}},
		{"let top = max(y)", "A*w + top", []float64{90, 134}},
		{"let base = mean(y)", "mean(y - base)", []float64{11}},
		{"param l = max(y); minimize sum_squares(A*w - y) + l*sum_squares(std(A) .* w)", "", []float64{squares + 6*401}},
		// What only scales a sum belongs to the rows being scored.
		{residual + "let loss = sum_squares(r)/rows(A)", "loss", []float64{squares / 2}},
		{residual + "let n = len(y); let loss = 1/(2*n)*r'*r", "loss", []float64{squares / 4}},
		{residual + "param n = rows(A); minimize sum_squares(r)/n", "", []float64{squares / 2}},
		{residual + "data total = sum(v); let loss = sum(v .* r^2)/total", "loss", []float64{weighted / 4}},
		{residual + "let u = v/sum(v); minimize dot(u, r^2)", "", []float64{weighted / 4}},
		{residual + "minimize sum_squares(sqrt(v/sum(v)) .* r)", "", []float64{weighted / 4}},
		{residual + "let each = r^2/rows(A)", "sum(each)", []float64{squares / 2}},
		{residual + "let r2 = 1 - sum_squares(r)/sum_squares(y - mean(y))", "r2", []float64{1 - squares/50.0}},
		{"let G = A'*A; minimize (quad_form(w, G) - 2*dot(A'*y, w) + y'*y)/rows(A)", "", []float64{squares / 2}},
		{"let yc = y - mean(y)", "[mean(y), mean(yc), sum_squares(y - mean(y)), sum(A*w) - mean(y)]", []float64{15, 11, 50, 197}},
		// One name serves both.
		{`let n = rows(A); let m = sum(A, by="column")/n; let p = (A - m')*w; let loss = sum(p)/n`, "[loss, n, m[1]]", []float64{64, 2, 2}},
		{"let m = sum(v .* y)/sum(v); let r = A*w - y + m; let loss = dot(v, r)/sum(v)", "loss", []float64{(74+3*108)/4.0 + 4.8}},
	} {
		source := fittedSource(c.problem)
		options := rowsBetween(4, 6)
		options.Constants = compile(t, source, rowsBetween(0, 4)).Constants()
		got, err := dsl.Evaluate(source, c.expression, map[string][]float64{"w": {1, 2}}, options)
		if err != nil || !alike(got.Entries, c.want) || got.Notes != nil {
			t.Errorf("%s: %q on new rows is %v, %v; want %v", c.problem, c.expression, got, err, c.want)
		}
		training, err := compile(t, source, rowsBetween(0, 6)).Without([]int{4, 5})
		if err != nil {
			t.Fatal(err)
		}
		if got, err = training.Evaluate(c.expression, []float64{1, 2}); err != nil || !alike(got.Entries, c.want) || got.Notes != nil {
			t.Errorf("%s: %q on a fold is %v, %v; want %v", c.problem, c.expression, got, err, c.want)
		}
	}
}

func TestConstantsOfAFit(t *testing.T) {
	source := fittedSource(`let Z = (A - mean(A,by="column")') ./ std(A)'; let G = A'*A; minimize sum_squares(Z*w - y)/rows(A)`)
	// With as many rows as columns, a shape does not tell a mean from a column.
	square := rowsBetween(1, 3)
	constants := compile(t, source, square).Constants()
	if got := slices.Sorted(maps.Keys(constants)); !slices.Equal(got, []string{`mean(A, by="column")`, "std(A)"}) {
		t.Errorf("the fit keeps %q", got)
	}
	point, options := map[string][]float64{"w": {1, 2}}, rowsBetween(4, 5)
	options.Constants = constants
	if got, err := dsl.Evaluate(source, "Z*w", point, options); err != nil || !alike(got.Entries, []float64{6}) {
		t.Errorf("one new row gives %v, %v", got, err)
	}
	for expression, notes := range map[string]int{"Z*w": 2, "A*w/rows(A) + 0*y": 1, "mean(A*w - y)": 0} {
		if got, err := dsl.Evaluate(source, expression, point, rowsBetween(4, 6)); err != nil || len(got.Notes) != notes {
			t.Errorf("without the constants, %s gives %v, %v", expression, got, err)
		}
	}
	options.Constants = map[string]dsl.Value{"std(A)": {Entries: []float64{1, 2}}}
	if _, err := dsl.Evaluate(source, "Z*w", point, options); err == nil || !strings.Contains(err.Error(), "std(A)") {
		t.Errorf("a constant without a shape gives %v", err)
	}
}

func TestScatteredFoldsOfOrderedRows(t *testing.T) {
	for _, c := range []struct {
		problem, score string
		noted          bool
	}{
		{"minimize sum_squares(diff(A*w - y))", "sum(A*w)", true},
		{"minimize sum_squares(A*w - cumsum(y))", "sum(A*w)", true},
		{"minimize sum_squares(A[2:rows(A), :]*w - y[1:rows(A) - 1])", "sum(A*w)", true},
		{"minimize sum_squares(A*w - y)", "tv(A*w)", true},
		{"minimize sum_squares(A[:, 1:2]*w - y) + tv(std(A) .* w)", "sum(A*w)", false},
	} {
		problem := compile(t, fittedSource(c.problem), rowsBetween(0, 6))
		for _, fold := range [][]int{{0, 3}, {2, 3}} {
			training, err := problem.Without(fold)
			if err != nil {
				t.Fatal(err)
			}
			if got, err := training.Evaluate(c.score, []float64{1, 2}); err != nil || (got.Notes != nil) != (c.noted && fold[0] == 0) {
				t.Errorf("%s without %v: %v, %v", c.problem, fold, got, err)
			}
		}
	}
}

func TestAVariableForEachRowScoresNoOtherRows(t *testing.T) {
	training, err := compile(t, "data y = [1, 2, 3, 6]\nvar z[], c\nminimize sum_squares(z + c - y) + tv(z)", dsl.Options{}).Without([]int{0, 1})
	if err != nil {
		t.Fatal(err)
	}
	if got, err := training.Evaluate("sum_squares(z - y)", []float64{3, 6, 1}); err == nil || !strings.Contains(err.Error(), "z has an entry for each fitted row") {
		t.Errorf("two folds of one size give %v, %v", got, err)
	}
	if got, err := training.Evaluate("sum(c - y)", []float64{3, 6, 1}); err != nil || got.Entries[0] != -1 {
		t.Errorf("the shared variable gives %v, %v", got, err)
	}
}
