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
	if p.full() || separator == decimal || separator == gaps || p.partition != nil {
		return 0
	}
	row, i := p.nextRow(len(p.features)), 0
	var target float64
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
		case end == i || r == margin:
			return 0
		case r >= 0:
			row[r] = value
		case r == targetRole:
			target = value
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
	if p.selection.target >= 0 {
		target = p.labels.number(target)
	}
	p.keep(len(row), target)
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
	case filled(cells) == 0 && p.scoring && p.dropMissing && len(cells) == p.stored && p.stored > 1:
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
	row, complete := p.nextRow(len(p.features)), true
	for column, cell := range cells {
		ok := true
		switch r := p.roles[column]; {
		case r >= 0:
			row[r], ok = p.notation.number(cell)
		case r == targetRole:
			ok = p.isLabel(cell)
		case r == counter:
			p.counts[slices.Index(p.counters, column)].add(cell)
		case r == margin:
			ok = len(cell) == 0
		case column == 0:
			ok = !isOneOf(cell, totalWords)
		}
		if !ok && p.dropMissing && p.roles[column] != margin && isMissing(cell) {
			complete = false
		} else if !ok {
			return p.explain(column, cell).at(0, column+1)
		}
	}
	if complete {
		p.keep(len(row), p.targetOf(cells))
	} else {
		p.drop()
	}
	return nil
}

// totalWords start a row that sums up the others.
var totalWords = []string{"total", "totals", "total:", "grand total", "subtotal"}

func (p *tableParser) isLabel(cell []byte) bool {
	if _, ok := p.notation.number(cell); ok {
		return true
	}
	positive := p.labels.positive
	return positive != nil && (!isMissingLabel(cell) || word(cell) == positive.text)
}

func (p *tableParser) targetOf(cells [][]byte) float64 {
	if p.selection.target < 0 {
		return 0
	}
	cell := cells[p.selection.target]
	if value, ok := p.notation.number(cell); ok {
		return p.labels.number(value)
	}
	return p.labels.word(cell)
}
