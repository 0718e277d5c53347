package dataset

import (
	"fmt"
	"slices"
	"strings"
)

// checkBelowHeader explains a row of units, or prose of which one line resembles a header. The
// header is certain if the options name its columns.
func (v *survey) checkBelowHeader(header int, certain bool) *Error {
	next := header + v.options.units + 1
	if next >= v.data || v.data == len(v.rows) || v.isRemark(v.rows[next]) {
		return nil
	}
	var err *Error
	below := v.rows[next]
	switch numbers, words := v.census(below.cells); {
	case !v.fits(below.cells):
		err = errRowLength(len(below.cells), v.width)
	case numbers == 0 && words > 1 || below.numbers == 0 && words > 0 && v.width > 2:
		err = fault("the row below the header has text and no numbers: %s", quote(word(below.raw)))
	default:
		return nil
	}
	err.Hint = strings.TrimSpace(fmt.Sprintf("%s If it gives units or remarks, units=%d keeps the header and starts the data at line %d.",
		err.Hint, v.data-header-1, v.line(v.data)+v.options.skip))
	if last := v.data - 1; !certain && v.looksLikeHeader(&v.rows[last]) {
		line := v.line(last) + v.options.skip
		err.Hint += fmt.Sprintf(" If line %d is the header, skip=%d passes over all before it.", line, line-1)
	} else if !certain {
		return v.errBeforeData(err, next)
	}
	return err.at(v.line(next), 0)
}

// errBeforeData places an error in a row above the first that is plainly data.
func (v *survey) errBeforeData(err *Error, row int) *Error {
	start := v.line(v.data) + v.options.skip
	return err.at(v.line(row), 0).hint("%s If the data starts at line %d and has no header, skip=%d passes over all before it.",
		err.Hint, start, start-1)
}

func (v *survey) checkHeaderWidth(row int) *Error {
	if v.names(&v.rows[row]) != nil {
		return nil
	}
	return v.errHeaderWidth(row)
}

func (v *survey) errHeaderWidth(row int) *Error {
	err := fault("the header has %s, but the rows below have %s",
		plural(filled(v.rows[row].cells), "name"), plural(v.width, "cell")).at(v.line(row), 0).
		hint("If this line is a title, pass over it with skip=%d.", v.line(row)+v.options.skip)
	if v.separator == ',' && filled(v.rows[row].cells) < v.width {
		err.Hint += ` If the commas are decimal marks, set decimal=",".`
	}
	return err
}

// checkHeadless refuses a table without a header if one of its first rows may be one after all.
func (v *survey) checkHeadless(top int) *Error {
	first := v.rows[top]
	if top < v.data && !v.fits(first.cells) && v.data < len(v.rows) {
		return v.errBeforeData(errRowLength(len(first.cells), v.width), top)
	}
	if numbers, words := v.census(first.cells); numbers > 0 && words > 0 {
		column := slices.IndexFunc(first.cells, func(cell []byte) bool { return !isNumber(cell) && !isMissing(cell) })
		return fault("the first row has both numbers and text such as %s, so it may be a header or bad data",
			quote(first.cells[column])).at(v.line(top), column+1).
			hint("Set header=true if it names the columns. Otherwise mend it, or set header=false.")
	}
	if top == 0 || first.afterBlank || isRun(v.separator) && len(v.wantedNames()) == 0 {
		return nil
	}
	above := v.rows[top-1]
	mayBeOneColumn := v.separator == ',' && len(above.cells) == 1 && isNumber(first.raw)
	if !v.isRemark(above) && !v.fits(above.cells) && (filled(above.cells) > 1 || mayBeOneColumn) {
		return v.errHeaderWidth(top - 1)
	}
	return nil
}
