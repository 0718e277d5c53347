package solver_test

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
)

// planted is a problem built around its minimiser. The residuals there, and so the slopes of the
// loss, are drawn first. Rows come in pairs whose slopes cancel for the intercept, and one row is
// then solved for, so that they cancel the penalty's too.
type planted struct {
	loss    plantedLoss
	penalty string
	// The residuals are r = y .* (A*w + c) − b, and v holds their weights.
	columns         []plantedColumn
	y, b, v, counts []float64
	intercept       bool
	c, weight       float64
	// slopes are those of the loss at the minimiser.
	slopes []float64
	// The first `grouped` variables share a group norm, and so do the others.
	grouped     int
	groupWeight float64
}

// plantedColumn is a column with its variable: where it is best, and the slope of its penalty there.
type plantedColumn struct {
	entries                 []float64
	scale, best, slope      float64
	l1, ridge, lower, upper float64
}

var plantedPenalties = []string{"none", "none", "ridge", "l1", "l1 ridge", "groups", "bounds", "l1 bounds"}

func plant(random chance) *planted {
	p := &planted{
		loss: pick(random, plantedLosses...), penalty: pick(random, plantedPenalties...), intercept: !random.oneIn(3),
		weight: pick(random, 1, math.Ldexp(1, random.IntN(60)-30)),
	}
	d := 1 + random.IntN(5)
	pairs := d + 1 + random.IntN(6)
	if p.penalty != "none" && random.oneIn(6) {
		pairs = 1 + random.IntN(d)
	}
	r := p.drawResiduals(random, pairs)
	for floats.Norm(p.slopes, 1) < 1e-9 {
		r = p.drawResiduals(random, pairs)
	}
	if p.intercept {
		p.c = random.NormFloat64() * pick(random, 1, 1, 1e3)
	}
	unscaled := random.oneIn(2)
	for range d {
		p.addColumn(random, unscaled)
	}
	p.drawGroups(random)
	p.balance()
	p.addComplement(random)
	for i := range r {
		fit, _ := p.fit(p.best(), i).Float64()
		p.b = append(p.b, fit-r[i])
	}
	if atZero, _ := p.value(make([]float64, len(p.columns)+1)); atZero > 1e40 && p.loss.steep {
		return plant(random) // such a problem needs a start
	}
	return p
}

func (p *planted) has(penalty string) bool { return strings.Contains(p.penalty, penalty) }

func (p *planted) drawResiduals(random chance, pairs int) (r []float64) {
	var leans []float64
	p.y, p.v, p.counts = nil, nil, nil
	size, weighted, tied := pick(random, 1, 1, random.decades(-3, 0)), random.oneIn(2), pick(random, 2, 4, 100)
	for range pairs {
		// The domains of the losses end at ±2.
		t, v, count, lean := size*(3.8*random.Float64()-1.9), 1.0, 0.0, 0.02+0.96*random.Float64()
		if p.loss.ties != nil && random.oneIn(tied) {
			t = pick(random, p.loss.ties...)
		}
		if weighted {
			v = float64(1+random.IntN(16)) / 4
		}
		if p.loss.counts {
			count = float64(1 + random.IntN(4))
		}
		if p.v, p.counts = append(p.v, v, v), append(p.counts, count, count); p.loss.even {
			r, p.y, leans = append(r, t, -t), append(p.y, 1, 1), append(leans, lean, 1-lean)
		} else {
			r, p.y, leans = append(r, t, t), append(p.y, 1, -1), append(leans, lean, lean)
		}
	}
	_, p.slopes = p.loss.at(r, p.v, leans)
	for i := 0; i < len(r); i += 2 {
		p.slopes[i+1] = p.slopes[i+1]/2 - p.y[i+1]*p.slopes[i]/2 - p.v[i]*p.counts[i]
		p.slopes[i] = -p.y[i+1] * p.slopes[i+1]
	}
	if floats.HasNaN(p.slopes) {
		clear(p.slopes)
	}
	return r
}

// addColumn adds one that is random, of small integers, a copy of the last, or nearly a copy.
func (p *planted) addColumn(random chance, unscaled bool) {
	column := plantedColumn{entries: make([]float64, len(p.y)), scale: 1, lower: math.Inf(-1), upper: math.Inf(1)}
	if unscaled {
		column.scale = random.decades(-6, 6)
	}
	kind, nearness := pick(random, "random", "random", "random", "integers", "integers", "copy", "near"), random.decades(-8, -1)
	last := len(p.columns) - 1
	if last >= 0 && kind == "copy" {
		column = p.columns[last]
		column.entries = slices.Clone(column.entries)
		p.columns = append(p.columns, column)
		return
	}
	for i := range column.entries {
		switch column.entries[i] = random.NormFloat64(); {
		case kind == "integers":
			column.entries[i] = float64(random.IntN(3))
		case kind == "near" && last >= 0:
			column.entries[i] = p.columns[last].entries[i]/p.columns[last].scale + nearness*column.entries[i]
		}
		column.entries[i] *= column.scale
	}
	column.best = random.NormFloat64() / column.scale
	// Part of the fit lies along the direction in which two columns nearly cancel.
	if weak := min(1/nearness, 1e4); kind == "near" && last >= 0 && p.penalty == "none" {
		column.best, p.columns[last].best = column.best+weak/column.scale, p.columns[last].best-weak/p.columns[last].scale
	}
	p.drawPenalty(random, &column)
	p.columns = append(p.columns, column)
}

func (p *planted) steepest() float64 { return floats.Norm(p.slopes, math.Inf(1)) }

func (p *planted) drawPenalty(random chance, column *plantedColumn) {
	pull := p.steepest() * column.scale
	if p.has("l1") {
		column.l1 = pull * random.decades(-3, 0.5)
		if column.slope = math.Copysign(column.l1, column.best); random.oneIn(2) {
			column.best, column.slope = 0, column.slope*pick(random, random.Float64(), random.Float64(), 1)
		}
	}
	if p.has("ridge") {
		column.ridge = pull * column.scale * random.decades(-6, 0)
		column.slope += 2 * column.ridge * column.best
	}
	if p.has("bounds") {
		switch push := pull * pick(random, random.Float64(), random.Float64(), 0); random.IntN(4) {
		case 0:
			column.lower, column.slope = column.best, column.slope-push
		case 1:
			column.lower, column.upper, column.slope = column.best-1/column.scale, column.best, column.slope+push
		case 2:
			column.lower = column.best - random.Float64()/column.scale
		}
	}
}

func (p *planted) groups() [][]plantedColumn {
	return [][]plantedColumn{p.columns[:p.grouped], p.columns[p.grouped:]}
}

func (p *planted) drawGroups(random chance) {
	if !p.has("groups") {
		return
	}
	smallest := slices.MinFunc(p.columns, func(a, b plantedColumn) int { return int(math.Copysign(1, a.scale-b.scale)) })
	p.grouped, p.groupWeight = 1+random.IntN(len(p.columns)), p.steepest()*smallest.scale*random.decades(-2, 0.5)
	for _, group := range p.groups() {
		length, share := 0.0, pick(random, 1, random.Float64())
		for _, column := range group {
			length = math.Hypot(length, column.best)
		}
		for j := range group {
			if group[j].slope = share * p.groupWeight * group[j].best / length; share < 1 {
				group[j].best = 0
			}
		}
	}
}

// balance solves for the row with the steepest slope, so that the whole subgradient is 0.
func (p *planted) balance() {
	pulls := floats.MulTo(make([]float64, len(p.y)), p.y, p.slopes)
	row := floats.MaxIdx(pulls)
	for _, column := range p.columns {
		column.entries[row] = 0
		column.entries[row] = -(floats.Dot(pulls, column.entries) + column.slope) / pulls[row]
	}
}

// addComplement may add a column that sums with the first to the intercept's, as indicators do.
func (p *planted) addComplement(random chance) {
	first := p.columns[0]
	if !p.intercept || p.penalty != "none" || first.scale != 1 || !random.oneIn(3) {
		return
	}
	entries := make([]float64, len(p.y))
	for i, entry := range first.entries {
		entries[i] = 1 - entry
		first.entries[i] = 1 - entries[i]
	}
	first.entries, first.best = entries, 0
	p.columns = append(p.columns, first)
}

func (p *planted) each(field func(plantedColumn) float64) (values []float64) {
	for _, column := range p.columns {
		values = append(values, field(column))
	}
	return values
}

// best returns the minimiser: w, and then c.
func (p *planted) best() []float64 {
	return append(p.each(func(c plantedColumn) float64 { return c.best }), p.c)
}

// source writes the problem out with its data.
func (p *planted) source() string {
	var rows []string
	for i := range p.y {
		rows = append(rows, literal(p.each(func(c plantedColumn) float64 { return c.entries[i] })))
	}
	d, fit, objective, bounds := len(p.columns), "A*w", p.loss.text, ""
	head := fmt.Sprintf("data A = [%s]\ndata b = %s\ndata v = %s\nvar w[%d]", strings.Join(rows, ",\n  "), literal(p.b), literal(p.v), d)
	if p.intercept {
		head, fit = head+", c", "A*w + c"
	}
	if !p.loss.even {
		fit = literal(p.y) + " .* (" + fit + ")"
	}
	if p.has("l1") {
		objective += " + norm(" + literal(p.each(func(c plantedColumn) float64 { return c.l1 })) + " .* w, 1)"
	}
	if p.has("ridge") {
		objective += " + sum(" + literal(p.each(func(c plantedColumn) float64 { return c.ridge })) + " .* w^2)"
	}
	if p.has("groups") {
		objective += fmt.Sprintf(" + %v*norm(w[1:%d])", p.groupWeight, p.grouped)
		if p.grouped+2 == d {
			objective += fmt.Sprintf(" + %v*sqrt(w[%d]^2 + w[%d]^2)", p.groupWeight, d-1, d)
		} else if p.grouped < d {
			objective += fmt.Sprintf(" + %v*norm(w[%d:%d])", p.groupWeight, p.grouped+1, d)
		}
	}
	if p.has("bounds") {
		bounds = "subject to " + literal(p.each(func(c plantedColumn) float64 { return c.lower })) + " <= w <= " +
			literal(p.each(func(c plantedColumn) float64 { return c.upper })) + "\n"
	}
	objective = strings.Replace(objective, "counts", literal(p.counts), 1)
	return fmt.Sprintf("%s\nlet fit = %s\nlet r = fit - b\nminimize %v*(%s)\n%s", head, fit, p.weight, objective, bounds)
}

func addProduct(sum *big.Float, a *big.Float, b float64) { sum.Add(sum, wide(0).Mul(a, wide(b))) }

func (p *planted) fit(x []float64, i int) *big.Float {
	sum := wide(0)
	if p.intercept {
		sum.SetFloat64(x[len(p.columns)])
	}
	for j, column := range p.columns {
		addProduct(sum, wide(column.entries[i]), x[j])
	}
	return sum.Mul(sum, wide(p.y[i]))
}

// value returns the objective, from residuals that are rounded once, and the size of the terms
// that it has rounded.
func (p *planted) value(x []float64) (value, size float64) {
	sum, r := wide(0), make([]float64, len(p.y))
	for i := range r {
		fit := p.fit(x, i)
		addProduct(sum, fit, -p.v[i]*p.counts[i])
		r[i], _ = fit.Sub(fit, wide(p.b[i])).Float64()
	}
	loss, slopes := p.loss.at(r, p.v, filled(len(r), 0.5))
	terms := []float64{loss, p.groupWeight * floats.Norm(x[:p.grouped], 2), p.groupWeight * floats.Norm(x[p.grouped:len(p.columns)], 2)}
	for j, column := range p.columns {
		terms = append(terms, column.l1*math.Abs(x[j]), column.ridge*x[j]*x[j])
	}
	for _, term := range terms {
		if math.IsNaN(term) || math.IsInf(term, 0) {
			return math.Inf(1), 0
		}
		sum.Add(sum, wide(term))
	}
	value, _ = sum.Float64()
	return p.weight * value, p.weight * (math.Abs(value) + floats.Norm(terms, 1) + floats.Norm(floats.MulTo(r, r, slopes), 1))
}

// grain is about what the objective may change by when the entries of x change by a share of 1.
func (p *planted) grain(x []float64) (grain float64) {
	for i, slope := range p.slopes {
		mass := floats.Norm(x[len(p.columns):], 1)
		for j, column := range p.columns {
			mass += math.Abs(column.entries[i] * x[j])
		}
		grain += p.weight * (max(math.Abs(slope), p.steepest()/10) + p.v[i]*p.counts[i]) * mass
	}
	return grain
}
