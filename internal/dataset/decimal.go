package dataset

import "bytes"

// evidence is what a table's numbers say about its decimal mark.
type evidence struct {
	// Decimal is the mark of the first number that reads only one way, or 0.
	Decimal byte
	// Mark is the mark in the first number such as 1,234 that reads both ways, or 0, and
	// Doubt the error that points at it.
	Mark  byte
	Doubt *Error
}

// detectNotation lets the first number that reads only one way decide for the whole table.
func (j *job) detectNotation(t *table) (notation, error) {
	switch {
	case j.options.decimal != 0:
		return notationOf(j.options.decimal), nil
	case t.converted:
		return plainNotation, nil
	}
	mine, err := j.gatherEvidence(t)
	all, err := exchange(j, mine, err)
	if err != nil {
		return notation{}, err
	}
	var doubt evidence
	for _, e := range all {
		if e.Decimal != 0 {
			return notationOf(e.Decimal), nil
		}
		if doubt.Mark == 0 {
			doubt = e
		}
	}
	return j.settleDoubt(doubt, t.separator)
}

// settleDoubt goes by the separator: semicolons come with decimal commas, and commas do not.
func (j *job) settleDoubt(e evidence, separator byte) (notation, error) {
	switch {
	case e.Mark == 0:
		return plainNotation, nil
	case e.Mark == ',' && separator == ';':
		j.note(`read the commas in numbers as decimal marks; decimal="." makes them thousands separators`)
		return commaNotation, nil
	case e.Mark == ',' && separator == ',':
		j.note(`read the commas in numbers as thousands separators; decimal="," makes them decimal marks`)
		return pointNotation, nil
	}
	return notation{}, e.Doubt
}

func (j *job) gatherEvidence(t *table) (e evidence, err error) {
	var reader lineReader
	for _, p := range t.pieces {
		if e.Decimal != 0 || j.ctx.Err() != nil {
			break
		}
		text, err := reader.read(p.source, p.lo, p.hi)
		if err != nil {
			return e, err
		}
		if t.weigh(&e, text); e.Doubt != nil && e.Doubt.File == "" {
			if err := j.locate(p.source, p.lo, e.Doubt); err != error(e.Doubt) {
				return e, err
			}
		}
	}
	return e, nil
}

// weigh adds the evidence in a piece.
func (t *table) weigh(e *evidence, text []byte) {
	commas := bytes.IndexByte(text, ',') >= 0 && (t.separator != ',' || bytes.IndexByte(text, '"') >= 0)
	if !commas && bytes.IndexByte(text, '.') < 0 {
		return
	}
	if !commas && t.separator != ';' {
		// Points alone raise no doubt here, so a glance for one that settles the matter will do.
		text = text[:lineLength(text[len(text)/16:])+len(text)/16]
	}
	split := splitter{separator: t.separator}
	for offset := 0; offset < len(text) && e.Decimal == 0; {
		n := split.next(text[offset:])
		if n == 0 {
			return
		}
		if len(split.cells) >= t.stored && !isComment(text[offset:], len(split.cells), t.stored) {
			if column := t.weighRow(e, split.cells); column >= 0 {
				e.Doubt = e.Doubt.at(countLines(text[:offset])+1, column+1)
			}
		}
		offset += n
	}
}

// weighRow returns the column that raised the first doubt, or -1.
func (t *table) weighRow(e *evidence, cells [][]byte) (doubted int) {
	doubted = -1
	for column, cell := range cells[:t.stored] {
		mark := bytes.IndexAny(cell, ".,")
		if mark < 0 || !t.isUsed(column) || t.isFactor[column] {
			continue
		}
		_, asPoint := pointNotation.number(cell)
		_, asComma := commaNotation.number(cell)
		switch {
		case asPoint && !asComma:
			e.Decimal = '.'
			return doubted
		case asComma && !asPoint && (t.separator != ',' || bytes.ContainsRune(cell, ',')):
			e.Decimal = ','
			return doubted
		// 1.234 is taken at face value, except among semicolons.
		case asPoint && e.Mark == 0 && (cell[mark] == ',' || t.separator == ';'):
			e.Mark, doubted = cell[mark], column
			e.Doubt = fault("%s in %s is ambiguous: %q may mark decimals or thousands",
				quote(cell), t.describe(column), string(e.Mark)).
				hint(`Name the decimal mark with decimal="." or decimal=",".`)
		}
	}
	return doubted
}
