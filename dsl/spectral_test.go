package dsl_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
)

const constantMatrices = "data C = [[2, 1], [1, 2]]\ndata I = diag(ones(2))\ndata F = [[1, 0], [1, 1], [0, 3]]\n"

func TestOptimaOverMatrices(t *testing.T) {
	const x = "var X[2, 2] symmetric\n"
	for source, want := range map[string]float64{
		x + "minimize trace(X)\nsubject to X ⪰ C":                                             4,
		x + "maximize trace(C*X)\nsubject to 0 << X << I":                                     4,
		x + "minimize trace(X*C) - log_det(X)\nsubject to X >> 0":                             2 + math.Log(3),
		x + "minimize sum(C .* X) - log_det(2*X + I)":                                         math.Log(0.75),
		x + "minimize trace(X) + 0*log_det(X - C)":                                            4,
		x + "minimize trace(X)\nsubject to log_det(X) >= 0":                                   2,
		x + "minimize trace(C*X) + tr_inv(X)":                                                 2 + 2*math.Sqrt(3),
		x + "minimize exp(lambda_max(X)) - trace(X)/2":                                        1,
		x + "maximize log(lambda_min(X))\nsubject to trace(X) <= 2*exp(1)":                    1,
		x + "minimize sum_squares(X - [[1, 2], [0, 1]])":                                      2,
		x + "minimize sum_squares(X - C)/2 + sum(abs(X - diag(diag(X))))/2":                   0.75,
		x + "minimize trace(X)\nsubject to above: X >> k*C for k in 1:3":                      12,
		x + "minimize trace(F*X*F')\nsubject to F*X*F' >> F*C*F'":                             26,
		"var X[2, 2] symmetric >> C\nminimize trace(X)":                                       4,
		"var X[1, 1] symmetric\nminimize X - log_det(X)\nsubject to X >> 2":                   2 - math.Ln2,
		"var t\nminimize t\nsubject to t*I >> C, C >> I, I >> 0":                              3,
		"var t\nminimize t\nsubject to vstack(hstack(C, [1, 1]), hstack([1, 1]', t)) >> 0":    2.0 / 3,
		"var v[]\nminimize matrix_frac(v, C)/2 - sum(v)":                                      -3,
		"var W[3, 2]\nminimize norm(W, \"nuclear\")\nsubject to W[1:2, :] == C":               4,
		"var W[2, 2]\nminimize lambda_max((W + W')/2) + norm(W - C, \"spectral\")*2":          3,
		"var v[2]\nminimize norm(v - [3, 4], \"nuclear\") + 2*norm(v, \"spectral\")":          5,
		"var w[3] >= 0\nminimize trace(F'*diag(w)*F)\nsubject to sum(w) == 1, w[1] <= 0.5":    1.5,
		"var t\nminimize (t - log_det(C) - lambda_min(C) - tr_inv(C))^2 + t - 1 - 4/3 + 0.25": math.Log(3),
	} {
		problem, err := dsl.Compile(constantMatrices+source, dsl.Options{})
		if err != nil {
			t.Errorf("%s: %v", source, err)
			continue
		}
		r, err := solver.Solve(t.Context(), problem, solver.Settings{})
		if err != nil || r.Status != solver.Optimal || math.Abs(r.Objective-want) > 1e-7 {
			t.Errorf("%s: %+v, %v, but the optimum is %v", source, r, err, want)
		}
	}
}

func TestPreparedMatricesMustStaySymmetric(t *testing.T) {
	source := "data C = [[2, 1], [1, 2]]\nparam k = 1\nvar X[2, 2] symmetric\nminimize sum(X) + lambda_max(X)\nsubject to cone: X >> k*C"
	problem, err := dsl.Compile(source, dsl.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for name, values := range map[string][]any{"k": {1.0, 2.0}, "C": {mat.NewDense(2, 2, []float64{2, 1, 1, 2}), mat.NewDense(2, 2, []float64{4, 2, 2, 4})}} {
		prepared, err := solver.Prepare(problem, solver.Settings{}, name)
		if err != nil {
			t.Fatal(err)
		}
		for k, value := range values {
			if err := prepared.Set(name, value); err != nil {
				t.Fatal(err)
			}
			r, err := prepared.Solve(t.Context())
			if err != nil || math.Abs(r.Objective-9*float64(k+1)) > 1e-6 || len(r.X) != 3 || len(r.Variables["X"]) != 4 || math.Abs(r.Duals["cone"][1]-1.5) > 1e-4 {
				t.Fatalf("%s, value %d: %+v, %v", name, k, r, err)
			}
			if whole := problem.Variables()[0].Values(r.X); whole[1] != r.Variables["X"][2] || whole[3] != r.Variables["X"][3] {
				t.Errorf("%s, value %d: the point has %v, and the variables %v", name, k, whole, r.Variables)
			}
		}
		if name != "C" {
			continue
		}
		if err = prepared.Set(name, mat.NewDense(2, 2, []float64{2, 0, 1, 2})); err == nil {
			_, err = prepared.Solve(t.Context())
		}
		if err == nil {
			t.Error("a matrix that is not symmetric passes")
		}
	}
}
