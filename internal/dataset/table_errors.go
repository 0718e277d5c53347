package dataset

import (
	"bytes"
	"slices"
)

// explain says why a cell cannot be read.
func (p *tableParser) explain(column int, cell []byte) *Error {
	where, isTarget := p.describe(column), p.roles[column] == targetRole
	switch {
	case p.roles[column] == margin:
		return fault("%s has no name and is empty above, but here it holds %s", where, quote(cell)).
			hint("Leave the column out with %s.", p.dropOption(column))
	case p.startsTotal(column, cell):
		return errTotal(cell)
	case isUnreadable(cell):
		return unreadables[Unreadable(cell)](where)
	case p.isMissing(cell) && isTarget && p.scoring:
		return errMissing(where, cell).hint("Fill it in or, if the targets are not known, remove the column.")
	case p.isMissing(cell) && (isTarget || len(p.features) == 1 || p.isNamedFactor(column)):
		return errMissing(where, cell).hint(`Fill it in, or add missing="drop" to load to leave out such rows.`)
	case p.isMissing(cell):
		return errMissing(where, cell).
			hint(`Fill it in, add missing="drop" to load to leave out such rows, or %s for the column.`, p.dropOption(column))
	case isNotFinite(cell):
		return fault("%s has %s, which is not finite", where, quote(cell)).hint(infinityHint)
	case isNumber(cell):
		return errDecimalMark(where, cell, p.notation)
	}
	return p.explainText(column, cell)
}

func (p *tableParser) explainText(column int, cell []byte) *Error {
	where := p.describe(column)
	switch {
	case datePattern().Match(cell):
		return fault("%s has a date or time, %s, not a number", where, quote(cell)).hint("Convert it to numbers.%s", p.dropAdvice(column))
	case p.names != nil && word(cell) == p.names[column]:
		return fault("the header is repeated here: %s has the text %s", where, quote(cell)).hint("Remove this row.")
	case bytes.HasPrefix(cell, []byte("#")) && slices.Contains([]byte("!?"), cell[len(cell)-1]):
		return fault("%s has the spreadsheet error %s, not a number", where, quote(cell)).hint("Mend the formula.")
	case p.roles[column] == targetRole && column == p.targets[0]:
		return fault("the target, %s, has the text %s, not a number", where, quote(cell)).
			hint("Mend the cell or, if these are classes, name the one that becomes +1, such as positive=%s, or give each a column with onehot=true.", quote(cell))
	case p.roles[column] == targetRole:
		return fault("the target, %s, has the text %s, not a number", where, quote(cell)).
			hint("Mend the cell or, if these are groups, number them with %s.", p.factorOption(column))
	}
	err := fault("%s has the text %s, not a number", where, quote(cell))
	if p.options.auto {
		err.Message += `, and categorical="auto" takes only columns without any numbers or dates`
	}
	return err.hint("If these are categories, add %s. If the text marks a missing value, list it in na=[…].%s", p.factorOption(column), p.dropAdvice(column))
}

// factorOption is the categorical= that adds a column, and the row's other words, to the factors.
func (p *tableParser) factorOption(column int) string {
	columns := slices.DeleteFunc(p.textColumns(column), func(other int) bool { return other != column && !isPlainWord(p.split.cells[other]) })
	for _, factor := range p.factors {
		if !p.options.oneHot || factor != p.targets[0] {
			columns = append(columns, factor)
		}
	}
	if slices.Sort(columns); len(columns) > longestList && p.factors == nil && p.roles[column] >= 0 {
		return `categorical="auto"`
	}
	return "categorical=" + p.spellingOfAll(columns)
}

// isNamedFactor reports whether categorical= names a column, so that drop= alone cannot remove it.
func (t *table) isNamedFactor(column int) bool { return t.isFactor[column] && !t.options.auto }

// textColumns returns a column and the other features that hold text in the current row.
func (p *tableParser) textColumns(column int) (columns []int) {
	for other, cell := range p.split.cells {
		if other == column || p.roles[other] >= 0 && !p.isFactor[other] && !p.isMissing(cell) && !isNumber(cell) && !isNotFinite(cell) {
			columns = append(columns, other)
		}
	}
	return columns
}

// dropAdvice gives a drop= that also covers the row's other text, so that one edit is enough.
// It is empty where the column cannot be spared.
func (p *tableParser) dropAdvice(column int) string {
	switch columns := p.textColumns(column); {
	case p.roles[column] < 0 || len(columns) == len(p.features):
		return ""
	case len(columns)+len(p.excluded) > longestList:
		return " Or name the columns of numbers with columns=[…]."
	case len(columns) > 1:
		return " Or leave out all the columns with text here, with " + p.dropOption(columns...) + "."
	}
	return " Or leave the column out with " + p.dropOption(column) + "."
}

// gapAdvice blames the column that is missing most often in the first rows.
func (t *table) gapAdvice(rows []sampleRow) string {
	if !t.options.dropMissing {
		return ""
	}
	worst, most := 0, 0
	for column := range t.stored {
		gaps := 0
		for _, row := range rows {
			if t.isUsed(column) && t.isMissing(row.cells[column]) {
				gaps++
			}
		}
		if gaps > most {
			worst, most = column, gaps
		}
	}
	switch {
	case most == 0:
		return ""
	case t.roles[worst] == targetRole:
		return "The target, " + t.describe(worst) + ", lacks the most values. Fill it in, or choose another with target=."
	case len(t.features) == 1 || t.isNamedFactor(worst):
		return "Fill in " + t.describe(worst) + "."
	}
	return "The most values are missing from " + t.describe(worst) + ". Leave it out with " + t.dropOption(worst) + "."
}

func errTotal(cell []byte) *Error {
	return fault("the row %s looks like a sum of other rows, not data", quote(cell)).hint("Remove the row, or rename it if it is data.")
}

func errDecimalMark(where string, cell []byte, n notation) *Error {
	return fault("%s has %s, but the decimal mark of this file is %q", where, quote(cell), string(n.decimal)).
		hint(`Write all numbers one way, or name the mark with decimal="." or decimal=",".`)
}

func errMissing(where string, cell []byte) *Error {
	shown := "an empty cell"
	if len(cell) > 0 {
		shown = quote(cell)
	}
	return fault("%s has a missing value (%s)", where, shown)
}
