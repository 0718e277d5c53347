package dsl_test

import (
	"math"
	"testing"

	"github.com/local-curvature/lcdc/dsl"
)

// checkOptima solves each problem, which follows the preamble.
func checkOptima(t *testing.T, preamble string, optima map[string]float64) {
	t.Helper()
	for source, want := range optima {
		t.Run(source, func(t *testing.T) {
			result := solve(t, compile(t, preamble+source, dsl.Options{}))
			if !(math.Abs(result.Objective-want) <= 1e-7*(1+math.Abs(want))) {
				t.Errorf("the optimum is %v, want %v", result.Objective, want)
			}
		})
	}
}

func TestProductsOfPowers(t *testing.T) {
	// A product of powers spends a budget in proportion to its exponents.
	const budget = "\nsubject to x + y + z <= 1, x >= 0, y >= 0, z >= 0"
	checkOptima(t, "var x, y, z\n", map[string]float64{
		"maximize x^0.3 * y^0.7" + budget:                      math.Pow(0.3, 0.3) * math.Pow(0.7, 0.7),
		"maximize 2*x^0.1 * y^0.3" + budget:                    2 * math.Pow(0.25, 0.1) * math.Pow(0.75, 0.3),
		"maximize x^0.2 * y^0.3 * sqrt(z)" + budget:            math.Pow(0.2, 0.2) * math.Pow(0.3, 0.3) * math.Sqrt(0.5),
		"maximize sqrt(4*x*y)" + budget:                        1,
		"maximize (x*y*z)^(1/3)" + budget:                      1.0 / 3,
		"maximize (x^2*y)^(1/3)" + budget:                      math.Cbrt(4.0 / 27),
		"maximize sqrt(min(x, 0.2)*y)" + budget:                0.4,
		"maximize log(sqrt(x)*sqrt(y))" + budget:               math.Log(0.5),
		"minimize 1/(x*y)" + budget:                            4,
		"maximize sum((x^0.5 * ([1, 4]*y)^0.5)[[2]])" + budget: 1,
	})
	checkOptima(t, "var x[50], y[50], z[50]\n", map[string]float64{
		"maximize sum(z)\nsubject to abs(z) <= x^0.3 .* y^(1 - 0.3), x + y <= 1": 50 * math.Pow(0.3, 0.3) * math.Pow(0.7, 0.7),
	})
}

func TestPerspectives(t *testing.T) {
	checkOptima(t, "data a = [1, 2, 4]\nvar s, t, x[3], y[3]\n", map[string]float64{
		"minimize s*exp(1/s)\nsubject to s >= 0":                                         math.E,
		"minimize s*exp(t/s) - 4*t\nsubject to 0 <= s <= 3":                              3 * (4 - 4*math.Log(4)),
		"minimize s*huber(3/s, 1) + s/8\nsubject to s >= 0":                              1.5,
		"minimize s*abs(t/s)^3 + 2*s\nsubject to s >= 0, t >= 2":                         6,
		"minimize s*sqrt(1 + (t/s)^2)\nsubject to s >= 3, t >= 4":                        5,
		"maximize sum(y .* log(1 + a ./ y))\nsubject to y >= 0, sum(y) == 2":             2 * math.Log(4.5),
		"maximize s*sum(log(x/s))\nsubject to s >= 0, x <= 1":                            3 / math.E,
		"maximize t\nsubject to s*exp(t/s) <= 1, s >= 0":                                 1 / math.E,
		"minimize s*log_sum_exp(x/s)\nsubject to s >= 2, sum(x) == 3":                    1 + 2*math.Log(3),
		"minimize dot(y, log_sum_exp(x*a' ./ y, by=\"row\"))\nsubject to y >= a, x >= 0": 7 * math.Log(3),
		// These have their optimum at s = 0.
		"minimize s*log_sum_exp(a/s)\nsubject to s >= 0":                                               4,
		"minimize s*log_sum_exp(x/s)\nsubject to s >= 0, x >= a":                                       4,
		"minimize s*logistic(t/s) + s\nsubject to s >= 0, t >= 2":                                      2,
		"minimize s*huber(t/s, 2) + 3*s\nsubject to s >= 0, t <= -2":                                   4,
		"minimize s*exp(t/s) + s + (t + 1)^2\nsubject to s >= 0":                                       0,
		"minimize s*logistic(t/s)\nsubject to s == 0, t >= 2":                                          2,
		"maximize sum(y .* log(1 + a .* x ./ y))\nsubject to x >= 0, y >= 0, sum(x) == 1, sum(y) == 1": math.Log(5),
	})
}

func TestEvaluationTakesLimitsAtZero(t *testing.T) {
	const source = "var s, t, p[2]\nminimize s"
	point := map[string][]float64{"s": {0}, "t": {0}, "p": {0, 1}}
	for expression, want := range map[string]float64{
		"s*log_sum_exp([1, 4]/s)": 4, "s*huber(3/s, 2)": 6, "s*exp(t/s)": 0, "s*exp(-1/s)": 0, "sum(p .* log(p))": 0, "s*log(1 + 2/s)": 0,
	} {
		if value, err := dsl.Evaluate(source, expression, point, dsl.Options{}); err != nil || math.Abs(value.Entries[0]-want) > 1e-15*want {
			t.Errorf("%s is %v (%v), want %v", expression, value.Entries, err, want)
		}
	}
	for _, expression := range []string{"1/s", "t/s", "log(s)", "s*exp(1/s)", "s*(1/s)^2"} {
		if value, err := dsl.Evaluate(source, expression, point, dsl.Options{}); err == nil {
			t.Errorf("%s is %v", expression, value.Entries)
		}
	}
}
