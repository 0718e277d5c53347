package dataset

import (
	"cmp"
	"maps"
	"slices"

	"github.com/local-curvature/lcdc/internal/text"
)

// A table is delimited text, ready to parse.
type table struct {
	*selection
	// stored is how many of the columns are in the text. The others come from files' partitions.
	stored    int
	files     []file
	separator byte
	notation  notation
	options   *options
	isFactor  []bool
	scoring   bool
	// limits allows infinities.
	limits    bool
	converted bool
	// mayHaveTotals is false for a file of records, in which Total is a name like any other.
	mayHaveTotals bool
	pieces        []piece
}

// openTable returns a table whose columns are not chosen yet.
func (j *job) openTable(first *source) (*table, *layout, error) {
	l, err := j.detectLayout(first, j.options.separator)
	if err != nil {
		return nil, nil, err
	}
	if l.width == 0 {
		return nil, nil, errNoRows()
	}
	for _, note := range l.notes {
		j.note("%s", note)
	}
	return &table{stored: l.width, files: j.files, separator: l.separator, options: &j.options,
		scoring: j.Scoring, limits: j.Limits, converted: first.converted != nil, mayHaveTotals: !first.isNamed()}, l, nil
}

func readTable(j *job, first *source) (*block, error) {
	t, l, err := j.openTable(first)
	if err != nil {
		return nil, err
	}
	h, err := j.addPartitions(l)
	if err != nil {
		return nil, err
	}
	idle, wordy := j.idleColumns(l), j.wordyColumns(l)
	if err := t.choose(j.selectColumns(h, idle, wordy)); err != nil {
		return nil, err
	}
	if t.pieces, err = j.cutTable(l); err != nil {
		return nil, err
	}
	for {
		b, misjudged, err := j.parseTable(t)
		if err != nil {
			return nil, err
		}
		if misjudged == nil {
			j.noteIdleColumns(t.selection, l)
			b.gapAdvice = t.gapAdvice(l.rows)
			return b, nil
		}
		// These columns only started as counters or as words, and are read again as numbers.
		maps.DeleteFunc(idle, func(column int, _ role) bool { return slices.Contains(misjudged, column) })
		wordy = slices.DeleteFunc(wordy, func(column int) bool { return slices.Contains(misjudged, column) })
		if err := t.choose(j.selectColumns(h, idle, wordy)); err != nil {
			return nil, err
		}
	}
}

func (t *table) choose(s *selection, err error) error {
	if err != nil {
		return err
	}
	t.selection, t.isFactor = s, make([]bool, s.width)
	for _, column := range s.factors {
		t.isFactor[column] = true
	}
	return t.refuseTimes()
}

// wordyColumns returns the candidates of categorical="auto": those whose first rows hold nothing but words.
func (j *job) wordyColumns(l *layout) (columns []int) {
	if !j.options.auto {
		return nil
	}
	for column := range l.width {
		isOther := func(r sampleRow) bool {
			return !isPlainWord(r.cells[column]) && !isMissingLabel(r.cells[column]) && !j.options.na.has(r.cells[column], plainNotation)
		}
		if !l.kind(column).Time && !slices.ContainsFunc(l.rows, isOther) {
			columns = append(columns, column)
		}
	}
	for k, cell := range j.files[0].partition.cells {
		if isPlainWord(cell) {
			columns = append(columns, l.width+k)
		}
	}
	return columns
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

// parseTable also returns the columns that turn out to be no counters, or to hold more than words.
func (j *job) parseTable(t *table) (b *block, misjudged []int, err error) {
	if t.notation, err = j.detectNotation(t); err != nil {
		return nil, nil, err
	}
	capacities := make([]int, len(t.pieces))
	for i, p := range t.pieces {
		capacities[i] = p.rows
	}
	dense, err := j.newDense(t.selection, capacities)
	if err != nil {
		return nil, nil, err
	}
	counts := make([][]rowNumbers, len(t.pieces))
	err = j.parsePieces(t.pieces, func(i int, text []byte) *Error {
		p := newTableParser(t, t.pieces[i].source, dense.parts[i])
		defer p.release()
		err := p.parse(text)
		dense.parts[i], counts[i] = p.denseRows, p.counts
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	if misjudged, err = j.brokenCounters(t.counters, counts); err != nil {
		return nil, nil, err
	}
	if b, err = j.finishDense(dense); err != nil {
		return nil, nil, err
	}
	b.notation, err = t.notation, j.shareSpellings(b)
	for k, column := range t.factors {
		if slices.Contains(t.guessed, column) && !holdsOnlyWords(b.factors[k].spellings.list) {
			misjudged = append(misjudged, column)
		}
	}
	return b, misjudged, err
}
