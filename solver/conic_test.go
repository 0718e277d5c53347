package solver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/local-curvature/lcdc/autodiff"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
	"gonum.org/v1/gonum/floats"
)

// conicProblem is built from its answer: constraints that bind at a point, their multipliers, and a cost
// that makes the Lagrangian stationary there. It is stated in y = units∘x.
type conicProblem struct {
	chance
	kind         string
	point, units []float64
	// inward is a direction in which all inequalities gain slack, and pull sums their gradients times their multipliers.
	inward, pull []float64
	lines        []string
	optimum      float64
	// size is that of the terms of the objective.
	size      float64
	objective string
}

var conicKinds = []string{"regular", "nested", "degenerate", "badly scaled", "without an interior", "far away"}

// term is a convex function with its value and gradient at the point.
type term struct {
	text     string
	value    float64
	gradient []float64
}

func plantConic(seed int) *conicProblem {
	p := &conicProblem{chance: chance{rand.New(rand.NewPCG(uint64(seed), 24))}, kind: conicKinds[seed%len(conicKinds)]}
	n := 2 + p.IntN(5)
	p.point, p.pull = make([]float64, n), make([]float64, n)
	p.point, p.inward = p.whole(3), p.whole(2)
	p.inward[0] = 1
	for j := range n {
		if p.units = append(p.units, p.unit()); p.kind == "far away" {
			p.point[j] += pick(p.chance, -1000.0, 1000)
		}
	}
	for range 1 + p.IntN(n) {
		p.addInequality()
	}
	if p.oneIn(3) || p.kind == "without an interior" {
		p.addEquation()
	}
	for range n {
		if p.kind == "degenerate" {
			p.addInequality()
		}
	}
	around := "y - " + literal(p.point)
	p.lines = append(p.lines, pick(p.chance, "-10 <= "+around+" <= 10", "norm("+around+") <= 10"))
	objective := term{"0", 0, make([]float64, n)}
	if p.oneIn(2) {
		objective = p.convex()
	}
	cost := p.linear(floats.ScaleTo(make([]float64, n), -1, floats.AddTo(make([]float64, n), p.pull, objective.gradient)))
	p.objective, p.optimum = objective.text+" + "+cost.text, objective.value+cost.value
	p.size = 1 + math.Abs(objective.value) + (floats.Norm(cost.gradient, 1)+floats.Norm(p.pull, 1))*(10+floats.Norm(p.point, math.Inf(1)))
	return p
}

func (p *conicProblem) unit() float64 {
	if p.kind != "badly scaled" {
		return 1
	}
	return math.Pow10(p.IntN(11) - 5)
}

func (p *conicProblem) whole(most int) []float64 {
	v := make([]float64, len(p.point))
	for floats.Norm(v, 1) == 0 {
		for j := range v {
			v[j] = float64(p.IntN(2*most+1) - most)
		}
	}
	return v
}

func (p *conicProblem) linear(a []float64) term {
	return term{"dot(" + literal(a) + ", y)", floats.Dot(a, p.point), a}
}

// convex returns an atom of F·y + c.
func (p *conicProblem) convex() term {
	h, t := pick(p.chance, convexAtoms...), term{gradient: make([]float64, len(p.point))}
	var rows []string
	offsets := slices.Clone(h.at)
	for i := range h.at {
		row, r := p.whole(3), make([]dual, len(h.at))
		for k, value := range h.at {
			r[k].Value = value
		}
		r[i].Slope = 1
		rows, offsets[i], t.value = append(rows, literal(row)), h.at[i]-floats.Dot(row, p.point), h.formula(r).Value
		floats.AddScaled(t.gradient, h.formula(r).Slope, row)
	}
	t.text = fmt.Sprintf(h.format, "["+strings.Join(rows, ", ")+"]*y + "+literal(offsets))
	if p.kind == "nested" {
		outer := pick(p.chance, risingAtoms...)
		at := outer.formula([]dual{autodiff.Variable(0)})
		t.text, t.value = fmt.Sprintf(outer.format, fmt.Sprintf("%s - %v", t.text, t.value)), at.Value
		floats.Scale(at.Slope, t.gradient)
	}
	return t
}

func (p *conicProblem) addInequality() {
	g, slack, multiplier := p.convex(), 0.0, float64(1+p.IntN(3))
	tilt := p.whole(1)
	tilt[0] -= math.Ceil(floats.Dot(g.gradient, p.inward)+floats.Dot(tilt, p.inward)) + 1
	line := p.linear(tilt)
	if p.oneIn(4) {
		slack, multiplier = float64(1+p.IntN(3)), 0
	} else if p.kind == "degenerate" && p.oneIn(3) {
		multiplier = 0
	}
	unit := p.unit()
	p.lines = append(p.lines, fmt.Sprintf("%v*(%s + %s) <= %v*%v", unit, g.text, line.text, unit, g.value+line.value+slack))
	floats.AddScaled(p.pull, multiplier, floats.AddTo(tilt, tilt, g.gradient))
}

// addEquation may write it as inequalities, which leave no interior.
func (p *conicProblem) addEquation() {
	a, b := p.whole(3), p.whole(3)
	a[0] -= floats.Dot(a, p.inward)
	b[0] -= floats.Dot(b, p.inward)
	if floats.Norm(a, 1) == 0 || floats.Norm(b, 1) == 0 {
		p.addEquation()
		return
	}
	first, second, both := p.linear(a), p.linear(b), p.linear(floats.AddTo(make([]float64, len(a)), a, b))
	lines := []string{fmt.Sprintf("%s == %v", first.text, first.value)}
	if p.kind == "without an interior" {
		lines = pick(p.chance,
			[]string{fmt.Sprintf("%s <= %v", first.text, first.value), fmt.Sprintf("%s >= %v", first.text, first.value)},
			[]string{fmt.Sprintf("%s <= %v", first.text, first.value), fmt.Sprintf("%s <= %v", second.text, second.value), fmt.Sprintf("%s >= %v", both.text, both.value)},
			[]string{fmt.Sprintf("norm([%s - %v, %s - %v]) <= 0", first.text, first.value, second.text, second.value)},
			[]string{fmt.Sprintf("(%s - %v)^2 <= 0", first.text, first.value)})
	}
	p.lines = append(p.lines, lines...)
	floats.Add(p.pull, a)
}

func (p *conicProblem) source() string {
	return fmt.Sprintf("var x[%d]\nlet y = %s .* x\nminimize %s\nsubject to\n  %s\n", len(p.point), literal(p.units), p.objective, strings.Join(p.lines, "\n  "))
}

// fault allows for the rounding of the limits and the cost.
func (p *conicProblem) fault(r *solver.Result) string {
	above, rounding := r.Objective-p.optimum, 1e-13*p.size
	switch {
	case r.Status == solver.Infeasible || r.Status == solver.Unbounded || r.Status == solver.Unattained:
		return "it has an optimum"
	case above > r.Gap+rounding || r.TwoSided && -above > r.Gap+rounding:
		return fmt.Sprintf("it is %g above the optimum, with the gap %g", above, r.Gap)
	case r.Status.Solved() && math.Abs(above) > 2e-8*p.size:
		return fmt.Sprintf("it is %g above the optimum", above)
	}
	return ""
}

func TestPlantedProblemsOverAllAtoms(t *testing.T) {
	first, total := fromEnvironment("LCDC_SEED", 0), trials(600, 100)
	var short, proven, withInterior, twoSided, iterations, prepared int
	for seed := first; seed < first+total; seed++ {
		p := plantConic(seed)
		result, err := solver.Solve(t.Context(), compile(t, p.source(), nil), solver.Settings{})
		switch {
		case err != nil && strings.Contains(err.Error(), "no point inside its domain was found"):
			t.Logf("seed %d, %s: no start was found\n%s", seed, p.kind, p.source())
			short++
			continue
		case err != nil:
			t.Fatalf("seed %d: %v", seed, err)
		}
		if fault := p.fault(result); fault != "" {
			t.Errorf("seed %d: %s, but %s\n%s", seed, result.Status, fault, p.source())
		}
		if seed%everyPrepared == 0 || total == 1 {
			if again := solveAgain(t, p.source(), dsl.Options{}, solver.Settings{}, seed); again != nil {
				prepared++
				if fault := p.fault(again); fault != "" {
					t.Errorf("seed %d, prepared: %s, but %s\n%s", seed, again.Status, fault, p.source())
				}
			}
		}
		count := func(counter *int, holds bool) {
			if holds {
				*counter++
			}
		}
		count(&short, !result.Status.Solved())
		count(&proven, result.Status == solver.Optimal)
		count(&withInterior, p.kind != "without an interior")
		count(&twoSided, p.kind != "without an interior" && result.TwoSided)
		if iterations += result.Iterations; result.Status != solver.Optimal {
			t.Logf("seed %d, %s: %s\n%s", seed, p.kind, result.Status, p.source())
		}
	}
	t.Logf("of %d, %d stopped short and %d are proven, in %d iterations; %d of %d are two-sided; %d were solved again without compiling", total, short, proven, iterations, twoSided, withInterior, prepared)
	if total >= 600 && (short > total/100 || proven < total*95/100 || twoSided < withInterior*80/100 || prepared < total/everyPrepared/4) {
		t.Error("too few are solved, proven or two-sided")
	}
}
