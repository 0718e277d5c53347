package dataset

import (
	"slices"
	"sync"
)

// A tableParser reads one piece of a table.
type tableParser struct {
	*table
	denseRows
	split *splitter
	// partition holds the cells that the file's folders add to each row.
	partition [][]byte
	// counts follows each of the counters, and counted holds their cells in the current row.
	counts  []rowNumbers
	counted [][]byte
}

// splitters are pooled because the cells of a wide table take more room than a piece's text.
var splitters = sync.Pool{New: func() any { return new(splitter) }}

func newTableParser(t *table, s *source, room denseRows) *tableParser {
	p := &tableParser{table: t, denseRows: room, split: splitters.Get().(*splitter)}
	p.split.separator, p.partition = t.separator, t.files[s.file].partition.cells
	p.spellings = make([]dictionary, len(t.factors))
	p.counts = slices.Repeat([]rowNumbers{{FirstFile: s.file, LastFile: s.file}}, len(t.counters))
	return p
}

func (p *tableParser) release() { splitters.Put(p.split) }

func (p *tableParser) parse(text []byte) *Error {
	for offset := 0; offset < len(text); {
		n := p.parsePlain(text[offset:])
		if n == 0 {
			var err *Error
			if n, err = p.parseRecord(text[offset:]); err != nil {
				return err.at(countLines(text[:offset])+1, err.Column)
			}
		}
		offset += n
	}
	return nil
}

// parsePlain is the fast path, for a row of bare numbers. It returns the row's length, or 0
// to leave the row to parseRecord.
func (p *tableParser) parsePlain(text []byte) int {
	separator, decimal := p.separator, p.notation.decimal
	if p.full() || separator == decimal || separator == gaps || p.partition != nil || p.factors != nil || p.ids != nil {
		return 0
	}
	row, targets := p.nextRow(p.selection)
	i, codes := 0, p.options.na.numbers
	p.counted = p.counted[:0]
	for column, r := range p.roles {
		if column > 0 {
			if text[i] == '\n' || text[i] != separator && (separator != spaces || text[i] != '\t') {
				return 0
			}
			i++
		}
		if text[i] <= ' ' {
			i = p.split.skipPadding(text, i)
		}
		value, end := scanNumber(text, i, decimal)
		switch {
		case end == i || r == margin || codes != nil && slices.Contains(codes, value):
			return 0
		case r >= 0:
			row[r] = value
		case r == targetRole:
			targets[slices.Index(p.targets, column)] = value
		case r == counter:
			p.counted = append(p.counted, text[i:end])
		}
		i = end
	}
	if i = skipBlanks(text, i); text[i] != '\n' {
		return 0
	}
	for k, cell := range p.counted {
		p.counts[k].add(cell)
	}
	if len(targets) > 0 {
		targets[0] = p.labels.number(targets[0])
	}
	p.keep(p.selection)
	return i + 1
}

// parseRecord reads any record, and returns its length.
func (p *tableParser) parseRecord(text []byte) (int, *Error) {
	n := p.split.next(text)
	if n == 0 {
		return 0, errOpenQuote()
	}
	cells := p.split.cells
	switch {
	// Predictions must line up with a file in which a whole row is missing.
	case filled(cells) == 0 && p.scoring && p.options.dropMissing && len(cells) == p.stored && p.stored > 1:
		p.keepIDs(cells)
		p.drop()
		return n, nil
	// A lone "" is how a missing value is written in a file of one column.
	case filled(cells) == 0 && (p.stored > 1 || text[0] != '"'):
		return n, nil
	case !p.converted && isComment(text, len(cells), p.stored):
		return n, nil
	case len(cells) < p.stored:
		return 0, errRowLength(len(cells), p.stored)
	case filled(cells) > p.stored:
		return 0, errRowLength(filled(cells), p.stored)
	case p.full():
		return 0, errChanged()
	}
	p.split.cells = append(cells[:p.stored], p.partition...)
	p.keepIDs(p.split.cells)
	return n, p.parseCells(p.split.cells)
}

func errRowLength(cells, width int) *Error {
	err := fault("this row has %s, but the table has %s", plural(cells, "cell"), plural(width, "column"))
	if cells > width {
		return err.hint("Put quotes around a cell that contains the separator, or set separator=.")
	}
	return err.hint("Complete the row or remove it. A missing value still needs its separator, or NA.")
}

func (p *tableParser) parseCells(cells [][]byte) *Error {
	row, targets := p.nextRow(p.selection)
	complete := true
	for column, cell := range cells {
		value, ok := p.read(column, cell)
		switch r := p.roles[column]; {
		case !ok && p.options.dropMissing && p.isUsed(column) && p.isMissing(cell):
			complete = false
		case !ok:
			return p.explain(column, cell).at(0, column+1)
		case r >= 0:
			row[r] = value
		case r == targetRole:
			targets[slices.Index(p.targets, column)] = value
		}
	}
	if !complete {
		p.drop()
		return nil
	}
	// Only the rows that stay have a say in the levels and labels.
	for k, column := range p.factors {
		if code := float64(p.spellings[k].codeOfCell(cells[column])); p.roles[column] >= 0 {
			row[p.roles[column]] = code
		} else {
			targets[slices.Index(p.targets, column)] = code
		}
	}
	if len(targets) > 0 && p.isLabelled(p.targets[0]) {
		targets[0] = p.labelOf(cells[p.targets[0]])
	}
	p.keep(p.selection)
	return nil
}

// read reports whether a cell is fit for its column, and returns its value if that holds numbers.
func (p *tableParser) read(column int, cell []byte) (value float64, ok bool) {
	switch r := p.roles[column]; {
	case r == counter:
		p.counts[slices.Index(p.counters, column)].add(cell)
		return 0, true
	case r == margin:
		return 0, len(cell) == 0
	case !p.isUsed(column):
		return 0, !p.startsTotal(column, cell)
	case p.options.na.has(cell, p.notation):
		return 0, false
	case p.isFactor[column]:
		return 0, !isMissingLabel(cell) && !isUnreadable(cell) && !p.startsTotal(column, cell)
	}
	if !p.isLabelled(column) {
		return p.notation.numberOrLimit(cell, p.limits)
	}
	if value, ok = p.notation.number(cell); ok {
		return value, true
	}
	return 0, !isMissingLabel(cell) && !isUnreadable(cell) || word(cell) == p.labels.positive.text
}

// totalWords start a row that sums up the others.
var totalWords = []string{"total", "totals", "total:", "grand total", "subtotal"}

func (t *table) startsTotal(column int, cell []byte) bool {
	return t.mayHaveTotals && column == 0 && isOneOf(cell, totalWords)
}

func (t *table) isMissing(cell []byte) bool {
	return isMissing(cell) || t.options.na.has(cell, t.notation)
}

// isLabelled reports whether positive= applies to a column, which is the first target.
func (t *table) isLabelled(column int) bool {
	return t.options.positive != nil && column >= 0 && len(t.targets) > 0 && column == t.targets[0]
}

func (p *tableParser) labelOf(cell []byte) float64 {
	if p.labels.positive.isSpelled && p.kind(p.targets[0]).Text {
		return p.labels.word(cell)
	}
	if value, ok := p.notation.number(cell); ok {
		return p.labels.number(value)
	}
	return p.labels.word(cell)
}
