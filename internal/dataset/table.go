package dataset

import (
	"cmp"
	"slices"

	"github.com/local-curvature/lcdc/internal/text"
)

// A table is delimited text, ready to parse.
type table struct {
	*selection
	separator   byte
	notation    notation
	dropMissing bool
	scoring     bool
	converted   bool
	pieces      []piece
}

func readTable(j *job, first *source) (*block, error) {
	l, err := j.detectLayout(first, j.options.separator)
	if err != nil {
		return nil, err
	}
	if l.width == 0 {
		return nil, errNoRows()
	}
	for _, note := range l.notes {
		j.note("%s", note)
	}
	idle := l.idleColumns()
	t := &table{separator: l.separator, dropMissing: j.options.dropMissing, scoring: j.Scoring, converted: first.converted != nil}
	if t.selection, err = j.selectColumns(l.heading, idle); err != nil {
		return nil, err
	}
	if t.pieces, err = j.cutTable(l); err != nil {
		return nil, err
	}
	if t.notation, err = j.detectNotation(t); err != nil {
		return nil, err
	}
	b, counted, err := j.parseTable(t)
	if err == nil && !counted {
		// The first column only started as a count.
		delete(idle, 0)
		if t.selection, err = j.selectColumns(l.heading, idle); err == nil {
			b, _, err = j.parseTable(t)
		}
	}
	if err == nil {
		j.noteUnnamedColumns(t.selection)
	}
	return b, err
}

func (h *heading) isUnnamed(column int) bool {
	return h.names != nil && (h.names[column] == "" || column == 0 && h.names[0] == "Unnamed: 0")
}

// idleColumns returns the unnamed columns that, in the sample, are empty or number the rows.
func (l *layout) idleColumns() map[int]role {
	idle := map[int]role{}
	for column := range l.width {
		used := slices.ContainsFunc(l.rows, func(r sampleRow) bool { return len(r.cells[column]) > 0 })
		if !used && len(l.rows) > 0 && (l.isUnnamed(column) || l.names == nil && len(idle) == column && len(l.rows) > 1) {
			idle[column] = margin
		}
	}
	if l.isUnnamed(0) && countsRows(l.rows) {
		idle[0] = counter
	}
	return idle
}

func (j *job) noteUnnamedColumns(s *selection) {
	if column := slices.Index(s.roles, margin); column >= 0 {
		j.note("left out unnamed columns that are empty, such as column %d", column+1)
	}
	if s.roles[0] == counter {
		j.note("left out the unnamed first column, which only counts the rows")
	} else if s.roles[0] >= 0 && s.isUnnamed(0) && j.options.columns == nil {
		j.note("the first column has no name and is used as data; if it is an index, add drop=[1]")
	}
}

// cutTable returns this rank's pieces.
func (j *job) cutTable(first *layout) ([]piece, error) {
	pieces, clean, err := j.cutShares(first, false)
	if j.Group == nil {
		return pieces, err
	}
	all, err := exchange(j, clean, err)
	if err != nil || !slices.Contains(all, false) {
		return pieces, err
	}
	// A share ends inside a quoted cell, so records can only be found from the file's start.
	pieces, _, err = j.cutShares(first, true)
	return pieces, err
}

func (j *job) cutShares(first *layout, fromStart bool) (pieces []piece, clean bool, err error) {
	split := splitter{separator: first.separator}
	measure := func(text []byte) (whole, rows, entries int) {
		whole = split.wholeRecords(text)
		// A row has at least a byte a cell, which bounds the room that short lines can claim.
		return whole, min(countLines(text[:whole]), whole/first.width), 0
	}
	clean = true
	for _, part := range j.shares() {
		s, body, err := j.tablePart(part.file, first)
		if err != nil {
			return nil, false, err
		}
		scanned := part
		if fromStart {
			scanned.from, scanned.to = 0, part.whole
		}
		more, ended, err := j.cut(s, body, scanned, measure)
		if err != nil {
			return nil, false, err
		}
		if fromStart {
			lo, hi := part.of(int64(len(more)))
			more = more[lo:hi]
		}
		pieces, clean = append(pieces, more...), clean && ended
	}
	return pieces, clean, nil
}

// tablePart opens a file of the table, and returns where its data starts. A later file either
// repeats the first one's header or has none.
func (j *job) tablePart(file int, first *layout) (*source, int64, error) {
	s, err := j.source(file)
	if err != nil || file == 0 {
		return s, first.body, err
	}
	if body, ok := repeatedHeader(s, j.sources[0], first); ok {
		return s, body, nil
	}
	l, err := j.detectLayout(s, first.separator)
	if err != nil {
		return nil, 0, err
	}
	sameName := func(a, b string) bool { return text.Fold(a) == text.Fold(b) }
	if l.names != nil && !slices.EqualFunc(l.names, first.names, sameName) {
		return nil, 0, inFile(s.name, fault("the header differs from that of %s", j.sources[0].name).
			hint("It has %s; the first file has %s.", quoteAll(l.names), cmp.Or(quoteAll(first.names), "no header")))
	}
	return s, l.body, nil
}

// repeatedHeader recognises a part that starts just as the first does, even if it has no rows.
func repeatedHeader(s, first *source, l *layout) (body int64, ok bool) {
	n := int(l.body - first.start)
	ok = l.names != nil && n <= len(s.sample) && slices.Equal(s.sample[:n], first.sample[:n])
	return min(s.start+int64(n), s.size), ok
}

// parseTable also reports whether a column left out as a counter was one to the end.
func (j *job) parseTable(t *table) (b *block, counted bool, err error) {
	capacities := make([]int, len(t.pieces))
	for i, p := range t.pieces {
		capacities[i] = p.rows
	}
	dense, err := j.newDense(t.selection, capacities)
	if err != nil {
		return nil, false, err
	}
	runs := make([]rowNumbers, len(t.pieces))
	err = j.parsePieces(t.pieces, func(i int, text []byte) *Error {
		p := newTableParser(t, dense.parts[i])
		defer p.release()
		err := p.parse(text)
		dense.parts[i], runs[i] = p.denseRows, p.numbers
		runs[i].FirstFile, runs[i].LastFile = t.pieces[i].source.name, t.pieces[i].source.name
		return err
	})
	if err != nil {
		return nil, false, err
	}
	if counted, err = j.countedThroughout(runs); err != nil || !counted {
		return nil, false, err
	}
	b, err = j.finishDense(dense)
	return b, true, err
}
