package atom

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/ir"
)

// Violation is a claim that a sample disproves.
type Violation struct {
	Claim, Counterexample string
}

// Audit samples the derivatives and the facts of a curve for one set of parameters. It
// takes density arguments for each factor of 10, and tests every pair of them.
func Audit(ctx context.Context, curve *Curve, parameters []float64, density int) (*Violation, error) {
	ranges := make([]Interval, len(parameters))
	for k, p := range parameters {
		ranges[k] = Interval{p, p}
	}
	a := audit{facts: curve.Facts(ranges), kinked: len(curve.Kinks) > 0}
	t := curve.arguments(density, parameters)
	if len(t) == 0 {
		return nil, nil // the domain is empty for these parameters
	}
	var moved []float64
	for _, shift := range []float64{0, -differenceStep, differenceStep} {
		for j := range t {
			moved = append(moved, t[j]+shift*math.Abs(t[j]))
		}
	}
	all, err := Tabulate(ctx, curve, parameters, moved)
	if err != nil {
		return nil, err
	}
	for i := range a.tables {
		third := func(column []float64) []float64 { return column[i*len(t):][:len(t)] }
		a.tables[i] = &ir.Batch{T: third(all.T), Value: third(all.Value), Slope: third(all.Slope), Second: third(all.Second), Curvature: third(all.Curvature)}
	}
	violation := a.run()
	if violation != nil && len(parameters) > 0 {
		violation.Counterexample += fmt.Sprintf(", with parameters %v", parameters)
	}
	return violation, nil
}

// Tabulate evaluates everything about a curve at the arguments t.
func Tabulate(ctx context.Context, curve *Curve, parameters, t []float64) (*ir.Batch, error) {
	batch := newTable(parameters, t)
	return batch, curve.Eval(ctx, batch, 0)
}

func newTable(parameters, t []float64) *ir.Batch {
	column := func() []float64 { return make([]float64, len(t)) }
	batch := &ir.Batch{T: t, Value: column(), Slope: column(), Second: column(), Curvature: column()}
	for _, p := range parameters {
		batch.Parameters = append(batch.Parameters, []float64{p})
	}
	return batch
}

const differenceStep = 1e-5

// arguments are mirrored about 0, and gather also near the parameters, where losses bend.
func arguments(density int, parameters []float64) []float64 {
	t := []float64{0}
	for k := -3 * density; k <= 6*density; k++ {
		size := math.Pow(10, float64(k)/float64(density))
		t = append(t, size, -size)
	}
	for k := range 4 * density {
		size := 1.25 * (float64(k) + 0.37) / float64(density)
		t = append(t, size, -size)
	}
	for _, p := range parameters {
		t = append(t, 0.9*p, 1.1*p, -0.9*p, -1.1*p)
	}
	slices.SortFunc(t, func(a, b float64) int { return int(math.Copysign(1, math.Abs(a)-math.Abs(b))) })
	return t
}

type audit struct {
	facts Facts
	// kinked says that the smoothness constant holds only between the kinks.
	kinked bool
	// tables hold the curve at the arguments, just below them and just above them.
	tables [3]*ir.Batch
}

func (a *audit) run() *Violation {
	at := a.tables[0]
	var usable []int
	for i := range at.T {
		if size := math.Abs(at.Value[i]) + math.Abs(at.Slope[i]); size < 1e150 {
			usable = append(usable, i)
		}
	}
	if len(usable) < len(at.T)/20 {
		return &Violation{"its value is a number", fmt.Sprintf("h(%g) = %g with slope %g", at.T[0], at.Value[0], at.Slope[0])}
	}
	for _, i := range usable {
		if violation := a.point(i); violation != nil {
			return violation
		}
	}
	for _, i := range usable {
		for _, j := range usable {
			if violation := a.pair(i, j); violation != nil {
				return violation
			}
		}
	}
	return nil
}

func (a *audit) point(i int) *Violation {
	at, facts := a.tables[0], a.facts
	t, h, slope := at.T[i], at.Value[i], at.Slope[i]
	tolerance := 1e-12 * (1 + math.Abs(h))
	broken := func(claim, format string, args ...any) *Violation {
		return &Violation{claim, fmt.Sprintf("at t = %g, ", t) + fmt.Sprintf(format, args...)}
	}
	rises := facts.Monotone == Increasing || facts.Monotone == Valley && t > 0
	falls := facts.Monotone == Decreasing || facts.Monotone == Valley && t < 0
	switch {
	case h < facts.Range.Lo-tolerance:
		return broken(fmt.Sprintf("it is at least %g", facts.Range.Lo), "h = %g", h)
	case facts.Monotone == Valley && (rises && slope < -1e-14 || falls && slope > 1e-14):
		return broken("it is least at 0", "h′ = %g", slope)
	case (a.kinked || facts.Concave) && math.Abs(at.Second[i]) > facts.Limits.Smoothness*(1+1e-9):
		return broken("its smoothness constant is an upper bound", "h″ = %g", at.Second[i])
	case rises && slope < -1e-14:
		return broken("it is increasing", "h′ = %g", slope)
	case falls && slope > 1e-14:
		return broken("it is decreasing", "h′ = %g", slope)
	case math.Abs(slope) > facts.Limits.Slope*(1+1e-9):
		return broken(fmt.Sprintf("its slope is at most %g", facts.Limits.Slope), "h′ = %g", slope)
	case math.Abs(h*at.Second[i]) > facts.Limits.Bend*(1+1e-9):
		return broken(fmt.Sprintf("h·h″ is at most %g", facts.Limits.Bend), "it is %g", h*at.Second[i])
	case facts.Curved && !(at.Curvature[i] >= 0):
		return broken("its lower curvature is a number that is not negative", "c = %g", at.Curvature[i])
	}
	below, above := a.tables[1], a.tables[2]
	width := above.T[i] - below.T[i]
	if quotient, ok := consistent(width, 1e-13*(1+math.Abs(h)), below.Value[i], above.Value[i], below.Slope[i], slope, above.Slope[i]); !ok {
		return broken("its first derivative is right", "h′ = %g, but differences of h give %g", slope, quotient)
	}
	if quotient, ok := consistent(width, 1e-9*(1+math.Abs(slope)), below.Slope[i], above.Slope[i], below.Second[i], at.Second[i], above.Second[i]); !ok {
		return broken("its second derivative is right", "h″ = %g, but differences of h′ give %g", at.Second[i], quotient)
	}
	return nil
}

// consistent tests the mean value theorem: the difference quotient of a function whose
// values are good to within noise lies among its derivatives.
func consistent(width, noise, from, to float64, derivatives ...float64) (quotient float64, ok bool) {
	quotient = (to - from) / width
	lo, hi := slices.Min(derivatives), slices.Max(derivatives)
	tolerance := 1e-4*max(-lo, hi) + noise/width
	wrong := quotient < lo-tolerance || quotient > hi+tolerance
	return quotient, !wrong || math.IsInf(quotient, 0)
}

func (a *audit) pair(i, j int) *Violation {
	at, facts := a.tables[0], a.facts
	t, s := at.T[i], at.T[j]
	d, h := s-t, at.Value[j]
	tangent, c := at.Value[i]+at.Slope[i]*d, 0.0
	if facts.Curved {
		c = at.Curvature[i]
	}
	tolerance := 1e-10*(math.Abs(h)+math.Abs(at.Value[i])+math.Abs(at.Slope[i]*d)) + 1e-14*(1+math.Abs(d))
	broken := func(claim, relation string, bound float64) *Violation {
		return &Violation{claim, fmt.Sprintf("from t = %g it follows that h(%g) %s %.10g, but h(%g) = %.10g", t, s, relation, bound, s, h)}
	}
	lower, upper := tangent+c*d*d/2, tangent+min(c+facts.Limits.Excess, facts.Limits.Smoothness)*d*d/2
	switch {
	case facts.Convex && h < tangent-tolerance:
		return broken("it is convex", "≥", tangent)
	case facts.Concave && h > tangent+tolerance:
		return broken("it is concave", "≤", tangent)
	case facts.Curved && h < lower-tolerance:
		return broken("its lower curvature is a global bound", "≥", lower)
	case facts.Absolute && h+facts.Lift < -(tangent+facts.Lift)-tolerance:
		return broken("it is absolutely convex", "≥", -tangent-2*facts.Lift)
	case !a.kinked && h > upper+tolerance:
		return broken("its smoothness constant is an upper bound", "≤", upper)
	}
	return nil
}
