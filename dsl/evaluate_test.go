package dsl

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestEvaluateKeepsTails(t *testing.T) {
	const source = "var x\nlet p = 1/(1 + exp(-x))\nminimize x^2"
	softplus := func(x float64) float64 { return max(x, 0) + math.Log1p(math.Exp(-math.Abs(x))) }
	for expression, want := range map[string]func(x float64) float64{
		"log(1 + exp(x))":                        softplus,
		"log(exp(0) + exp(x))":                   softplus,
		"log(sum(exp([0, x])))":                  softplus,
		"log([[1, 1], [1, 2]]*exp([0, x]))[1]":   softplus,
		"log(1 + exp(x*[[1, 0], [2, 1]]))[2, 2]": softplus,
		"log(1 + 2^(x/log(2)))":                  softplus,
		"-log(1 - sigmoid(x))":                   softplus,
		"-log(1 - p)":                            softplus,
		"-log(1 - exp(x)/(1 + exp(x)))":          softplus,
		"-log((1 + exp(x))^-1)":                  softplus,
		"-log(p)":                                func(x float64) float64 { return softplus(-x) },
		"log(2 + 3*exp(x))":                      func(x float64) float64 { return math.Ln2 + softplus(x+math.Log(1.5)) },
		"p":                                      func(x float64) float64 { return math.Exp(-softplus(-x)) },
		"exp(x)/(1 + exp(x))":                    func(x float64) float64 { return math.Exp(-softplus(-x)) },
		"log(1/(1 + exp(-x - 1)) - p)":           func(x float64) float64 { return math.Log(math.E-1) - softplus(-x) - softplus(x+1) },
		"log(1 - exp(-exp(-abs(x) - 40))) + 40":  func(x float64) float64 { return -math.Abs(x) },
	} {
		for _, x := range []float64{-800, -500, -30, -0.5, 0.25, 3, 500, 800} {
			got, err := Evaluate(source, expression, map[string][]float64{"x": {x}}, Options{})
			if err != nil || !(math.Abs(got.Entries[0]-want(x)) <= 1e-12*math.Abs(want(x))) {
				t.Errorf("%s at %g is %v, %v; want %g", expression, x, got.Entries, err, want(x))
			}
		}
	}
	for _, expression := range []string{"exp(x)", "1 + exp(x)", "abs(exp(x))", "2*exp(x*[[1, 0], [2, 1]])", "log(1 - exp(x))", "log(exp(x) - exp(x))"} {
		if got, err := Evaluate(source, expression, map[string][]float64{"x": {800}}, Options{}); err == nil {
			t.Errorf("%s is %v, want an error", expression, got.Entries)
		}
	}
}

func TestLoadsThatLoseDifferentRows(t *testing.T) {
	folder := t.TempDir()
	table := "x,e,f,g,y\n1,1,1,1,2\nNA,2,NA,2,4\n3,3,3,NA,4\n4,NA,4,NA,8\n5,9,9,9,9\n"
	if err := os.WriteFile(filepath.Join(folder, "d.csv"), []byte(table), 0o600); err != nil {
		t.Fatal(err)
	}
	const combined, apart = "sum(e .* (A*x - b)^2)", "sum_squares(A*x - b) + mean(e)*sum_squares(x)"
	for _, c := range []struct {
		column, objective string
		refused           bool
	}{{"e", combined, true}, {"g", combined, true}, {"f", combined, false}, {"e", apart, false}, {"g", apart, false}} {
		source := `data A, b = load("d.csv", target="y", columns=["x"], missing="drop")
			data e = load("d.csv", columns=["` + c.column + `"], missing="drop")
			minimize ` + c.objective
		options := Options{Load: Files(t.Context(), folder)}
		_, compiling := Compile(source, options)
		_, evaluating := Evaluate(source, "", map[string][]float64{"x": {1}}, options)
		for _, err := range []error{compiling, evaluating} {
			if (err != nil) != c.refused || c.refused && !strings.Contains(err.Error(), "left out different rows") {
				t.Errorf("%s with %s: %v", c.objective, c.column, err)
			}
		}
	}
}
