// Package translation states a programme from a standard file in lcdc's language, as a few vector
// constraints on one vector x, and gives the results back in the file's terms.
package translation

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/programme"
	"github.com/local-curvature/lcdc/internal/dataset"
)

// Translation is a problem's text with the values of its names.
type Translation struct {
	Source string
	Values map[string]any
	// Notes are those of the programme, and any on the translation.
	Notes []string

	file      string
	programme *programme.Programme
	// rowStart holds where each row's Entries begin.
	rowStart []int
	// width is the length of x: the columns, and then a radius for each power cone.
	width       int
	constraints []constraint
	// rounded counts the coefficients that are not exactly those of the file.
	rounded int
}

// constraint is one line of the text.
type constraint struct {
	name, text string
	entries    []entry
}

// entry ties one entry of a constraint to the file.
type entry struct {
	origin
	// share passes the entry's price on to the rows. It may be nil.
	share func(at point, price float64, add func(row int, price float64))
}

// origin is a row, a cone or a column's bounds, by its index in the programme.
type origin struct {
	kind  originKind
	index int
}

type originKind int

const (
	ofRow originKind = iota
	ofCone
	ofBounds
)

// The lines of Source.
const (
	objectiveLine       = 3
	firstConstraintLine = 5
)

// Of translates a programme. The file's name is for errors.
func Of(file string, p *programme.Programme) (*Translation, error) {
	t := &Translation{Values: map[string]any{}, Notes: p.Notes, file: file, programme: p, rowStart: make([]int, len(p.Rows)+1), width: len(p.Columns)}
	for _, e := range p.Entries {
		t.rowStart[e.Row+1]++
	}
	for i := range p.Rows {
		t.rowStart[i+1] += t.rowStart[i]
	}
	cones := t.splitCones()
	t.addLinearRows()
	if err := t.addQuadraticRows(&cones); err != nil {
		return nil, err
	}
	t.addNorms("second_order", cones.norms)
	t.addEntropies("exponential", cones.exponential)
	t.addEntropies("power", cones.power)
	t.addBounds()
	t.addBlocks()
	t.write()
	if t.rounded > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("stating the cones took sums or roots that round %d coefficients; the proof is about the rounded numbers", t.rounded))
	}
	return t, nil
}

func (t *Translation) write() {
	lines := []string{
		"# x holds the file's variables in their order. The other names hold its coefficients.",
		fmt.Sprintf("var x[%d]", t.width),
		t.objective(),
	}
	if t.constraints != nil {
		lines = append(lines, "subject to")
	}
	for _, c := range t.constraints {
		lines = append(lines, "  "+c.name+": "+c.text)
	}
	t.Source = strings.Join(lines, "\n") + "\n"
}

func (t *Translation) objective() string {
	p, costs := t.programme, make([]float64, t.width)
	for j, column := range p.Columns {
		costs[j] = column.Cost
	}
	text := "dot(" + t.define("c", costs) + ", x)"
	if len(p.Hessian) > 0 {
		text = "quad_form(x, " + t.define("Q", sparseOf(p.Hessian, t.width, func(j int32) int32 { return j })) + ")/2 + " + text
	}
	if p.Constant != 0 {
		text += " + " + numberText(p.Constant)
	}
	if p.Maximize {
		return "maximize " + text
	}
	return "minimize " + text
}

func (t *Translation) define(name string, value any) string {
	t.Values[name] = value
	return name
}

func (t *Translation) add(name, text string, entries []entry) {
	t.constraints = append(t.constraints, constraint{name, text, entries})
}

func numberText(value float64) string { return strconv.FormatFloat(value, 'g', -1, 64) }

func isFinite(value float64) bool { return !math.IsInf(value, 0) }

// addLinearRows makes one constraint of the rows that have the same kind of limits.
func (t *Translation) addLinearRows() {
	var equal, atMost, atLeast, ranged []int
	for i, row := range t.programme.Rows {
		switch {
		case len(row.Hessian) > 0:
		case row.Lower == row.Upper:
			equal = append(equal, i)
		case isFinite(row.Lower) && isFinite(row.Upper):
			ranged = append(ranged, i)
		case isFinite(row.Upper):
			atMost = append(atMost, i)
		case isFinite(row.Lower):
			atLeast = append(atLeast, i)
		}
	}
	lower := func(row programme.Row) float64 { return row.Lower }
	upper := func(row programme.Row) float64 { return row.Upper }
	if equal != nil {
		t.add("equal", t.rowsText("E", equal)+" == "+t.limits("e", equal, upper), rowEntries(equal))
	}
	if atMost != nil {
		t.add("at_most", t.rowsText("L", atMost)+" <= "+t.limits("l", atMost, upper), rowEntries(atMost))
	}
	if atLeast != nil {
		t.add("at_least", t.rowsText("G", atLeast)+" >= "+t.limits("g", atLeast, lower), rowEntries(atLeast))
	}
	if ranged != nil {
		t.add("ranged", t.limits("from", ranged, lower)+" <= "+t.rowsText("R", ranged)+" <= "+t.limits("to", ranged, upper), rowEntries(ranged))
	}
}

func (t *Translation) rowsText(name string, rows []int) string {
	forms := make([]form, len(rows))
	for k, i := range rows {
		forms[k] = rowForm(i)
	}
	return t.affine(name, forms)
}

func (t *Translation) limits(name string, rows []int, limit func(programme.Row) float64) string {
	values := make([]float64, len(rows))
	for k, i := range rows {
		values[k] = limit(t.programme.Rows[i])
	}
	return t.define(name, values)
}

func rowEntries(rows []int) (entries []entry) {
	for _, i := range rows {
		entries = append(entries, rowEntry(i, 1))
	}
	return entries
}

// rowEntry stands for a row times a sign.
func rowEntry(i int, sign float64) entry {
	return entry{origin{ofRow, i}, func(_ point, price float64, add func(int, float64)) { add(i, sign*price) }}
}

// addBounds makes a row of an upper bound that lies below its lower one. The language refuses
// such bounds, but in a file they are one more way to be infeasible.
func (t *Translation) addBounds() {
	lower, upper := slices.Repeat([]float64{math.Inf(-1)}, t.width), slices.Repeat([]float64{math.Inf(1)}, t.width)
	entries := make([]entry, len(t.programme.Columns))
	var crossed []entry
	var crossedForms []form
	var crossedLimits []float64
	for j, column := range t.programme.Columns {
		lower[j], entries[j] = column.Lower, entry{origin: origin{ofBounds, j}}
		if column.Lower <= column.Upper {
			upper[j] = column.Upper
			continue
		}
		crossed = append(crossed, entries[j])
		crossedForms = append(crossedForms, columnForm(j))
		crossedLimits = append(crossedLimits, column.Upper)
	}
	if crossed != nil {
		t.add("crossed_bounds", t.affine("X", crossedForms)+" <= "+t.define("crossed_upper", crossedLimits), crossed)
	}
	if slices.ContainsFunc(lower, isFinite) || slices.ContainsFunc(upper, isFinite) {
		t.add("bounds", t.define("lower", lower)+" <= x <= "+t.define("upper", upper), entries)
	}
}

// Error makes an error in Source name the part of the file that is at fault.
func (t *Translation) Error(err error) error {
	diagnostic, ok := errors.AsType[*ast.Diagnostic](err)
	if !ok {
		return err
	}
	fault := &dataset.Error{File: t.file, Message: diagnostic.Message}
	line := diagnostic.Span.Start.Line
	if line >= objectiveLine {
		fault.Hint = "In lcdc's language this part reads: " + strings.TrimSpace(diagnostic.Line)
	}
	if line == objectiveLine && len(t.programme.Hessian) > 0 {
		fault.Message = "the quadratic objective is refused: " + fault.Message
	}
	if at := line - firstConstraintLine; at >= 0 && at < len(t.constraints) && strings.HasPrefix(t.constraints[at].name, quadraticName) {
		row := t.programme.Rows[t.constraints[at].entries[0].index]
		fault.Line = row.Line
		fault.Message = fmt.Sprintf("the quadratic row %.60q is refused: %s", row.Name, fault.Message)
		fault.Hint += "\nA row such as x^2 + y^2 - t^2 <= 0 counts as a cone only with a bound t >= 0."
	}
	return fault
}
