package translation

import (
	"cmp"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/programme"
	"github.com/local-curvature/lcdc/dsl"
)

// form is an affine function of x: a sum of multiples of the file's rows and of entries of x.
type form []term

type term struct {
	isRow  bool
	index  int
	factor float64
}

func rowForm(i int) form    { return form{{isRow: true, index: i, factor: 1}} }
func columnForm(j int) form { return form{{index: j, factor: 1}} }

func (f form) times(factor float64) form {
	scaled := slices.Clone(f)
	for k := range scaled {
		scaled[k].factor *= factor
	}
	return scaled
}

func (f form) plus(g form) form  { return slices.Concat(f, g) }
func (f form) minus(g form) form { return f.plus(g.times(-1)) }

// share passes a price of the form on to its rows.
func (f form) share(price float64, add func(row int, price float64)) {
	for _, term := range f {
		if term.isRow {
			add(term.index, term.factor*price)
		}
	}
}

func (t *Translation) entriesOf(row int) []programme.Entry {
	return t.programme.Entries[t.rowStart[row]:t.rowStart[row+1]]
}

func (t *Translation) value(f form, x []float64) (sum float64) {
	for _, term := range f {
		if !term.isRow {
			sum += term.factor * x[term.index]
			continue
		}
		sum += term.factor * t.programme.Rows[term.index].Offset
		for _, e := range t.entriesOf(term.index) {
			sum += term.factor * e.Value * x[e.Column]
		}
	}
	return sum
}

// affine defines a matrix with a row for each form, and returns the text of their vector.
func (t *Translation) affine(name string, forms []form) string {
	matrix := dsl.Sparse{Rows: len(forms), Cols: t.width, RowStart: []int{0}}
	constants := make([]float64, len(forms))
	var coefficients []programme.Entry
	for k, f := range forms {
		coefficients, constants[k] = t.expand(f, coefficients[:0])
		for _, e := range coefficients {
			matrix.Indices, matrix.Values = append(matrix.Indices, e.Column), append(matrix.Values, e.Value)
		}
		matrix.RowStart = append(matrix.RowStart, len(matrix.Values))
	}
	text := t.define(name, matrix) + "*x"
	if slices.ContainsFunc(constants, func(constant float64) bool { return constant != 0 }) {
		text += " + " + t.define(name+"0", constants)
	}
	return text
}

// expand returns a form's coefficients, by ascending column, and its constant.
func (t *Translation) expand(f form, room []programme.Entry) (coefficients []programme.Entry, constant float64) {
	for _, term := range f {
		if !term.isRow {
			room = append(room, programme.Entry{Column: int32(term.index), Value: term.factor})
			continue
		}
		constant = t.sum(constant, t.product(term.factor, t.programme.Rows[term.index].Offset))
		for _, e := range t.entriesOf(term.index) {
			room = append(room, programme.Entry{Column: e.Column, Value: t.product(term.factor, e.Value)})
		}
	}
	slices.SortFunc(room, func(a, b programme.Entry) int { return cmp.Compare(a.Column, b.Column) })
	coefficients = room[:0]
	for _, e := range room {
		if last := len(coefficients) - 1; last >= 0 && coefficients[last].Column == e.Column {
			coefficients[last].Value = t.sum(coefficients[last].Value, e.Value)
		} else {
			coefficients = append(coefficients, e)
		}
	}
	return coefficients, constant
}

// sum, product, quotient and root count the results that are rounded.

func (t *Translation) sum(a, b float64) float64 {
	sum := a + b
	t.countUnless(sum-a == b && sum-b == a)
	return sum
}

func (t *Translation) product(a, b float64) float64 {
	product := float64(a * b)
	t.countUnless(math.FMA(a, b, -product) == 0)
	return product
}

func (t *Translation) quotient(a, b float64) float64 {
	quotient := a / b
	t.countUnless(math.FMA(quotient, b, -a) == 0)
	return quotient
}

func (t *Translation) root(a float64) float64 {
	root := math.Sqrt(a)
	t.countUnless(math.FMA(root, root, -a) == 0)
	return root
}

func (t *Translation) countUnless(exact bool) {
	if !exact {
		t.rounded++
	}
}

// sparseOf makes a square matrix of sorted entries, whose indices an increasing function places.
func sparseOf(entries []programme.Entry, order int, place func(int32) int32) dsl.Sparse {
	matrix := dsl.Sparse{Rows: order, Cols: order, RowStart: make([]int, order+1)}
	for _, e := range entries {
		matrix.RowStart[place(e.Row)+1]++
		matrix.Indices, matrix.Values = append(matrix.Indices, place(e.Column)), append(matrix.Values, e.Value)
	}
	for i := range order {
		matrix.RowStart[i+1] += matrix.RowStart[i]
	}
	return matrix
}
