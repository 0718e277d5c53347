package dsl_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
)

// A planted problem is built from its answer: a point, constraints that bind there, their
// multipliers, and a linear term that makes the Lagrangian stationary. It is stated in
// y = units∘x, with small whole numbers, so that the answer is exact.

type plantedKind string

const (
	regular    plantedKind = "regular"
	degenerate plantedKind = "degenerate"
	infeasible plantedKind = "infeasible"
	unbounded  plantedKind = "unbounded"
)

// convexFunction is differentiable at the planted point.
type convexFunction struct {
	text  string
	value func(y []float64) float64
	// slope is the gradient at the planted point, times divisor, which keeps it whole.
	slope   []float64
	divisor float64
}

// plantedRow is g ≤ limit or g = limit. Its multiplier is toMultiplier times its reported price.
type plantedRow struct {
	convexFunction
	name         string
	limit        float64
	equality     bool
	toMultiplier float64
}

type plantedProblem struct {
	*rand.Rand
	kind plantedKind
	// base is 2 for units that round nothing, 10, or 1 for none.
	base         float64
	point, units []float64
	// ray, if not nil, is a direction along which all constraints keep holding.
	ray  []float64
	rows []plantedRow
	// pull is the sum of the rows' gradients, each times its multiplier.
	pull []float64
	// The problem optimises weight·objective, and maximises if weight is negative.
	objective convexFunction
	weight    float64
	lines     []string
}

func plant(seed uint64, kind plantedKind) *plantedProblem {
	p := &plantedProblem{Rand: rand.New(rand.NewPCG(seed, 14)), kind: kind}
	n := 2 + p.IntN(6)
	p.base, p.point, p.pull = []float64{1, 2, 10}[p.IntN(3)], p.whole(n, 3), make([]float64, n)
	for range n {
		p.units = append(p.units, p.unit())
	}
	if p.weight = p.unit() * p.sign(); kind == unbounded {
		p.ray = p.whole(n, 2)
		p.ray[0] = p.sign()
	}
	count, curved := 1+p.IntN(n), p.IntN(2) == 0
	if kind == degenerate {
		count += n
	}
	for range count {
		p.addAny(curved)
	}
	switch kind {
	case degenerate:
		p.addRedundant()
	case infeasible:
		// By convexity, every point that meets the rows has pull·(y − point) ≤ 0.
		g := p.linear(scaled(-1, p.pull))
		p.add(g, g.value(p.point)-[]float64{1, 1.0 / 64}[p.IntN(2)], false)
	}
	p.chooseObjective()
	return p
}

func (p *plantedProblem) source() string {
	goal := "minimize"
	if p.weight < 0 {
		goal = "maximize"
	}
	return fmt.Sprintf("var x[%d]\nlet y = %s .* x\n%s %v*(%s)\nsubject to\n  %s\n",
		len(p.point), listOf(p.units), goal, p.weight, p.objective.text, strings.Join(p.lines, "\n  "))
}

func (p *plantedProblem) sign() float64 { return float64(1 - 2*p.IntN(2)) }

// unit lies between about 1e-8 and 1e8.
func (p *plantedProblem) unit() float64 {
	reach := map[float64]int{2: 27, 10: 8}[p.base]
	return math.Pow(p.base, float64(p.IntN(2*reach+1)-reach))
}

func (p *plantedProblem) whole(n, most int) []float64 {
	v := make([]float64, n)
	for j := range v {
		v[j] = float64(p.IntN(2*most+1) - most)
	}
	return v
}

// level returns a row that does not change along the ray.
func (p *plantedProblem) level() []float64 {
	a := p.whole(len(p.point), 3)
	if p.ray != nil {
		a[0] -= floats.Dot(a, p.ray) * p.ray[0]
	}
	return a
}

func scaled(c float64, v []float64) []float64 { return floats.ScaleTo(make([]float64, len(v)), c, v) }

func listOf(v []float64) string {
	entries := make([]string, len(v))
	for j, entry := range v {
		entries[j] = fmt.Sprint(entry + 0)
	}
	return "[" + strings.Join(entries, ", ") + "]"
}

func (p *plantedProblem) linear(a []float64) convexFunction {
	return convexFunction{"dot(" + listOf(a) + ", y)", func(y []float64) float64 { return floats.Dot(a, y) }, a, 1}
}

// outerFunctions are h(r), each with an r at which divisor·∇h is whole.
var outerFunctions = []struct {
	format    string
	value     func(r []float64) float64
	at, slope []float64
	divisor   float64
}{
	{"sum_squares(%s)", func(r []float64) float64 { return floats.Dot(r, r) }, []float64{1, -2, 0}, []float64{2, -4, 0}, 1},
	{"norm(%s)", func(r []float64) float64 { return floats.Norm(r, 2) }, []float64{3, -4}, []float64{3, -4}, 5},
	{"norm(%s, 2)", func(r []float64) float64 { return floats.Norm(r, 2) }, []float64{2, 0, 0}, []float64{1, 0, 0}, 1},
	{"norm(%s, 1)", func(r []float64) float64 { return floats.Norm(r, 1) }, []float64{1, -2, 1}, []float64{1, -1, 1}, 1},
	{"max(%s)", floats.Max, []float64{1, 0, -1}, []float64{1, 0, 0}, 1},
	{"sum(exp(%s))", summed(math.Exp), []float64{0, 0}, []float64{1, 1}, 1},
	{"(log_sum_exp(%s) - log(2))", func(r []float64) float64 { return floats.LogSumExp(r) - math.Ln2 }, []float64{0, 0}, []float64{1, 1}, 2},
	{"(-sum(log(%s)))", summed(func(t float64) float64 { return -math.Log(t) }), []float64{1, 1}, []float64{-1, -1}, 1},
	{"(-sum(sqrt(%s)))", summed(func(t float64) float64 { return -math.Sqrt(max(t, 0)) }), []float64{1, 4}, []float64{-2, -1}, 4},
}

func summed(h func(float64) float64) func([]float64) float64 {
	return func(r []float64) (sum float64) {
		for _, t := range r {
			sum += h(t)
		}
		return sum
	}
}

// curved returns h(F·y + c).
func (p *plantedProblem) curved() convexFunction {
	h, slope := outerFunctions[p.IntN(len(outerFunctions))], make([]float64, len(p.point))
	var rows [][]float64
	var texts []string
	offsets := slices.Clone(h.at)
	for i := range h.at {
		row := p.level()
		rows, texts, offsets[i] = append(rows, row), append(texts, listOf(row)), h.at[i]-floats.Dot(row, p.point)
		floats.AddScaled(slope, h.slope[i], row)
	}
	value := func(y []float64) float64 {
		r := slices.Clone(offsets)
		for i, row := range rows {
			r[i] += floats.Dot(row, y)
		}
		return h.value(r)
	}
	return convexFunction{fmt.Sprintf(h.format, "["+strings.Join(texts, ", ")+"]*y + "+listOf(offsets)), value, slope, h.divisor}
}

func (f convexFunction) plus(affine convexFunction) convexFunction {
	slope := floats.AddScaledTo(make([]float64, len(f.slope)), f.slope, f.divisor, affine.slope)
	return convexFunction{f.text + " + " + affine.text, func(y []float64) float64 { return f.value(y) + affine.value(y) }, slope, f.divisor}
}

// addAny adds a row that holds at the point, and mostly binds there.
func (p *plantedProblem) addAny(curved bool) {
	slack, multiplier := 0.0, float64(1+p.IntN(3))
	if p.IntN(4) == 0 {
		slack, multiplier = float64(1+p.IntN(4)), 0
	} else if p.kind == degenerate && p.IntN(3) == 0 {
		multiplier = 0
	}
	var g convexFunction
	switch choice := p.IntN(4); {
	case choice == 0 && slack == 0:
		g, multiplier = p.linear(p.level()), multiplier*p.sign()
		p.add(g, g.value(p.point), true)
	case choice == 1:
		g = p.addBound(slack)
	case curved:
		if g = p.curved(); p.IntN(2) == 0 {
			g = g.plus(p.linear(p.level()))
		}
		p.add(g, math.Round(g.value(p.point))+slack, false)
	default:
		a := p.whole(len(p.point), 3)
		if p.ray != nil && floats.Dot(a, p.ray) > 0 {
			a = scaled(-1, a)
		}
		g = p.linear(a)
		p.add(g, g.value(p.point)+slack, false)
	}
	floats.AddScaled(p.pull, multiplier, g.slope)
}

// add states a row in a unit of its own, from either side.
func (p *plantedProblem) add(g convexFunction, limit float64, equality bool) {
	name, unit, operator := fmt.Sprint("c", len(p.rows)), p.unit()*p.sign(), "<="
	if equality {
		operator = "=="
	} else if unit < 0 {
		operator = ">="
	}
	p.lines = append(p.lines, fmt.Sprintf("%s: %v*(%s) %s %v", name, unit, g.text, operator, unit*limit+0))
	p.rows = append(p.rows, plantedRow{g, name, limit, equality, -unit / p.weight})
}

func (p *plantedProblem) addBound(slack float64) convexFunction {
	j, side, name := p.IntN(len(p.point)), p.sign(), fmt.Sprint("c", len(p.rows))
	if p.ray != nil && side*p.ray[j] > 0 {
		side = -side
	}
	a := make([]float64, len(p.point))
	a[j] = side
	g, operator := p.linear(a), map[float64]string{1: "<=", -1: ">="}[side]
	p.lines = append(p.lines, fmt.Sprintf("%s: x[%d] %s %v", name, j+1, operator, (p.point[j]+side*slack)/p.units[j]+0))
	p.rows = append(p.rows, plantedRow{g, name, g.value(p.point) + slack, false, -side / p.units[j] / p.weight})
	return g
}

// addRedundant adds two equations with their sum, or two inequalities that make an equation.
func (p *plantedProblem) addRedundant() {
	a, b := p.level(), p.level()
	rows, equality := [][]float64{a, b, floats.AddTo(make([]float64, len(a)), a, b)}, p.IntN(3) > 0
	if !equality {
		rows = [][]float64{a, scaled(-1, a)}
	}
	for _, row := range rows {
		p.add(p.linear(row), floats.Dot(row, p.point), equality)
	}
	floats.Add(p.pull, a)
}

func (p *plantedProblem) chooseObjective() {
	tilt := scaled(-1, p.pull)
	if p.ray != nil {
		tilt[0] -= (floats.Dot(tilt, p.ray) + 1) * p.ray[0]
	}
	if p.IntN(2) == 0 {
		p.objective = p.linear(tilt)
		return
	}
	h := p.curved()
	value := func(y []float64) float64 { return h.divisor * h.value(y) }
	whole := convexFunction{fmt.Sprintf("%v*%s", h.divisor, h.text), value, h.slope, 1}
	p.objective = whole.plus(p.linear(floats.SubTo(tilt, tilt, h.slope)))
}
