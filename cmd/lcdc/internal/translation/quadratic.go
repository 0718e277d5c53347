package translation

import (
	"fmt"
	"slices"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/programme"
	"github.com/local-curvature/lcdc/internal/dataset"
	"github.com/local-curvature/lcdc/internal/memory"
)

// quadraticName starts the name of a constraint that is one quadratic row.
const quadraticName = "quadratic"

// bytesPerFormAndVariable is what a solve takes, since the bounds on rounding of each quad_form span all of x.
const bytesPerFormAndVariable = 30

// quadraticRow is a row turned so that it reads sign·(a·x + ½xᵀHx) ≤ limit.
type quadraticRow struct {
	index       int
	sign, limit float64
	// hessian is sign·H.
	hessian []programme.Entry
}

// addQuadraticRows groups the sums of squares, and the cones that are written as quadratics.
// Any other row is a constraint of its own, since to group it would take a rounded factor.
func (t *Translation) addQuadraticRows(cones *coneParts) error {
	var separable, general []quadraticRow
	for i, row := range t.programme.Rows {
		if len(row.Hessian) == 0 || !isFinite(row.Lower) && !isFinite(row.Upper) {
			continue
		}
		if isFinite(row.Lower) && isFinite(row.Upper) {
			return &dataset.Error{
				File: t.file, Line: row.Line, Message: fmt.Sprintf("the quadratic row %.60q is an equation or a range, which is not convex", row.Name),
				Hint: "Keep the one limit on the convex side, if the optimum is known to lie on it.",
			}
		}
		q := turned(i, row)
		if !slices.ContainsFunc(q.hessian, isNoSquare) {
			separable = append(separable, q)
		} else if cone, ok := t.asCone(q); ok {
			cones.norms = append(cones.norms, cone)
		} else {
			general = append(general, q)
		}
	}
	if shortage := memory.Shortage(bytesPerFormAndVariable * float64(len(general)) * float64(t.width)); shortage != "" {
		return &dataset.Error{File: t.file, Message: fmt.Sprintf("the %d quadratic rows need %s", len(general), shortage), Hint: "Write them as sums of squares, or as cones."}
	}
	for _, q := range general {
		t.addQuadraticForm(q)
	}
	t.addSquares(separable)
	return nil
}

func turned(i int, row programme.Row) quadraticRow {
	if isFinite(row.Upper) {
		return quadraticRow{i, 1, row.Upper, row.Hessian}
	}
	negated := slices.Clone(row.Hessian)
	for k := range negated {
		negated[k].Value = -negated[k].Value
	}
	return quadraticRow{i, -1, -row.Lower, negated}
}

func isNoSquare(e programme.Entry) bool { return e.Row != e.Column || e.Value < 0 }

func (t *Translation) addSquares(rows []quadraticRow) {
	if rows == nil {
		return
	}
	var squared, linear []form
	var weights, groups, limits []float64
	var entries []entry
	for k, q := range rows {
		for _, e := range q.hessian {
			squared = append(squared, columnForm(int(e.Column)))
			weights, groups = append(weights, e.Value/2), append(groups, float64(k+1))
		}
		linear, limits = append(linear, rowForm(q.index).times(q.sign)), append(limits, q.limit)
		entries = append(entries, rowEntry(q.index, q.sign))
	}
	t.add("squares", fmt.Sprintf("sum(%s .* square(%s), by=%s) + %s <= %s",
		t.define("weight", weights), t.affine("S", squared), t.define("row", groups), t.affine("D", linear), t.define("d", limits)), entries)
}

// asCone recognises Σ wᵢvᵢ² ≤ k·y² and Σ wᵢvᵢ² ≤ k·y·z, where bounds keep y and z from being negative.
func (t *Translation) asCone(q quadraticRow) (cone norm, ok bool) {
	others := slices.DeleteFunc(slices.Clone(q.hessian), func(e programme.Entry) bool { return !isNoSquare(e) || e.Row > e.Column })
	if q.limit != 0 || len(t.entriesOf(q.index)) > 0 || len(others) != 1 {
		return cone, false
	}
	product := others[0]
	y, z := int(product.Row), int(product.Column)
	isFactor := func(e programme.Entry) bool {
		return !isNoSquare(e) && (e.Row == product.Row || e.Row == product.Column)
	}
	if product.Value > 0 || t.programme.Columns[y].Lower < 0 || t.programme.Columns[z].Lower < 0 || slices.ContainsFunc(q.hessian, isFactor) {
		return cone, false
	}
	// A row that is divided by its first weight needs no roots if its weights are equal.
	squares := slices.DeleteFunc(slices.Clone(q.hessian), isNoSquare)
	unit := 1.0
	if len(squares) > 0 {
		unit = squares[0].Value
	}
	var tail []form
	for _, e := range squares {
		tail = append(tail, columnForm(int(e.Column)).times(t.root(t.quotient(e.Value, unit))))
	}
	from, k := origin{ofRow, q.index}, t.quotient(-product.Value, unit)
	if y == z {
		return norm{origin: from, head: columnForm(y).times(t.root(k)), tail: tail, rowScale: q.sign * 2 / unit}, true
	}
	cone = rotated(from, columnForm(y).times(2*k), columnForm(z), tail)
	cone.rowScale = q.sign * 8 / unit
	return cone, true
}

// addQuadraticForm states a row over the variables that it holds.
func (t *Translation) addQuadraticForm(q quadraticRow) {
	linear := t.entriesOf(q.index)
	var columns []int32
	for _, e := range slices.Concat(q.hessian, linear) {
		columns = append(columns, e.Column)
	}
	slices.Sort(columns)
	columns = slices.Compact(columns)
	place := func(j int32) int32 {
		at, _ := slices.BinarySearch(columns, j)
		return int32(at)
	}
	positions, coefficients := make([]float64, len(columns)), make([]float64, len(columns))
	for k, j := range columns {
		positions[k] = float64(j + 1)
	}
	for _, e := range linear {
		coefficients[place(e.Column)] = q.sign * e.Value
	}
	suffix := fmt.Sprint("_", q.index+1)
	part := "x[" + t.define("J"+suffix, positions) + "]"
	text := fmt.Sprintf("quad_form(%s, %s)/2", part, t.define("Q"+suffix, sparseOf(q.hessian, len(columns), place)))
	if len(linear) > 0 {
		text += fmt.Sprintf(" + dot(%s, %s)", t.define("a"+suffix, coefficients), part)
	}
	t.add(quadraticName+suffix, text+" <= "+numberText(q.limit), []entry{rowEntry(q.index, q.sign)})
}
