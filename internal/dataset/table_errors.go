package dataset

import (
	"bytes"
	"slices"
	"strings"
)

// explain says why a cell cannot be read.
func (p *tableParser) explain(column int, cell []byte) *Error {
	where, isTarget := p.describe(column), column == p.selection.target
	drop := p.dropAdvice(column)
	switch {
	case p.roles[column] == margin:
		return fault("%s has no name and is empty above, but here it holds %s", where, quote(cell)).hint("%s.", drop)
	case column == 0 && isOneOf(cell, totalWords):
		return fault("the row %s looks like a sum of other rows, not data", quote(cell)).
			hint("Remove the row, or rename it if it is data.")
	case isMissing(cell) && isTarget && p.scoring:
		return errMissing(where, cell).hint("Fill it in or, if the targets are not known, remove the column.")
	case isMissing(cell):
		return errMissing(where, cell).
			hint(`Fill it in, add missing="drop" to load to leave out such rows, or drop=[%s] for the column.`, p.spelling(column))
	case isNotFinite(cell):
		return fault("%s has %s, which is not finite", where, quote(cell)).hint("Mend the value or remove the row.")
	case isNumber(cell):
		return fault("%s has %s, but the decimal mark of this file is %q", where, quote(cell), string(p.notation.decimal)).
			hint(`Write all numbers one way, or name the mark with decimal="." or decimal=",".`)
	case datePattern.Match(cell):
		return fault("%s has the date or time %s, not a number", where, quote(cell)).
			hint("%s, or convert it to numbers.", drop)
	case p.names != nil && word(cell) == p.names[column]:
		return fault("the header is repeated here: %s has the text %s", where, quote(cell)).hint("Remove this row.")
	case bytes.HasPrefix(cell, []byte("#")) && slices.Contains([]byte("!?"), cell[len(cell)-1]):
		return fault("%s has the spreadsheet error %s, not a number", where, quote(cell)).hint("Mend the formula.")
	case isTarget:
		return fault("the target, %s, has the text %s, not a number", where, quote(cell)).
			hint("Mend the cell or, if these are classes, name the one that becomes +1, such as positive=%s.", quote(cell))
	}
	return fault("%s has the text %s, not a number", where, quote(cell)).
		hint("%s, or put numbers in place of the text.", drop)
}

// dropAdvice gives a drop= that also covers the row's other text, so that one edit is enough.
func (p *tableParser) dropAdvice(column int) string {
	var list []string
	found := 0
	for other, cell := range p.split.cells[:p.width] {
		isText := other == column || p.roles[other] >= 0 && !isMissing(cell) && !isNumber(cell) && !isNotFinite(cell)
		if isText {
			found++
		}
		if isText || p.excluded[other] {
			list = append(list, p.spelling(other))
		}
	}
	switch {
	case len(list) > longestList:
		return "Name the columns of numbers with columns=[…], leave this one out with drop=[" + p.spelling(column) + "]"
	case found > 1:
		return "Leave out all the columns with text here, with drop=[" + strings.Join(list, ", ") + "]"
	}
	return "Leave the column out with drop=[" + strings.Join(list, ", ") + "]"
}

func errMissing(where string, cell []byte) *Error {
	shown := "an empty cell"
	if len(cell) > 0 {
		shown = quote(cell)
	}
	return fault("%s has a missing value (%s)", where, shown)
}
