package solver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/solver"
)

// spectralProblem is a conicProblem with matrix inequalities and spectral functions. Its matrices are built from
// their eigenvectors, whose entries are multiples of ¼, so that all data is exact.
type spectralProblem struct {
	*conicProblem
	// order is that of a symmetric variable, which holds the first entries of the point, or 0.
	order int
	// status is the one to expect, or "" for an optimum.
	status solver.Status
	// priced is the order of the constraint named cone, or 0.
	priced int
}

var spectralKinds = []string{"regular", "of low rank", "degenerate", "badly scaled", "without an interior", "unconstrained", "infeasible", "unbounded"}

func plantSpectral(seed int) *spectralProblem {
	p := &spectralProblem{conicProblem: &conicProblem{chance: chance{rand.New(rand.NewPCG(uint64(seed), 28))}, kind: spectralKinds[seed%len(spectralKinds)]}}
	n := 1 + p.IntN(5)
	if p.oneIn(3) {
		p.order = 2 + p.IntN(4)
		n = p.order*(p.order+1)/2 + 1 + p.IntN(2)
	}
	p.point, p.pull = make([]float64, n), make([]float64, n)
	p.point, p.inward = p.whole(3), p.whole(2)
	p.inward[n-1] = 1
	for range n {
		p.units = append(p.units, 1)
	}
	for j := p.order * (p.order + 1) / 2; j < n; j++ {
		p.units[j] = p.unit()
	}
	switch p.kind {
	case "infeasible":
		p.contradict()
	case "unbounded":
		p.openRay()
	default:
		p.plantOptimum()
	}
	return p
}

func (p *spectralProblem) plantOptimum() {
	objective := term{"0", 0, make([]float64, len(p.point))}
	add := func(t term) {
		objective = term{objective.text + " + " + t.text, objective.value + t.value, floats.AddTo(t.gradient, t.gradient, objective.gradient)}
	}
	if p.order > 0 {
		add(p.ofVariable())
	}
	for k := p.IntN(3); k > 0 || p.kind == "unconstrained" && objective.text == "0"; k-- {
		add(p.spectral(nil))
	}
	if p.oneIn(2) {
		add(pick(p.chance, p.convex, p.fromExtension)())
	}
	around := "y - " + literal(p.point)
	if p.kind == "unconstrained" {
		objective.text += fmt.Sprintf(pick(p.chance, " + sum_squares(%s)", " + sum(huber(%s, 1))"), around)
	} else {
		p.constrain()
		p.lines = append(p.lines, pick(p.chance, "-10 <= "+around+" <= 10", "norm("+around+") <= 10"))
	}
	cost := p.linear(floats.ScaleTo(make([]float64, len(p.point)), -1, floats.AddTo(make([]float64, len(p.point)), p.pull, objective.gradient)))
	p.objective, p.optimum = objective.text+" + "+cost.text, objective.value+cost.value
	p.size = 1 + math.Abs(objective.value) + (floats.Norm(cost.gradient, 1)+floats.Norm(p.pull, 1))*(10+floats.Norm(p.point, math.Inf(1)))
}

func (p *spectralProblem) constrain() {
	p.addMatrixInequality("cone: ", true)
	if p.oneIn(3) {
		p.addMatrixInequality("", p.kind != "without an interior")
	}
	if p.kind == "without an interior" {
		p.addMatrixInequality("", false)
	}
	if p.oneIn(2) {
		g, tilt := p.spectral(nil), make([]float64, len(p.point))
		tilt[len(tilt)-1] = -math.Ceil(100 + math.Abs(floats.Dot(g.gradient, p.inward)))
		line := p.linear(tilt)
		p.lines = append(p.lines, fmt.Sprintf("%s + %s <= %v", g.text, line.text, g.value+line.value))
		floats.Add(p.pull, floats.AddTo(tilt, tilt, g.gradient))
	}
}

// basis returns an orthogonal matrix: reflections in vectors of four entries ±1, after a permutation.
func (p *spectralProblem) basis(n int) *mat.Dense {
	q := mat.NewDense(n, n, nil)
	for i, j := range p.Perm(n) {
		q.Set(i, j, 1)
	}
	for k := p.IntN(3); n >= 4 && k > 0; k-- {
		v, image := mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
		for _, i := range p.Perm(n)[:4] {
			v.SetVec(i, pick(p.chance, -1.0, 1))
		}
		image.MulVec(q.T(), v)
		q.RankOne(q, -0.5, v, image)
	}
	return q
}

// composed returns U·diag(values)·Vᵀ.
func composed(u *mat.Dense, values []float64, v *mat.Dense) *mat.Dense {
	m := mat.NewDense(u.RawMatrix().Rows, v.RawMatrix().Rows, nil)
	for k, value := range values {
		m.RankOne(m, value, u.ColView(k), v.ColView(k))
	}
	return m
}

func (p *spectralProblem) wholeMatrix(rows, cols int, symmetric bool) *mat.Dense {
	m := mat.NewDense(rows, cols, nil)
	for i := range rows {
		for j := range cols {
			m.Set(i, j, float64(p.IntN(5)-2))
			if symmetric && j < i {
				m.Set(i, j, m.At(j, i))
			}
		}
	}
	return m
}

// pencil is an affine matrix, with its coefficient for each entry of y.
type pencil struct {
	text         string
	coefficients []*mat.Dense
}

func (p *spectralProblem) coefficients(rows, cols int, symmetric bool) (all []*mat.Dense) {
	for range p.point {
		all = append(all, p.wholeMatrix(rows, cols, symmetric))
	}
	return all
}

// through returns the pencil that has a value at the point.
func (p *spectralProblem) through(value *mat.Dense, coefficients []*mat.Dense) pencil {
	rows, cols := value.Dims()
	var lines []string
	offsets := slices.Clone(value.RawMatrix().Data)
	for at := range offsets {
		row := make([]float64, len(p.point))
		for j, f := range coefficients {
			row[j] = f.RawMatrix().Data[at]
		}
		offsets[at] -= floats.Dot(row, p.point)
		lines = append(lines, literal(row))
	}
	return pencil{fmt.Sprintf("reshape([%s]*y + %s, %d, %d)", strings.Join(lines, ", "), literal(offsets), rows, cols), coefficients}
}

// slopes returns those of tr(GᵀS) by y.
func (s pencil) slopes(g *mat.Dense) (slopes []float64) {
	for _, f := range s.coefficients {
		slopes = append(slopes, floats.Dot(f.RawMatrix().Data, g.RawMatrix().Data))
	}
	return slopes
}

// movingBy changes the last coefficient, so that the inward direction changes the matrix as given.
func (p *spectralProblem) movingBy(coefficients []*mat.Dense, change *mat.Dense) {
	last := coefficients[len(coefficients)-1]
	last.Copy(change)
	for j, f := range coefficients[:len(coefficients)-1] {
		floats.AddScaled(last.RawMatrix().Data, -p.inward[j], f.RawMatrix().Data)
	}
}

func (p *spectralProblem) powersOfTwo(n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = math.Exp2(float64(p.IntN(5) - 2))
	}
	return values
}

// complementary returns the eigenvalues of a slack and of its multiplier.
func (p *spectralProblem) complementary(n int) (slack, multiplier []float64) {
	slack, multiplier = p.powersOfTwo(n), p.powersOfTwo(n)
	rank := p.IntN(n + 1)
	if p.kind == "of low rank" {
		rank = pick(p.chance, 1, n-1)
	}
	clear(slack[rank:])
	clear(multiplier[:rank])
	if p.kind == "degenerate" && rank < n {
		multiplier[rank] = 0
	}
	return slack, multiplier
}

// addMatrixInequality without an interior keeps one vector in the null space of all its matrices' quadratic forms.
func (p *spectralProblem) addMatrixInequality(name string, interior bool) {
	n := 2 + p.IntN(5)
	q, coefficients := p.basis(n), p.coefficients(n, n, true)
	slack, multiplier := p.complementary(n)
	growth := slices.Repeat([]float64{1}, n)
	if !interior {
		slack[n-1], growth[n-1] = 0, 0
		for _, f := range coefficients {
			v := q.ColView(n - 1)
			f.RankOne(f, -mat.Inner(v, f, v), v, v)
		}
	}
	p.movingBy(coefficients, composed(q, growth, q))
	s := p.through(composed(q, slack, q), coefficients)
	floats.AddScaled(p.pull, -1, s.slopes(composed(q, multiplier, q)))
	if p.kind == "badly scaled" {
		units := make([]float64, n)
		for i := range units {
			units[i] = math.Exp2(float64(p.IntN(21) - 10))
		}
		s.text = fmt.Sprintf("diag(%[1]s)*%[2]s*diag(%[1]s)", literal(units), s.text)
	}
	switch {
	case name != "":
		p.priced = n
		p.lines = append(p.lines, name+s.text+" >> shift")
	case p.oneIn(3) && p.kind != "badly scaled":
		p.lines = append(p.lines, "lambda_min("+s.text+") >= 0")
	default:
		p.lines = append(p.lines, pick(p.chance, s.text+" >> 0", "-"+s.text+" << 0", "0 << "+s.text))
	}
}

// spectral returns a convex function of a matrix, often at a kink. The matrix is a new pencil, unless place is given.
func (p *spectralProblem) spectral(place func(*mat.Dense) pencil) term {
	n := 2 + p.IntN(4)
	if place == nil {
		place = func(value *mat.Dense) pencil { return p.through(value, p.coefficients(n, n, true)) }
	} else {
		n = p.order
	}
	q, values, slopes := p.basis(n), p.powersOfTwo(n), make([]float64, n)
	slices.Sort(values)
	var t term
	switch name := pick(p.chance, "lambda_max", "-lambda_min", "-log_det", "-log_det", "tr_inv", "matrix_frac", "nuclear", "spectral"); name {
	case "lambda_max", "-lambda_min":
		end, next, sign := n-1, n-2, 1.0
		if name == "-lambda_min" {
			end, next, sign = 0, 1, -1
		}
		slopes[end] = sign
		if values[next] == values[end] {
			slopes[end], slopes[next] = sign/2, sign/2
		}
		t = term{text: name + "(%s)", value: sign * values[end]}
	case "-log_det", "tr_inv":
		t.text = name + "(%s)"
		for k, value := range values {
			if name == "tr_inv" {
				t.value, slopes[k] = t.value+1/value, -1/(value*value)
			} else {
				t.value, slopes[k] = t.value-math.Log(value), -1/value
			}
		}
	case "matrix_frac":
		return p.fraction(place(composed(q, values, q)), q, values)
	default:
		if n != p.order || p.oneIn(2) {
			// The variable must still get a value.
			place(composed(q, values, q))
			return p.singular(name)
		}
		t = term{text: fmt.Sprintf("norm(%%s, %q)", name), value: values[n-1]}
		slopes[n-1] = 1
		if name == "nuclear" {
			t.value, slopes = floats.Sum(values), slices.Repeat([]float64{1}, n)
		}
	}
	s := place(composed(q, values, q))
	return term{fmt.Sprintf(t.text, s.text), t.value, s.slopes(composed(q, slopes, q))}
}

func (p *spectralProblem) fraction(s pencil, q *mat.Dense, values []float64) term {
	n, cols := len(values), 1+p.IntN(2)
	value, inverses := p.wholeMatrix(n, cols, false), make([]float64, n)
	for k := range inverses {
		inverses[k] = 1 / values[k]
	}
	v := p.through(value, p.coefficients(n, cols, false))
	var y, outer mat.Dense
	y.Mul(composed(q, inverses, q), value)
	outer.Mul(&y, y.T())
	t := term{fmt.Sprintf("matrix_frac(%s, %s)", v.text, s.text), floats.Dot(y.RawMatrix().Data, value.RawMatrix().Data), v.slopes(&y)}
	floats.Scale(2, t.gradient)
	floats.Sub(t.gradient, s.slopes(&outer))
	return t
}

// singular returns a norm of a matrix that need not be square, nor of full rank.
func (p *spectralProblem) singular(name string) term {
	rows, cols := 2+p.IntN(4), 2+p.IntN(4)
	u, v, values := p.basis(rows), p.basis(cols), p.powersOfTwo(min(rows, cols))
	slopes, rank := make([]float64, len(values)), 1+p.IntN(len(values))
	clear(values[rank:])
	value := slices.Max(values)
	slopes[slices.Index(values, value)] = 1
	if name == "nuclear" {
		value = floats.Sum(values)
		copy(slopes, slices.Repeat([]float64{1}, rank))
	}
	w := p.through(composed(u, values, v), p.coefficients(rows, cols, false))
	return term{fmt.Sprintf("norm(%s, %q)", w.text, name), value, w.slopes(composed(u, slopes, v))}
}

// variableAt gives the symmetric variable its value, before any other term has read the point.
func (p *spectralProblem) variableAt(value *mat.Dense) pencil {
	s := pencil{text: "X"}
	for i := range p.order {
		for j := range i + 1 {
			p.point[len(s.coefficients)] = value.At(i, j)
			p.inward[len(s.coefficients)] = map[bool]float64{true: 1}[i == j]
			f := mat.NewDense(p.order, p.order, nil)
			f.Set(i, j, 1)
			f.Set(j, i, 1)
			s.coefficients = append(s.coefficients, f)
		}
	}
	for len(s.coefficients) < len(p.point) {
		s.coefficients = append(s.coefficients, mat.NewDense(p.order, p.order, nil))
	}
	return s
}

// ofVariable returns a function of the symmetric variable, with an L1 penalty or with the constraint X >> 0.
func (p *spectralProblem) ofVariable() term {
	if p.kind == "unconstrained" || p.oneIn(2) {
		var x pencil
		signs := mat.NewDense(p.order, p.order, nil)
		size := 0.0
		t := p.spectral(func(value *mat.Dense) pencil {
			signs.Apply(func(_, _ int, entry float64) float64 { return float64(compare(entry, 0)) }, value)
			x, size = p.variableAt(value), floats.Norm(value.RawMatrix().Data, 1)
			return x
		})
		return term{t.text + " + sum(abs(X))", t.value + size, floats.AddTo(t.gradient, t.gradient, x.slopes(signs))}
	}
	q := p.basis(p.order)
	slack, multiplier := p.complementary(p.order)
	x := p.variableAt(composed(q, slack, q))
	p.lines = append(p.lines, "X >> 0")
	floats.AddScaled(p.pull, -1, x.slopes(composed(q, multiplier, q)))
	return term{"sum_squares(X)", floats.Dot(slack, slack), x.slopes(composed(q, floats.ScaleTo(multiplier, 2, slack), q))}
}

func compare(a, b float64) int { return map[bool]int{true: 1}[a > b] - map[bool]int{true: 1}[a < b] }

// fromExtension returns a loss of which lcdc knows only that it is convex.
func (p *spectralProblem) fromExtension() term {
	line := p.linear(p.whole(2))
	value, slope := skewed(1)
	return term{fmt.Sprintf("skewed(%s - %v + 1)", line.text, line.value), value, floats.ScaleTo(line.gradient, slope, line.gradient)}
}

// contradict adds an inequality whose product with a semidefinite matrix is −1 everywhere.
func (p *spectralProblem) contradict() {
	n := 2 + p.IntN(5)
	q, weights := p.basis(n), p.powersOfTwo(n)
	weights[0] = 1
	if p.oneIn(2) {
		clear(weights[1+p.IntN(n-1):])
	}
	certificate, first := composed(q, weights, q), q.ColView(0)
	all := append(p.coefficients(n, n, true), p.wholeMatrix(n, n, true))
	for _, f := range all {
		f.RankOne(f, -floats.Dot(f.RawMatrix().Data, certificate.RawMatrix().Data), first, first)
	}
	value := all[len(p.point)]
	value.RankOne(value, -1, first, first)
	p.lines = append(p.lines, "cone: "+p.through(value, all[:len(p.point)]).text+" >> 0")
	p.status, p.objective = solver.Infeasible, pick(p.chance, p.linear(p.whole(3)).text, "sum_squares(y)", p.spectral(nil).text+" + norm(y)")
}

// openRay adds an inequality whose slack grows along the inward direction, and a cost that falls there.
func (p *spectralProblem) openRay() {
	n := 2 + p.IntN(5)
	q, coefficients, growth := p.basis(n), p.coefficients(n, n, true), p.powersOfTwo(n)
	if p.oneIn(3) {
		clear(growth[1+p.IntN(n-1):])
	}
	p.movingBy(coefficients, composed(q, growth, q))
	s, cost := p.through(composed(q, p.powersOfTwo(n), q), coefficients), p.whole(3)
	cost[len(cost)-1] -= floats.Dot(cost, p.inward) + 1
	p.status, p.objective = solver.Unbounded, p.linear(cost).text
	if p.oneIn(3) {
		p.objective += pick(p.chance, " - log_det(", " + tr_inv(", " - lambda_min(") + s.text + ")"
		return
	}
	p.lines = append(p.lines, s.text+" >> 0")
}

func (p *spectralProblem) source() string {
	var parts []string
	for i := range p.order {
		parts = append(parts, fmt.Sprintf("X[%d, 1:%[1]d]'", i+1))
	}
	source := ""
	if p.order > 0 {
		source = fmt.Sprintf("var X[%d, %[1]d] symmetric\n", p.order)
	}
	if p.priced > 0 {
		source += fmt.Sprintf("data shift = zeros(%d, %[1]d)\n", p.priced)
	}
	scalars := len(p.point) - p.order*(p.order+1)/2
	source += fmt.Sprintf("var x[%d]\nlet y = %s .* vstack(%s)\nminimize %s\n", scalars, literal(p.units), strings.Join(append(parts, "x"), ", "), p.objective)
	if len(p.lines) > 0 {
		source += "subject to\n  " + strings.Join(p.lines, "\n  ") + "\n"
	}
	return source
}
