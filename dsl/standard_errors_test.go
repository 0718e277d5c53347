package dsl_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
)

const observations = 600

// survey has an intercept's column, counts y, labels b = ±1, and those as two classes Y.
type survey struct {
	A, Y *mat.Dense
	y, b []float64
}

func newSurvey() survey {
	r := rand.New(rand.NewPCG(1, 0))
	s := survey{A: mat.NewDense(observations, 3, nil), Y: mat.NewDense(observations, 2, nil)}
	for i := range observations {
		s.A.SetRow(i, []float64{1, r.NormFloat64(), 1000 * r.Float64()})
		class := r.IntN(2)
		s.Y.Set(i, class, 1)
		s.y, s.b = append(s.y, float64(r.IntN(4))), append(s.b, float64(2*class-1))
	}
	return s
}

func (s survey) errors(t *testing.T, source string, kind dsl.Covariance) (x, errors []float64, err error) {
	t.Helper()
	problem, err := dsl.Compile("data A = 0\ndata Y = 0\ndata y = 0\ndata b = 0\n"+source,
		dsl.Options{Values: map[string]any{"A": s.A, "Y": s.Y, "y": s.y, "b": s.b}})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := problem.StandardErrors(t.Context(), kind, nil); err != nil {
		return nil, nil, err
	}
	result, err := solver.Solve(t.Context(), problem, solver.Settings{Tolerance: 1e-12})
	if err != nil {
		t.Fatal(err)
	}
	errors, err = problem.StandardErrors(t.Context(), kind, result.X)
	return result.X, errors, err
}

// textbook computes the errors for the losses h(aᵢᵀx, i) and the penalty ridge·‖x‖²/2.
func (s survey) textbook(x []float64, kind dsl.Covariance, ridge float64, h func(t float64, i int) (slope, second float64)) (errors []float64) {
	bread, meat := mat.NewDense(3, 3, []float64{ridge, 0, 0, 0, ridge, 0, 0, 0, ridge}), mat.NewDense(3, 3, nil)
	for i := range observations {
		a := s.A.RowView(i)
		slope, second := h(mat.Dot(a, mat.NewVecDense(3, x)), i)
		bread.RankOne(bread, second, a, a)
		meat.RankOne(meat, slope*slope, a, a)
	}
	var inverse, covariance mat.Dense
	if _ = inverse.Inverse(bread); kind == dsl.Robust {
		covariance.Product(&inverse, meat, &inverse)
	} else {
		covariance = inverse
	}
	for j := range 3 {
		errors = append(errors, math.Sqrt(covariance.At(j, j)))
	}
	return errors
}

func TestStandardErrors(t *testing.T) {
	s := newSurvey()
	squares := func(t float64, i int) (float64, float64) { return t - s.y[i], 1 }
	poisson := func(t float64, i int) (float64, float64) { return math.Exp(t) - s.y[i], math.Exp(t) }
	logistic := func(t float64, i int) (float64, float64) {
		p := 1 / (1 + math.Exp(-t))
		return p - (s.b[i]+1)/2, p * (1 - p)
	}
	hinge := func(t float64, i int) (float64, float64) {
		margin := max(1-s.b[i]*t, 0)
		return -s.b[i] * margin, math.Ceil(min(margin, 1))
	}
	robust, both := []dsl.Covariance{dsl.Robust}, []dsl.Covariance{dsl.Robust, dsl.Likelihood}
	for _, c := range []struct {
		source string
		kinds  []dsl.Covariance
		ridge  float64
		loss   func(float64, int) (float64, float64)
	}{
		{"minimize sum_squares(A*x - y)/2", both, 0, squares},
		{"minimize 7*mean((y - A*x)^2)", robust, 0, squares},
		{"minimize norm(A*x - y)^2", robust, 0, squares},
		{"minimize (A*x - y)'*(A*x - y)/2 + 50*sum_squares(x)", both, 100, squares},
		{"minimize sum_squares(A*x - y)/2\nsubject to x <= 100", both, 0, squares},
		{"minimize sum(exp(A*x)) - dot(y, A*x)", both, 0, poisson},
		{"var c, w[2]\nlet t = A[:, 2:3]*w + c\nmaximize sum(y .* t - exp(t))", both, 0, poisson},
		{"minimize sum(logistic(-b .* (A*x)))", both, 0, logistic},
		{"let p = 1/(1 + exp(-A*x))\nmaximize sum(Y[:, 2] .* log(p) + Y[:, 1] .* log(1 - p))", both, 0, logistic},
		{"var W[3, 2]\nminimize sum_squares(A*W - hstack(y, y))/2", both, 0, squares},
		{"var W[3, 2]\nminimize sum(sum_squares(A*W - y, by=\"row\"))/2", both, 0, squares},
		{"minimize sum(pos(1 - b .* (A*x))^2)", robust, 0, hinge},
	} {
		for _, kind := range c.kinds {
			x, got, err := s.errors(t, c.source, kind)
			if len(x) == 6 {
				x, got = []float64{x[1], x[3], x[5]}, []float64{got[1], got[3], got[5]}
			}
			if err != nil {
				t.Errorf("%s: %v", c.source, err)
			} else if want := s.textbook(x, kind, c.ridge, c.loss); !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-7*b }) {
				t.Errorf("%s, %s: got %v, want %v", c.source, kind, got, want)
			}
		}
	}
}

func TestMisleadingStandardErrorsAreRefused(t *testing.T) {
	s := newSurvey()
	const squares = "minimize sum_squares(A*x - y)"
	for _, c := range []struct {
		source string
		kind   dsl.Covariance
		want   string
	}{
		{squares + " + 1e-3*norm(x, 1)", dsl.Robust, "norm(x, 1) has a kink"},
		{squares + " + norm(x, 1)^2", dsl.Robust, "has a kink"},
		{squares + " + norm(x)", dsl.Likelihood, "has a kink"},
		{"minimize sum(pinball(A*x - y, 0.3))", dsl.Robust, "has a kink"},
		{"minimize sum((abs(A*x - y) + 1)^2)", dsl.Robust, "has a kink"},
		{squares + "\nsubject to x[1] <= 0", dsl.Robust, "x[1] <= 0 binds"},
		{"var w[3], c\nminimize sum_squares(A*w + c - y)", dsl.Robust, "singular"},
		{"var w[3], c\nminimize sum_squares(A*w + 0*c - y)", dsl.Likelihood, "does not curve in c"},
		{"minimize mean(logistic(b .* (A*x)))", dsl.Likelihood, "taken as a mean"},
		{"minimize sum_squares(A*x - y)/1200", dsl.Likelihood, "taken as a mean"},
		{"minimize sum(exp(A*x)) - y'*A*x", dsl.Robust, "each row's part"},
		{"minimize log_sum_exp(A*x) + sum_squares(x)", dsl.Robust, "ties rows together"},
		{"minimize sum_squares(A[1:99, :]*x - y[1:99])", dsl.Robust, "to which of the 600 rows"},
	} {
		if _, got, err := s.errors(t, c.source, c.kind); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, %v; want %q", c.source, got, err, c.want)
		}
	}
}

func TestBareSquaresAreNoLikelihood(t *testing.T) {
	s := newSurvey()
	for objective, variance := range map[string]string{
		"minimize sum_squares(r)": "0.5", "minimize r'*r + sum_squares(w)": "0.5", "minimize norm(r)^2": "0.5", "minimize sum(r .* r)": "0.5",
		"minimize sum((1 + y) .* r^2)": "0.5", "minimize sum(r^2/2)": "1", "maximize -1/2*sum(square(r))": "1", "minimize 0.5*r'*r": "1",
		"minimize sum_squares(r)/(2*sigma^2)": "", "minimize sum_squares(r/sigma)/2": "", "minimize sum_squares(r)/8": "",
		"minimize sum(r^2 ./ (1 + y))/2": "", "minimize sum(logistic(r)) + sum_squares(w)/2": "", "minimize sum(sqrt(1 + r^2))": "",
	} {
		problem := compile(t, "param sigma = 1\nvar w[]\nlet r = A*w - y\n"+objective, dsl.Options{Values: map[string]any{"A": s.A, "y": s.y}})
		notes := problem.StandardErrorNotes(dsl.Likelihood)
		if (notes == nil) != (variance == "") || notes != nil && !strings.Contains(notes[0], "variance of "+variance+",") {
			t.Errorf("%s gives %q", objective, notes)
		}
		if notes := problem.StandardErrorNotes(dsl.Robust); notes != nil {
			t.Errorf("%s gives %q for the robust kind", objective, notes)
		}
	}
}
