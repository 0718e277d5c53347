package slots

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/cone"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/internal/request"
	"github.com/local-curvature/lcdc/solver/internal/conic"
)

// row is one of the programme, before the slots are known.
type row struct {
	affine
	lo, hi number
	inCone bool
}

type square struct {
	variable             int32
	scale, shift, weight number
}

type writer struct {
	*Programme
	adder
	// products holds what each variable of the template's Products stands for, by its place.
	products map[int]factored
	// auxiliary is what to add to a variable of the lifting at hand.
	auxiliary           int
	rows, fixed, limits []row
	squares             []square
	costs               []weighted
	costErrors          []weighted
	constants           []term
}

type factored struct {
	factor  number
	operand affine
}

type weighted struct {
	weight number
	affine
}

// Write returns nil unless the lifting leaves a quadratic objective, and no dense block of data.
func Write(t *model.Template, lifting model.Lifting) *Programme {
	models, programs := []*model.Model{t.Model}, []*model.Program(nil)
	for _, term := range t.Terms {
		models = append(models, term.Model)
	}
	for _, m := range models {
		program := m.Lift(lifting)
		if _, explicit := Entries(program); !explicit {
			return nil
		}
		programs = append(programs, program)
	}
	p := &Programme{template: t, tape: newTape(len(t.Values) - t.Unknowns)}
	p.Dim, p.Squares.Starts = t.Unknowns, []int{0}
	w := &writer{Programme: p, adder: adder{tape: &p.tape}, products: map[int]factored{}}
	w.defineProducts()
	w.addProgram(t.Model, programs[0], constant(1))
	for k, term := range t.Terms {
		weight := w.written(t.Parts[term.Weight], t.Dim)[0].offset
		weight.scale *= t.Sign * term.Sign
		p.weights = append(p.weights, weight)
		w.addProgram(term.Model, programs[k+1], weight)
	}
	w.fill()
	return p
}

// Entries counts those of a program, and reports whether it can be written out and proven.
func Entries(program *model.Program) (entries int, explicit bool) {
	pieces, explicit := program.Pieces()
	for _, cones := range program.Cones {
		_, encloses := cones.Cone.(cone.Encloser)
		explicit = explicit && encloses
	}
	all := slices.Clone(program.Rows)
	for _, piece := range pieces {
		all = append(all, piece.Rows)
		if piece.Q != nil {
			entries += piece.Q.Entries
		}
	}
	for k := range all {
		entries, explicit = entries+all[k].Map.Work(), explicit && !conic.StaysBlock(&all[k])
	}
	return entries, explicit && program.Quadratic && !program.Relaxed
}

func (w *writer) defineProducts() {
	t := w.template
	for _, product := range t.Products {
		factors, operands := w.written(t.Parts[product.Factor], t.Dim), w.written(t.Parts[product.Operand], t.Dim)
		for i := range product.Length {
			w.products[product.Offset+i] = factored{factors[min(i, len(factors)-1)].offset, operands[min(i, len(operands)-1)]}
		}
	}
}

// written returns affine rows on so many variables in those of the programme.
func (w *writer) written(rows model.Rows, width int) []affine {
	var a conic.Matrix
	entries, all := conic.NewWriter(&a, width), make([]affine, rows.N)
	for i := range all {
		entries.Add(rows.Map, i)
		a.Starts = append(a.Starts, len(a.Values))
		all[i] = w.substituted(&a, i, rows.Offset.At(i), rows.OffsetError.At(i))
	}
	return all
}

// substituted returns a row with numbers in place of the template's further variables.
func (w *writer) substituted(a *conic.Matrix, i int, offset, offsetError float64) affine {
	columns, values := a.Row(i)
	w.offset = append(w.offset, term{coefficient: offset})
	for k, j := range columns {
		w.addEntry(int(j), values[k], a.Error(i, k))
	}
	row := w.row()
	row.offsetError = offsetError
	return row
}

func (w *writer) addEntry(j int, value, rounding float64) {
	t := w.template
	switch of, isProduct := w.products[j]; {
	case value == 0 && rounding == 0:
	case isProduct:
		w.add(value, of.factor, of.operand)
	case j < t.Unknowns:
		w.pending = append(w.pending, pendingTerm{int32(j), term{coefficient: value}, rounding})
	case j < t.Dim:
		w.offset = append(w.offset, term{coefficient: value, a: int32(1 + j - t.Unknowns)})
	default:
		w.pending = append(w.pending, pendingTerm{int32(j + w.auxiliary), term{coefficient: value}, rounding})
	}
}

// addProgram adds the rows of a program, and its objective times a weight.
func (w *writer) addProgram(m *model.Model, program *model.Program, weight number) {
	w.auxiliary = w.Dim - m.Dim
	w.Dim += program.Dim - m.Dim
	source := conic.Write(program, m.Penalty, request.Check)
	source.AddLimits()
	for _, k := range source.Cones {
		w.Cones = append(w.Cones, conic.Cone{Cone: k.Cone, First: k.First + len(w.rows), End: k.End + len(w.rows)})
	}
	hasConstraints := m == w.template.Model
	if count := len(m.Constraints); hasConstraints {
		w.Source, w.Places = &model.Program{Rows: program.Rows[:count], Quadratic: true}, source.Places[:count]
		w.addFixed(source)
	}
	for i := range source.Rows() {
		isTerm := !math.IsInf(source.Hi[i]-source.Lo[i], 0)
		if i >= source.Limits && !isTerm && !hasConstraints {
			continue
		}
		next := row{w.substituted(&source.A, i, source.Offset[i], source.OffsetError[i]), constant(source.Lo[i]), constant(source.Hi[i]), source.InCone[i]}
		if isTerm {
			next.lo, next.hi = w.times(source.Lo[i], weight), w.times(source.Hi[i], weight)
		}
		if i >= source.Limits && isTerm { // the place of a kink is a rounded quotient
			next.offsetError = 2 * linear.Unit * math.Abs(source.Offset[i])
		}
		w.addRow(next, i >= source.Limits && w.isVariable(source.Limited(i)))
	}
	w.addCost(source, weight)
	w.constants = append(w.constants, product(m.Constant, weight, constant(1)))
	pieces, _ := program.Pieces()
	for _, piece := range pieces {
		w.addPiece(piece, program.Dim, weight)
	}
}

func (w *writer) isVariable(j int) bool { return j < w.template.Unknowns || j >= w.template.Dim }

func (w *writer) times(value float64, n number) number { return w.sum(product(value, n, constant(1))) }

func (w *writer) addRow(next row, isLimit bool) {
	if isLimit {
		w.limits = append(w.limits, next)
	} else {
		w.rows = append(w.rows, next)
	}
}

func equation(of affine) row {
	return row{affine: of, lo: constant(math.Inf(-1)), hi: constant(math.Inf(1))}
}

// addFixed adds an equation for each variable whose bounds meet. They come last, which keeps the Places.
func (w *writer) addFixed(source *conic.Programme) {
	for j, h := range source.Hinges {
		if source.IsFixed(j) {
			w.addEntry(j, 1, 0)
			w.offset = append(w.offset, term{coefficient: -h.Lower})
			w.fixed = append(w.fixed, equation(w.row()))
		}
	}
}

func (w *writer) addCost(source *conic.Programme, weight number) {
	var errors affine
	for j, cost := range source.Cost {
		w.addEntry(j, cost, source.CostError[j])
	}
	cost := w.row()
	for _, e := range cost.entries {
		errors.entries = append(errors.entries, entry{column: e.column, number: constant(e.rounding)})
	}
	w.costs, w.costErrors = append(w.costs, weighted{weight, cost}), append(w.costErrors, weighted{weight, errors})
}

// addPiece makes a linear piece rows whose multipliers are given.
func (w *writer) addPiece(piece model.Piece, width int, weight number) {
	first, taken := len(w.squares), map[int32]bool{}
	for i, t := range w.written(piece.Rows, width) {
		if !piece.Squared {
			slope := w.times(piece.Weights.At(i), weight)
			w.rows = append(w.rows, row{affine: t, lo: slope, hi: slope})
			continue
		}
		if len(t.entries) != 1 || t.entries[0].rounding+t.offsetError > 0 || taken[t.entries[0].column] {
			t = w.defined(t)
		}
		w.squares = append(w.squares, square{t.entries[0].column, t.entries[0].number, t.offset, w.times(2*piece.Weights.At(i), weight)})
		q := &w.Squares
		if piece.Q == nil {
			q.Columns, q.Values = append(q.Columns, int32(first+i)), append(q.Values, 1)
		} else {
			taken[t.entries[0].column] = true
			piece.Q.Whole().EachEntry(i, func(l int, value float64) {
				q.Columns, q.Values = append(q.Columns, int32(first+l)), append(q.Values, value)
			})
		}
		q.Starts = append(q.Starts, len(q.Values))
	}
}

// defined returns a new variable that an equation ties to t.
func (w *writer) defined(t affine) affine {
	variable := int32(w.Dim)
	w.Dim++
	t.entries = append(t.entries, entry{column: variable, number: constant(-1)})
	w.Definitions, w.rows = append(w.Definitions, len(w.rows)), append(w.rows, equation(t))
	return affine{entries: []entry{{column: variable, number: constant(1)}}}
}

// fill allocates the programme, and notes its slots.
func (w *writer) fill() {
	isLimit := func(next row) bool { return len(next.entries) == 1 }
	for _, next := range w.fixed {
		w.addRow(next, isLimit(next))
	}
	w.Limits = len(w.rows)
	w.fillRows(slices.Concat(w.rows, w.limits))
	w.Cost, w.CostError = linear.Make(w.Dim), linear.Make(w.Dim)
	w.fillVector(w.CostError, w.costErrors)
	offset := w.fillVector(w.Cost, w.costs)
	w.bind(&w.vectors, &w.Constant, w.sum(append(w.constants, product(1, offset, constant(1)))...))
	w.fillSquares()
	w.Source.Dim, w.Hinges, w.Outer = w.Dim, model.NewPenalty(w.Dim).Hinges, slices.Repeat([]cone.Range{cone.Free}, w.Dim)
	p := w.Programme
	p.Open = func() model.Evaluator { return p }
}

func (w *writer) bind(slots *[]slot, place *float64, n number) {
	if n.cell == 0 {
		*place = n.scale
	} else {
		*slots = append(*slots, slot{place, n})
	}
}

func (w *writer) fillRows(rows []row) {
	a := &w.A
	a.Width, a.Starts = w.Dim, []int{0}
	for _, next := range rows {
		for _, e := range next.entries {
			a.Append(e.column, 0, e.rounding)
		}
		a.Starts, w.InCone, w.OffsetError = append(a.Starts, len(a.Values)), append(w.InCone, next.inCone), append(w.OffsetError, next.offsetError)
	}
	w.Offset, w.Lo, w.Hi = linear.Make(len(rows)), linear.Make(len(rows)), linear.Make(len(rows))
	for i, next := range rows {
		for k, e := range next.entries {
			w.bind(&w.matrices, &a.Values[a.Starts[i]+k], e.number)
		}
		w.bind(&w.vectors, &w.Offset[i], next.offset)
		w.bind(&w.vectors, &w.Lo[i], next.lo)
		w.bind(&w.vectors, &w.Hi[i], next.hi)
	}
}

// fillVector returns the offset of the sum of the parts.
func (w *writer) fillVector(dst []float64, parts []weighted) number {
	for _, part := range parts {
		w.add(1, part.weight, part.affine)
	}
	total := w.row()
	for _, e := range total.entries {
		w.bind(&w.vectors, &dst[e.column], e.number)
	}
	return total.offset
}

func (w *writer) fillSquares() {
	s, count := &w.Squares, len(w.squares)
	s.Scales, s.Weights, w.Shifts, w.arguments = linear.Make(count), linear.Make(count), linear.Make(count), linear.Make(count)
	w.reaches = linear.Make(count)
	for k, next := range w.squares {
		s.Variables = append(s.Variables, next.variable)
		w.bind(&w.matrices, &s.Scales[k], next.scale)
		w.bind(&w.matrices, &s.Weights[k], next.weight)
		w.bind(&w.vectors, &w.Shifts[k], next.shift)
	}
}
