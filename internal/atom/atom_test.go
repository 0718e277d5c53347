package atom

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/local-curvature/lcdc/autodiff"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// The atoms that only rewrites produce are tested with those in the table.
var (
	allCurves     = append(slices.Clone(Curves), AbsPower, PosPower, Power, Root, SquaredHuber, QuarticRoot, LogComplement, LogGompertz)
	allReductions = append(slices.Clone(Reductions), NormPower, Maximum)
)

// parameterSets tries each parameter at friendly, tiny, huge and boundary values.
func parameterSets(header Header) [][]float64 {
	sets := [][]float64{nil}
	for _, p := range header.Parameters {
		values := []float64{-2, -0.5, 0, 1e-3, 0.5, 1, 1.5, 2, 3, 7.5, 1e4, math.Inf(1)}
		if p.Name == "p" || p.Name == "q" {
			values = slices.DeleteFunc(values, func(v float64) bool {
				return v == 1e4 || v == 0 || header.Name != "norm" && (v == 1 || math.IsInf(v, 0))
			})
		} else {
			values = values[:len(values)-1]
		}
		var longer [][]float64
		for _, set := range sets {
			for _, v := range values {
				if p.Allows(Interval{v, v}) {
					longer = append(longer, append(slices.Clone(set), v))
				}
			}
		}
		sets = longer
	}
	return sets
}

func factsOf(header Header, parameters []float64) Facts {
	var ranges []Interval
	for _, p := range parameters {
		ranges = append(ranges, Interval{p, p})
	}
	return header.Facts(ranges)
}

func TestEveryCurve(t *testing.T) {
	edges := []float64{0, 1e-300, 1e-8, 0.5, 1, 1.5, 2, 36, 709, 746, 1e4, 1e8, 1e20}
	for _, curve := range allCurves {
		for _, parameters := range parameterSets(curve.Header) {
			t.Run(fmt.Sprint(curve.Name, parameters), func(t *testing.T) {
				if curve != Root {
					if violation, err := Audit(context.Background(), curve, parameters, 6); violation != nil || err != nil {
						t.Error(violation, err)
					}
				}
				for _, edge := range edges {
					checkCurveAt(t, curve, parameters, edge)
					checkCurveAt(t, curve, parameters, -edge)
				}
			})
		}
	}
}

func checkCurveAt(t *testing.T, curve *Curve, parameters []float64, at float64) {
	facts, h := factsOf(curve.Header, parameters), curve.Formula(autodiff.Variable(at), parameters)
	if facts.Positive && at <= 0 {
		if at < 0 && !math.IsNaN(h.Value) {
			t.Errorf("h(%g) = %g outside the domain", at, h.Value)
		}
		return
	}
	table, _ := Tabulate(context.Background(), curve, parameters, []float64{at})
	for _, pair := range [][2]float64{{table.Value[0], h.Value}, {table.Slope[0], h.Slope}, {table.Second[0], h.Second}} {
		if !(pair[0] == pair[1] || math.Abs(pair[0]-pair[1]) <= 1e-14*math.Abs(pair[1])+1e-320) {
			t.Errorf("at %g the vector form gives %g and the formula %g", at, pair[0], pair[1])
		}
	}
	if mirrored := curve.Formula(autodiff.Const(-at), parameters); facts.Even && mirrored.Value != h.Value {
		t.Errorf("not even at %g", at)
	}
	if !facts.Rough || curve == Root && at < 0 {
		return
	}
	smooth := func(t float64) float64 { return curve.Smoothed(autodiff.Const(t), parameters, 0.1).Value }
	if got := smooth(at) - smooth(0); !(got <= h.Value*(1+1e-14)+1e-15) {
		t.Errorf("the smoothing %g is above h(%g) = %g", got, at, h.Value)
	}
}

func gather(reduction *Reduction, parameters, v []float64, mu float64) *ir.Gathering {
	return reduction.Eval.Gather(ir.Gathering{T: v, Groups: linear.Together(linear.Extent{N: len(v)}), Parameters: parameters, Mu: mu})
}

// inDomain takes the magnitudes for a reduction that needs them.
func inDomain(facts Facts, v []float64) []float64 {
	v = slices.Clone(v)
	for i := 0; facts.Positive && i < len(v); i++ {
		v[i] = math.Abs(v[i]) + 1e-40
	}
	return v
}

func TestEveryReduction(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	vector := func(scale float64) []float64 {
		return []float64{scale * random.NormFloat64(), scale * random.NormFloat64(), scale * random.NormFloat64()}
	}
	for _, reduction := range allReductions {
		for _, parameters := range parameterSets(reduction.Header) {
			t.Run(fmt.Sprint(reduction.Name, parameters), func(t *testing.T) {
				points := [][]float64{{0, 0, 0}, {1, 1, -1}, {-2, 0, 0}, vector(1e-30), vector(1), vector(1), vector(1e3), vector(1e30)}
				for _, y := range points {
					for _, x := range append(points, floats.ScaleTo(make([]float64, 3), -1, y)) {
						checkReductionPair(t, reduction, parameters, y, x)
					}
				}
				checkReductionHessian(t, reduction, parameters, vector(1), vector(1), 0)
				if factsOf(reduction.Header, parameters).Rough {
					checkReductionHessian(t, reduction, parameters, vector(1), vector(1), 0.5)
				}
			})
		}
	}
}

func checkReductionPair(t *testing.T, reduction *Reduction, parameters, y, x []float64) {
	facts := factsOf(reduction.Header, parameters)
	y, x = inDomain(facts, y), inDomain(facts, x)
	from, to := gather(reduction, parameters, y, 0), gather(reduction, parameters, x, 0)
	d := floats.SubTo(make([]float64, 3), x, y)
	value, tangent, lower := to.Value[0], from.Value[0]+floats.Dot(from.Slope, d), 0.0
	if facts.Concave {
		value, tangent = -value, -tangent
	}
	for i := 0; facts.Curved && i < len(d); i++ {
		lower += from.Curvature[i] * d[i] * d[i] / 2
	}
	noise := 1e-12 * (math.Abs(from.Value[0]) + math.Abs(value) + math.Abs(tangent) + floats.Norm(d, 1)*floats.Norm(from.Slope, 1))
	switch {
	case !(value >= tangent+lower-noise):
		t.Errorf("the lower bound fails from %v to %v", y, x)
	case value > tangent+lower+facts.Limits.Excess*floats.Dot(d, d)/2+noise:
		t.Errorf("the upper bound fails from %v to %v", y, x)
	case facts.Absolute && value < -tangent-noise:
		t.Errorf("absolute convexity fails from %v to %v", y, x)
	}
}

func checkReductionHessian(t *testing.T, reduction *Reduction, parameters, v, d []float64, mu float64) {
	const h = 1e-6
	v = inDomain(factsOf(reduction.Header, parameters), v)
	moved := func(step float64) *ir.Gathering {
		return gather(reduction, parameters, floats.AddScaledTo(make([]float64, 3), v, step, d), mu)
	}
	here, above, below := moved(0), moved(h), moved(-h)
	second, mass := 0.0, 0.0
	for i, weight := range here.Second {
		if second += weight * d[i] * d[i]; weight != 0 {
			mass += here.Slope[i] * here.Slope[i] / weight
		}
	}
	if mass != 0 {
		second -= (1 - here.Rest[0]) * math.Pow(floats.Dot(here.Slope, d), 2) / mass
	}
	if exact := gather(reduction, parameters, v, 0).Value[0]; here.Value[0] != exact && (here.Value[0] > exact) != factsOf(reduction.Header, parameters).Concave {
		t.Errorf("the smoothing %g is on the wrong side of %g", here.Value[0], exact)
	}
	slope, wantSecond := floats.Dot(here.Slope, d), (floats.Dot(above.Slope, d)-floats.Dot(below.Slope, d))/(2*h)
	if want := (above.Value[0] - below.Value[0]) / (2 * h); math.Abs(slope-want) > 1e-6*(1+math.Abs(want)) {
		t.Errorf("μ = %g: the slope is %g, want %g", mu, slope, want)
	}
	if math.Abs(second-wantSecond) > 1e-6*(1+math.Abs(wantSecond)) {
		t.Errorf("μ = %g: the second derivative is %g, want %g", mu, second, wantSecond)
	}
}

func TestAuditCatchesFalseClaims(t *testing.T) {
	lie := func(curve Curve, change func(*Facts), lower func(t float64, p []float64) float64) *Curve {
		honest := curve.Facts
		curve.Lower, curve.Vectorized = lower, nil
		curve.Facts = func(p []Interval) Facts {
			facts := honest(p)
			facts.Curved = lower != nil
			change(&facts)
			return facts
		}
		return &curve
	}
	hessian := func(t float64, p []float64) float64 { return Logistic.Formula(autodiff.Variable(t), p).Second }
	wrongSlope := *Square
	wrongSlope.Vectorized, wrongSlope.Formula = nil, func(t Dual, _ []float64) Dual { return t.Chain(t.Value*t.Value, t.Value, 1) }
	for name, curve := range map[string]*Curve{
		"huber as absolutely convex": lie(*Huber, func(f *Facts) { f.Lift = 0 }, nil),
		"the Hessian as C":           lie(*Logistic, func(*Facts) {}, hessian),
		"too smooth":                 lie(*Logistic, func(f *Facts) { f.Limits.Smoothness = 0.2 }, nil),
		"decreasing":                 lie(*Exp, func(f *Facts) { f.Monotone = Decreasing }, nil),
		"a wrong derivative":         &wrongSlope,
	} {
		if violation, _ := Audit(context.Background(), curve, []float64{1}[:len(curve.Parameters)], 4); violation == nil {
			t.Errorf("%s: not caught", name)
		}
	}
}
