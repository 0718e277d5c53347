package solver_test

import (
	"math"

	"github.com/local-curvature/lcdc/autodiff"
)

type dual = autodiff.Dual

// convexAtom is a convex function of a vector r, with a point at which it is differentiable. Its
// formula is written apart from the product's.
type convexAtom struct {
	format  string
	at      []float64
	formula func(r []dual) dual
}

func total(h func(dual) dual) func([]dual) dual {
	return func(r []dual) (sum dual) {
		for _, t := range r {
			sum = sum.Add(h(t))
		}
		return sum
	}
}

func magnitude(t dual) dual { return t.Scale(math.Copysign(1, t.Value)) }

func normOf(p float64) func([]dual) dual {
	return func(r []dual) dual {
		return autodiff.Pow(total(func(t dual) dual { return autodiff.Pow(magnitude(t), p) })(r), 1/p)
	}
}

func softPlus(t dual) dual { return autodiff.Log(autodiff.Exp(t).Shift(1)) }

var convexAtoms = []convexAtom{
	{"sum_squares(%s)", []float64{1, -2, 0.5}, total(func(t dual) dual { return t.Mul(t) })},
	{"sum(abs(%s)^3)", []float64{1, -2}, total(func(t dual) dual { return autodiff.Pow(magnitude(t), 3) })},
	{"sum(abs(%s)^1.5)", []float64{1, -2}, total(func(t dual) dual { return autodiff.Pow(magnitude(t), 1.5) })},
	{"sum(pos(%s)^2)", []float64{1, -2}, func(r []dual) dual { return r[0].Mul(r[0]) }},
	{"sum(exp(%s))", []float64{0.5, -1}, total(autodiff.Exp)},
	{"sum(logistic(%s))", []float64{0.5, -1, 2}, total(softPlus)},
	{"(-sum(log(%s)))", []float64{1, 3}, total(func(t dual) dual { return autodiff.Log(t).Scale(-1) })},
	{"(-sum(sqrt(%s)))", []float64{1, 4}, total(func(t dual) dual { return autodiff.Sqrt(t).Scale(-1) })},
	{"(-sum((%s)^0.3))", []float64{2, 0.5}, total(func(t dual) dual { return autodiff.Pow(t, 0.3).Scale(-1) })},
	{"sum((%s)^-1.5)", []float64{2, 0.5}, total(func(t dual) dual { return autodiff.Pow(t, -1.5) })},
	{"(-sum(entr(%s)))", []float64{2, 0.25}, total(func(t dual) dual { return t.Mul(autodiff.Log(t)) })},
	{"sum(huber(%s, 1))", []float64{0.5, -3}, func(r []dual) dual { return r[0].Mul(r[0]).Scale(0.5).Add(r[1].Scale(-1)).Shift(-0.5) }},
	{"sum(pseudo_huber(%s, 2))", []float64{0.5, -3}, total(func(t dual) dual { return autodiff.Sqrt(t.Mul(t).Shift(4)) })},
	{"sum(pinball(%s, 0.25))", []float64{1, -3}, func(r []dual) dual { return r[0].Scale(0.25).Add(r[1].Scale(-0.75)) }},
	{"(-sum(log_normcdf(%s)))", []float64{0.5, -1}, total(func(t dual) dual {
		share := math.Erfc(-t.Value/math.Sqrt2) / 2
		return t.Chain(-math.Log(share), -math.Exp(-t.Value*t.Value/2)/math.Sqrt(2*math.Pi)/share, 0)
	})},
	{"norm(%s, 1)", []float64{1, -2, 1}, normOf(1)},
	{"norm(%s, 1.5)", []float64{1, -2, 3}, normOf(1.5)},
	{"norm(%s)", []float64{3, -4}, normOf(2)},
	{"norm(%s)", []float64{3, -4, 1, 2, -1, 1, 5}, normOf(2)},
	{"norm(%s, 4)", []float64{1, -2, 3}, normOf(4)},
	{"norm(%s, 3)^2", []float64{1, -2}, func(r []dual) dual { return autodiff.Pow(normOf(3)(r), 2) }},
	{"norm(%s, inf)", []float64{1, -2}, func(r []dual) dual { return r[1].Scale(-1) }},
	{"max(%s)", []float64{1, 0, -1}, func(r []dual) dual { return r[0] }},
	{"sum_largest(%s, 2)", []float64{1, 0, -1}, func(r []dual) dual { return r[0].Add(r[1]) }},
	{"log_sum_exp(%s)", []float64{1, 0, -1}, func(r []dual) dual { return autodiff.Log(total(autodiff.Exp)(r)) }},
	{"(-geo_mean(%s))", []float64{1, 2, 5}, func(r []dual) dual { return autodiff.Exp(total(autodiff.Log)(r).Scale(1.0 / 3)).Scale(-1) }},
	{"rel_entr((%[1]s)[1], (%[1]s)[2])", []float64{1, 3}, func(r []dual) dual { return r[0].Mul(autodiff.Log(r[0].Div(r[1]))) }},
	{"quad_over_lin((%[1]s)[1], (%[1]s)[2])", []float64{-1, 3}, func(r []dual) dual { return r[0].Mul(r[0]).Div(r[1]) }},
	{"(-(%[1]s)[1]^0.25*(%[1]s)[2]^0.5)", []float64{2, 3}, func(r []dual) dual { return autodiff.Pow(r[0], 0.25).Mul(autodiff.Sqrt(r[1])).Scale(-1) }},
}

// risingAtoms take an argument that is 0 at the planted point.
var risingAtoms = []convexAtom{
	{format: "exp(%s)", formula: total(autodiff.Exp)},
	{format: "logistic(%s)", formula: total(softPlus)},
	{format: "pos(%s + 1)^2", formula: total(func(t dual) dual { return t.Shift(1).Mul(t.Shift(1)) })},
	{format: "max(%s, -1)", formula: total(func(t dual) dual { return t })},
	{format: "(-log(2 - (%s)))", formula: total(func(t dual) dual { return autodiff.Log(t.Scale(-1).Shift(2)).Scale(-1) })},
}
