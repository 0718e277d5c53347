package dataset

import (
	"bytes"
	"math"
	"slices"
	"strconv"
)

// isSeries reports whether the numbers among the cells rise in equal steps, as years do.
func isSeries(cells [][]byte) bool {
	var series []float64
	for _, cell := range cells {
		if value, end := scanDigits(cell, 0, 0); end > 0 && end == len(cell) {
			series = append(series, float64(value))
		} else if isNumber(cell) {
			return false
		}
	}
	if len(series) < 2 || len(series) == 2 && series[0] > 1 && series[0] < 1000 {
		return false
	}
	for i := 1; i < len(series); i++ {
		if step := series[i] - series[i-1]; step <= 0 || step != series[1]-series[0] {
			return false
		}
	}
	return true
}

// hasNumbersForNames recognises the header 0, 1, 2, … that pandas gives unnamed columns.
func (v *survey) hasNumbersForNames(top int) bool {
	cells := v.rows[top].cells
	indexed := len(cells[0]) == 0 && countsRows(v.rows[top+1:], 0)
	if indexed {
		cells = cells[1:]
	}
	for i, cell := range cells {
		if string(cell) != strconv.Itoa(i) {
			return indexed && isSeries(cells)
		}
	}
	if indexed || len(cells) < 2 || top+1 == len(v.rows) {
		return indexed
	}
	fractions := 0
	for _, cell := range v.rows[top+1].cells {
		if bytes.ContainsAny(cell, ".,") {
			fractions++
		}
	}
	if len(cells) >= 3 && fractions >= len(cells)-1 {
		v.note("took the first row, 0, 1, 2, …, as column names; header=false makes it data")
		return true
	}
	if len(cells) >= 3 {
		v.note("took the first row, 0, 1, 2, …, as data; header=true makes it column names")
	}
	return false
}

// hasSeriesForNames recognises a header of years, or of other numbers in order that are unlike
// the values below them, as wavelengths or days are.
func (v *survey) hasSeriesForNames(top int) bool {
	first := v.numbersIn(v.rows[top])
	var below [][]float64
	alike := 0
	for _, r := range v.rows[top+1:] {
		if values := v.numbersIn(r); values != nil && !v.isRemark(r) {
			if below = append(below, values); areYears(values) || !areYears(first) && isScale(values) {
				alike++
			}
		}
	}
	// Without a word in the first row, a few rows may stand apart from it by chance.
	const enoughRows = 5
	hasWord := v.rows[top].numbers < filled(v.rows[top].cells)
	if !areYears(first) && !isScale(first) || 2*alike >= len(below) && (alike > 0 || !hasWord || !areYears(first)) {
		return false
	}
	line := strconv.Itoa(v.line(top) + v.options.skip)
	if areYears(first) && (len(first) > 2 || math.Abs(first[1]-first[0]) == 1 || hasWord && standsApart(first, below)) ||
		(hasWord || len(below) >= enoughRows) && standsApart(first, below) {
		v.note("took the numbers in line " + line + " as column names; header=false makes them data")
		return true
	}
	v.note("took the numbers in line " + line + " as data; header=true makes them column names")
	return false
}

func (v *survey) onlyTitlesAbove(row int) bool {
	return !slices.ContainsFunc(v.rows[:row], func(r sampleRow) bool { return r.numbers > 1 && !v.isRemark(r) })
}

// numbersIn returns a row's values in the numeric columns, with NaN for cells that are none.
func (v *survey) numbersIn(r sampleRow) (values []float64) {
	for column, numeric := range v.numeric {
		if numeric && v.fits(r.cells) {
			value, ok := pointNotation.number(r.cells[column])
			if !ok {
				value, ok = commaNotation.number(r.cells[column])
			}
			if !ok {
				value = math.NaN()
			}
			values = append(values, value)
		}
	}
	return values
}

func isMonotone(values []float64) bool {
	for i := 1; i < len(values); i++ {
		if !((values[i]-values[i-1])*(values[1]-values[0]) > 0) {
			return false
		}
	}
	return len(values) > 1
}

func areYears(values []float64) bool {
	const earliest, latest = 1700, 2100
	return isMonotone(values) && !slices.ContainsFunc(values, func(year float64) bool {
		return year != math.Trunc(year) || year < earliest || year > latest
	})
}

// isScale reports whether the values go in equal steps, or in one direction for longer than chance allows.
func isScale(values []float64) bool {
	const beyondChance, rounding = 8, 1e-9
	for i := 2; i < len(values) && len(values) < beyondChance; i++ {
		if step := values[1] - values[0]; math.Abs(values[i]-values[i-1]-step) > rounding*math.Abs(step) {
			return false
		}
	}
	return len(values) > 2 && isMonotone(values)
}

// standsApart reports whether each value is whole above a column of fractions, or more than
// twice as large or as small as all of its column.
func standsApart(first []float64, below [][]float64) bool {
	for k, value := range first {
		never := func(holds func(other float64) bool) bool {
			return !slices.ContainsFunc(below, func(row []float64) bool { return holds(math.Abs(row[k])) })
		}
		size := math.Abs(value)
		whole := value == math.Trunc(value) && never(func(other float64) bool { return other == math.Trunc(other) })
		if !whole && !never(func(other float64) bool { return 2*other >= size }) && (size == 0 || !never(func(other float64) bool { return other <= 2*size })) {
			return false
		}
	}
	return true
}
