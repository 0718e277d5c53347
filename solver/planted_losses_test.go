package solver_test

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/local-curvature/lcdc/autodiff"
	"github.com/local-curvature/lcdc/curvature"
)

// plantedLoss is a function of the residuals r and the weights v, written here a second time.
type plantedLoss struct {
	name, text string
	// at returns the value and a subgradient. At a kink, lean in (0, 1) chooses among them.
	at func(r, v, lean []float64) (value float64, slopes []float64)
	// ties are the residuals at which the loss has a kink, or which tie for a maximum.
	ties []float64
	// An even loss needs no labels, one of counts has a linear part, and a steep one may overflow.
	even, counts, steep bool
}

// entrywise sums h, which returns its value and its slope.
func entrywise(name, text string, h func(t float64) (float64, float64), ties ...float64) plantedLoss {
	at := func(r, v, lean []float64) (float64, []float64) {
		terms, slopes := make([]float64, len(r)), make([]float64, len(r))
		for i, t := range r {
			value, _ := h(t)
			_, left := h(math.Nextafter(t, math.Inf(-1)))
			_, right := h(math.Nextafter(t, math.Inf(1)))
			terms[i], slopes[i] = v[i]*value, v[i]*(left+lean[i]*(right-left))
		}
		return floats.SumCompensated(terms), slopes
	}
	return plantedLoss{name: name, text: "sum(v .* (" + text + "))", at: at, ties: ties}
}

func (l plantedLoss) isEven() plantedLoss {
	l.even = true
	return l
}

func (l plantedLoss) isSteep() plantedLoss {
	l.steep = true
	return l
}

func (l plantedLoss) ofCounts() plantedLoss {
	l.counts, l.steep = true, true
	return l
}

// inside returns outer(loss).
func (l plantedLoss) inside(format string, outer func(t float64) (float64, float64)) plantedLoss {
	inner := l.at
	l.name, l.text = fmt.Sprintf(format, l.name), fmt.Sprintf(format, l.text)
	l.at = func(r, v, lean []float64) (float64, []float64) {
		value, slopes := inner(r, v, lean)
		value, slope := outer(value)
		floats.Scale(slope, slopes)
		return value, slopes
	}
	return l
}

// of returns the loss of inner(r), for an inner function that is smooth or has its kinks outside the ties.
func (l plantedLoss) of(name, text string, inner func(t float64) (float64, float64)) plantedLoss {
	outer := l.at
	l.name, l.text, l.even = name, text, false
	l.at = func(r, v, lean []float64) (float64, []float64) {
		values, slopes := make([]float64, len(r)), make([]float64, len(r))
		for i, t := range r {
			values[i], slopes[i] = inner(t)
		}
		value, outerSlopes := outer(values, v, lean)
		return value, floats.MulTo(slopes, slopes, outerSlopes)
	}
	return l
}

func power(p float64) func(t float64) (float64, float64) {
	return func(t float64) (float64, float64) {
		return math.Pow(math.Abs(t), p), math.Copysign(p*math.Pow(math.Abs(t), p-1), t)
	}
}

func kink(left, right float64) func(t float64) (float64, float64) {
	return func(t float64) (float64, float64) {
		if t > 0 {
			return right * t, right
		}
		return left * t, left
	}
}

func then(inner, outer func(t float64) (float64, float64)) func(t float64) (float64, float64) {
	return func(t float64) (float64, float64) {
		middle, innerSlope := inner(t)
		value, outerSlope := outer(middle)
		return value, outerSlope * innerSlope
	}
}

func huber(t float64) (float64, float64) {
	if math.Abs(t) <= 1 {
		return t * t / 2, t
	}
	return math.Abs(t) - 0.5, math.Copysign(1, t)
}

func logistic(t float64) (float64, float64) {
	return max(t, 0) + math.Log1p(math.Exp(-math.Abs(t))), 1 / (1 + math.Exp(-t))
}

func exponential(t float64) (float64, float64) { return math.Exp(t), math.Exp(t) }

func pseudoHuber(t float64) (float64, float64) { return math.Hypot(1, t), t / math.Hypot(1, t) }

func insensitive(t float64) (float64, float64) {
	if math.Abs(t) <= 0.5 {
		return 0, 0
	}
	return math.Abs(t) - 0.5, math.Copysign(1, t)
}

// barrier is −log(1 − t²/4) + 1, and inverse is 1/(2 − t).
func barrier(t float64) (float64, float64) { return 1 - math.Log1p(-t*t/4), 2 * t / (4 - t*t) }
func inverse(t float64) (float64, float64) { return 1 / (2 - t), 1 / ((2 - t) * (2 - t)) }

func norm(p float64) plantedLoss {
	sum := entrywise("", "", power(p)).at
	at := func(r, _, lean []float64) (float64, []float64) {
		total, slopes := sum(r, filled(len(r), 1), lean)
		value := math.Pow(total, 1/p)
		value -= value * (math.Pow(value, p)/total - 1) / p // 1/p is rounded
		floats.Scale(value/total/p, slopes)
		return value, slopes
	}
	return plantedLoss{name: fmt.Sprint("norm ", p), text: fmt.Sprintf("norm(r, %v)", p), at: at, even: true, ties: []float64{0}}
}

var maximum = plantedLoss{name: "max", text: "max(r)", ties: []float64{2}, at: func(r, _, lean []float64) (float64, []float64) {
	top, shares := floats.Max(r), make([]float64, len(r))
	for i, t := range r {
		if t == top {
			shares[i] = lean[i]
		}
	}
	floats.Scale(1/floats.Sum(shares), shares)
	return top, shares
}}

var logSumExp = plantedLoss{name: "log_sum_exp", text: "log_sum_exp(r)", at: func(r, _, _ []float64) (float64, []float64) {
	value, shares := floats.LogSumExp(r), make([]float64, len(r))
	for i, t := range r {
		shares[i] = math.Exp(t - value)
	}
	return value, shares
}}

// onlyConvex adds a loss of which lcdc is told nothing else.
var onlyConvex = curvature.Extension{Name: "planted", Losses: []curvature.Loss{{
	Name: "skewed", Facts: curvature.Facts{Convex: true},
	Formula: func(t autodiff.Dual, _ []float64) autodiff.Dual {
		value, slope := skewed(t.Value)
		return t.Chain(value, slope, math.Pow(math.Hypot(1, t.Value), -3)+math.Exp(t.Value/4)/16)
	},
}}}

func skewed(t float64) (float64, float64) {
	value, slope := pseudoHuber(t)
	return value + math.Exp(t/4), slope + math.Exp(t/4)/4
}

var (
	absolute = entrywise("abs", "abs(r)", kink(-1, 1), 0).isEven()
	hinge    = entrywise("hinge", "pos(r)", kink(0, 1), 0)
)

var plantedLosses = []plantedLoss{
	entrywise("squares", "r^2", power(2)).isEven(),
	entrywise("cubes", "abs(r)^3", power(3), 0).isEven(),
	entrywise("power 1.5", "abs(r)^1.5", power(1.5), 0).isEven(),
	entrywise("huber", "huber(r, 1)", huber, 1).isEven(),
	entrywise("squared huber", "huber(r, 1)^2", then(huber, power(2)), 1).isEven(),
	entrywise("pseudo-huber", "sqrt(1 + r^2)", pseudoHuber).isEven(),
	entrywise("logistic", "log(1 + exp(r))", logistic),
	entrywise("poisson", "exp(r) - counts .* fit", exponential).ofCounts(),
	entrywise("squared hinge", "pos(r)^2", then(kink(0, 1), power(2)), 0),
	entrywise("pinball", "pinball(r, 0.25)", kink(-0.75, 0.25), 0),
	entrywise("insensitive", "pos(abs(r) - 0.5)", insensitive, -0.5, 0.5).isEven(),
	entrywise("extension", "skewed(r)", skewed).isSteep(),
	entrywise("barrier", "1 - log(1 - r^2/4)", barrier).isEven(),
	entrywise("inverse", "(2 - r)^-0.5", then(inverse, power(0.5))),
	entrywise("max of two", "max(r, -r/2)", kink(-0.5, 1), 0),
	entrywise("exp of abs", "exp(abs(r))", then(kink(-1, 1), exponential), 0).isEven().isSteep(),
	entrywise("squared logistic", "logistic(r)^2", then(logistic, power(2))),
	absolute, hinge, maximum, logSumExp, norm(1), norm(1.5), norm(2), norm(3),
	maximum.of("norm inf", "norm(r, inf)", kink(-1, 1)).isEven(),
	maximum.of("max of logistic", "max(logistic(r))", logistic),
	logSumExp.of("log_sum_exp of huber", "log_sum_exp(huber(r, 1))", huber).isEven(),
	norm(2).of("norm of logistic", "norm(logistic(r))", logistic),
	norm(3).inside("(%s)^2", power(2)),
	absolute.inside("(%s)^2", power(2)),
	hinge.inside("huber(%s, 1)", huber),
	logSumExp.inside("logistic(%s)", logistic),
}

func filled(n int, value float64) []float64 {
	v := make([]float64, n)
	floats.AddConst(value, v)
	return v
}
