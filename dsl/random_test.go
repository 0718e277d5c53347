package dsl

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/model"
)

// The generator knows nothing of the calculus: it writes any expression, and whatever the
// compiler accepts must satisfy all that the compiler claims. V and S stand for a vector and
// a scalar, U for an affine vector, N for a matrix, M for an affine one, K for a positive number and P for an exponent.
var productions = map[byte][]string{
	'U': {"x", "x", "(A*x - b)", "(A*x)", "(b .* (A*x + c))", "(x - b)", "(K*x + c)", "(A*(w .* x) - K)", "(x - mean(x))", "(A'*(A*x) - x)", "(-x)", "[c, x[1], x[2] - 1]",
		"x[[3, 1, 1]]", "cumsum(x - b)", "vstack(diff(A*x), c)", "(M*w)", "(w'*M)'", "diag(M)", "M[:, 2]", `sum(M, by="column")`, "(A*cumsum(x))", "x[g]",
	},
	'M': {"(x*w')", "(A*diag(x) + c)", "(hstack(x, b, A*x) - x')", "(A + x)", "(vstack(x', b', -x')*A)", "(A*reshape(vstack(x, c, b, x[1:2]), 3, 3))", "(A .* x')'", "cumsum(b*x' + c)"},
	'N': {"M", "M", "abs(M)", "N^2", "exp(M/4)", "(N + V)", "(N + V')", "(N)'", "max(N, V)", "hstack(V, V, U)", "(abs(A)*N)", "(N*abs(A))", "huber(M, abs(A) + 1)"},
	'V': {
		"U", "U", "U", "abs(V)", "square(V)", "pos(V)", "logistic(V)", "exp(V/4)", "huber(V, K)", "pseudo_huber(V, K)", "pinball(V, 0.3)",
		"abs(V)^P", "pos(V)^P", "V^P", "V^2", "(V + V)", "(V + K)", "(V - K)", "(K*V)", "(w .* V)", "(-V)", "max(V, V)", "max(V, K)", "(V + S)",
		"huber(U, K)^2", "(huber(U, 1) + 0.5)", "(huber(U, 1) + 0.3)", "(pseudo_huber(U, 1) - 1)", "sqrt(K*U^4 + K)", "sqrt(K + V^2)", "sqrt(V^2 + V^2)", "sqrt(V)",
		"log(1 + exp(V))", "log(exp(V) + K*exp(V))", "(-log(40 - V))", "(U .* U)", "huber(U, w)", "curvature(V, \"rank1\")", "(abs(A)*V)", "(K/(40 - V))",
		`sum(N, by="row")`, `mean(N, by="column")`, `max(N, by="row")`, `(-min(-N, by="column"))`, `norm(N, P, by="row")`, `norm(N, 2, by="column")`, `norm(M, inf, by="row")`,
		`log_sum_exp(N, by="row")`, `sum_squares(N, by="column")`, `norm(M, P, by="row")^P`, "norm(V, 2, by=g)[g]", "log_sum_exp(V, by=g)[g]", "(V)[[2, 2, 3]]", "cumsum(V)", "diag(N)",
		"sqrt(U^2 + K*U^2)", "log(abs(A)*exp(V))", "(-min(U, K))", "(-entr(U + 40))", "((x + 40) .* log((x + 40) ./ w))", "rel_entr(U + 40, 40 - V)", "kl_div(U + 40, U + 30)",
		"kl_div(w, U + 40)", "rel_entr(U + 40, w)", "(-log_normcdf(-V))", "(-log(1 - exp(-exp(U/4))))", "(-log(1 - exp(V - 40)))", "(-log(sigmoid(U + 9) - sigmoid(U - 9)))",
		"(-(U + 40)^0.3 .* (40 - V)^0.7)", "(-sqrt(U + 40) .* (40 - S)^0.2 .* (w .* x + 40)^0.1)", "((40 - V)^(-0.5) .* (U + 40)^(-1.5))",
		"((w - exp(x/4)) ./ exp(x/4))", `(-log(softmax(M, by="row"))[:, 1])`,
	},
	'S': {
		"sum(V)", "sum(V)", "mean(V)", "sum_squares(V)", "dot(w, V)", "norm(V, P)", "norm(V, P)^P", "norm(V)^P", "norm(V, inf)", "norm(V, 1)", "max(V)", "log_sum_exp(V)",
		"log(sum(exp(V)))", "sqrt(sum(square(V)))", "sum(abs(U)^3)^(1/3)", "quad_form(U, A'*A)", "quad_form(U, G)", "(x'*G*x)", "dot(x, G*x + b)", "(V)[2]", "sum((V)[1:2])",
		"(S + S)", "(S + S)", "(K*S)", "(S - K)", "(S + K)", "S^2", "S^P", "exp(S/20)", "max(S, S)", "huber(S, K)", "sqrt(S)", "(c - K)^2",
		"curvature(S, \"rank1\")", "curvature(S, \"none\")", "curvature(S, \"diagonal\")",
		"sum(N)", "sum_squares(N)", `norm(N, "fro")`, "trace(N)", "tv(U)", "tv(M)", "sum(max(V, by=g))", "(-min(-V))", "sum_largest(V, 2)", "sum_largest(N, 4)", "(-geo_mean(40 - V))",
		"quad_over_lin(V, 40 - S)", "quad_over_lin(U, c + 40)", "cox(U, g, [1, 0, 1])", "cox(U, w, [1, 1, 1])", "(-harmonic_mean(40 - V))", "(-geo_mean(40 - V, w))",
		`(-geo_mean(40 - N, w', by="row")[2])`, "(-sum_smallest(-V, 2))", "sum(neg(-V) + inv_pos(40 - V))", "sum_squares(kron(A, U))",
	},
	'K': {"0.5", "1", "2", "0.1", "3"},
	'P': {"1.5", "2", "2", "3", "4", "2.5"},
}

func expand(random *rand.Rand, symbol byte, depth int) string {
	choices := productions[symbol]
	if depth <= 0 && (symbol == 'V' || symbol == 'N') {
		choices = choices[:1]
	} else if depth <= 0 && symbol == 'S' {
		choices = choices[:8]
	}
	return expandText(random, choices[random.IntN(len(choices))], depth)
}

func expandText(random *rand.Rand, text string, depth int) string {
	var out strings.Builder
	for _, c := range []byte(text) {
		if productions[c] != nil {
			out.WriteString(expand(random, c, depth-1))
		} else {
			out.WriteByte(c)
		}
	}
	return out.String()
}

const randomPreamble = `data A = [[0.3, 0.8, -0.4], [-1.3, 0.9, 0.4], [-0.5, 0, 1.4]]
data G = [[1, 1, 2], [1, 2, 3], [2, 3, 5]]
data b = [0.6, 0, -1.3]
data w = [0.5, 2, 1]
data g = [2, 1, 2]
var x[3], c
minimize `

type trial struct {
	*testing.T
	*Problem
	random    *rand.Rand
	evaluator model.Evaluator
	source    string
}

func (t trial) errorf(format string, args ...any) {
	t.Helper()
	t.Errorf("%s: %s", t.source, fmt.Sprintf(format, args...))
}

// at returns nil outside the domain, and where the numbers are too large to compare.
func (t trial) at(x []float64, need model.Need) *model.Point {
	p := model.NewPoint(len(x))
	copy(p.X, x)
	need.Hessian, need.Curvature = true, true
	if err := t.evaluator.Evaluate(context.Background(), p, need); err != nil {
		t.Fatal(err)
	}
	if t.model.Penalty.Include(p); !(math.Abs(p.Value)+floats.Norm(p.Gradient, 1) < 1e60) {
		return nil
	}
	return p
}

func (t trial) point(scale float64) []float64 {
	x := make([]float64, t.model.Dim)
	for j := range x {
		x[j] = scale * t.random.NormFloat64()
	}
	return x
}

func bend(f form.Form, d []float64) float64 {
	product := make([]float64, len(d))
	f.Mul(product, d)
	return floats.Dot(product, d)
}

func agree(a, b, tolerance, scale float64) bool {
	return math.Abs(a-b) <= tolerance*(math.Abs(a)+math.Abs(b)+scale)
}

func (t trial) checkDerivatives() {
	x, d := t.point(0.7), t.point(1)
	p := t.at(x, model.Need{})
	if p == nil {
		return
	}
	want, slope := plainDuals(t.checked.Objective, x, d)[0], floats.Dot(p.Gradient, d)
	size := floats.Norm(p.Gradient, 1) + 1
	if value := t.model.Objective(p.Value); !agree(value, want.Value, 1e-10, 1) && !math.IsNaN(want.Value) {
		t.errorf("the value is %g, want %g", value, want.Value)
	}
	if !agree(slope, want.Slope, 1e-9, size) && !math.IsNaN(want.Slope) {
		t.errorf("the slope is %g, but plain duals give %g", slope, want.Slope)
	}
	if second := bend(p.Hessian, d); !agree(second, want.Second, 1e-7, size) && !math.IsNaN(want.Second) {
		t.errorf("the second derivative is %g, but plain duals give %g", second, want.Second)
	}
	const h = 1e-6
	above, below := t.at(floats.AddScaledTo(slices.Clone(x), x, h, d), model.Need{}), t.at(floats.AddScaledTo(slices.Clone(x), x, -h, d), model.Need{})
	if above != nil && below != nil && !agree((above.Value-below.Value)/(2*h), slope, 1e-4, size+math.Abs(p.Value)) {
		t.errorf("the slope is %g, but differences give %g", slope, (above.Value-below.Value)/(2*h))
	}
	t.checkRounding(p)
	for name, f := range map[string]form.Form{"C": p.Curvature, "Hessian": p.Hessian} {
		dense := mat.NewSymDense(len(x), f.Dense(form.All(len(x))))
		if v := mat.NewVecDense(len(d), d); !agree(mat.Inner(v, dense, v), bend(f, d), 1e-9, size) {
			t.errorf("the dense %s and its products differ", name)
		}
	}
}

func (t trial) checkRounding(p *model.Point) {
	precise := t.at(p.X, model.Need{Precise: true})
	if penalty := t.model.Penalty.Value(p.X); math.Abs(p.Value-precise.Value) > p.Error+precise.Error+1e-15*penalty {
		t.errorf("two evaluations differ by %g, beyond their error bounds", p.Value-precise.Value)
	}
}

// pair returns near, far-apart and mirrored pairs, and pairs that start at the origin.
func (t trial) pair(kind int) (y, x []float64) {
	y = t.point([]float64{0.05, 1, 8}[kind%3])
	switch kind / 3 % 5 {
	case 0:
		return y, floats.AddTo(t.point(0), y, t.point(0.05))
	case 1:
		return y, t.point(30)
	case 2:
		return y, floats.ScaleTo(t.point(0), -[]float64{1, 0.5, 2}[t.random.IntN(3)], y)
	case 3:
		return t.point(0), y
	}
	return y, t.point(1)
}

func (t trial) checkBounds(need model.Need) {
	lc, smoothness := t.model.Constants()
	for kind := range 45 {
		y, x := t.pair(kind)
		from, to := t.at(y, need), t.at(x, model.Need{})
		if from == nil || to == nil {
			continue
		}
		d := floats.SubTo(slices.Clone(x), x, y)
		slope, lower, squared := floats.Dot(from.Gradient, d), bend(from.Curvature, d)/2, floats.Dot(d, d)
		divergence := to.Value - from.Value - slope
		noise := 1e-10*(math.Abs(to.Value)+math.Abs(from.Value)+math.Abs(slope)) + 1e-12
		switch {
		case !(divergence >= lower-noise):
			t.errorf("smoothing %v: the lower bound %g is above %g, from %v to %v", need.Smoothing, lower, divergence, y, x)
		case to.Value < t.model.Floor-noise:
			t.errorf("the floor %g is above %g", t.model.Floor, to.Value)
		case need.Smoothing == 0 && divergence > min(lower+lc*squared/2, smoothness*squared/2)+noise:
			t.errorf("L_C = %g or L = %g is too small for %g, from %v to %v", lc, smoothness, divergence, y, x)
		default:
			continue
		}
		return
	}
}

func collectRules(step *curvature.Step, rules map[string]bool) {
	rules[step.Rule] = true
	for _, part := range step.Parts {
		collectRules(part, rules)
	}
}

func trials() int {
	if asked, err := strconv.Atoi(os.Getenv("LCDC_TRIALS")); err == nil {
		return asked
	}
	if testing.Short() {
		return 250
	}
	return 2500
}

func TestRandomExpressionsKeepEveryClaim(t *testing.T) {
	count, rules, accepted := trials(), map[string]bool{}, 0
	for seed := range count {
		random := rand.New(rand.NewPCG(uint64(seed), 3))
		source := expand(random, 'S', 2+seed%3)
		problem, err := Compile(randomPreamble+source, Options{})
		if err != nil {
			if !strings.Contains(err.Error(), "convex") {
				t.Errorf("%s: %v", source, err)
			}
			continue
		}
		accepted++
		step, err := problem.Explain()
		if err != nil {
			t.Fatalf("%s: %v", source, err)
		}
		collectRules(step, rules)
		this := trial{t, problem, random, problem.model.Open(), source}
		this.checkDerivatives()
		this.checkBounds(model.Need{})
		this.checkBounds(model.Need{Smoothing: 0.3})
		this.checkRooms()
	}
	if accepted < count/3 {
		t.Errorf("only %d of %d expressions were accepted", accepted, count)
	}
	for _, rule := range []string{
		"sum of terms", "scaling", "mean of the entries", "sum of the entries", "a semidefinite quadratic form",
		"square of an affine map", "square of an absolutely convex function", "abs(t)^p of an affine map", "abs(t)^p of an absolutely convex function",
		"norm(v, p)^q of an affine map", "norm(v, p)^q of an absolutely convex function", "huber(t, δ)^2 of an affine map", "sqrt(a*t^4 + b) of an affine map",
		"logistic of an affine map, which has no curvature of its own", "exp is monotone over the range of its convex argument",
		"log is monotone over the range of its concave argument", "maximum of convex functions: C is that of the larger", "log-sum-exp of convex functions",
		"the perspective of square", "the perspective of entr", "cox of an affine map, which has no curvature of its own",
		"sum_largest is monotone over the range of its convex argument", "geo_mean is monotone over the range of its concave argument",
		"a root of a sum of powers is a norm", "no mapping, by choice", "the rank-one mapping of a power of an absolutely convex function, by choice",
	} {
		if !rules[rule] && !testing.Short() {
			t.Errorf("no expression used the rule %q", rule)
		}
	}
}
