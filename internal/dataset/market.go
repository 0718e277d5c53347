package dataset

import (
	"bytes"
	"context"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/local-curvature/lcdc/internal/matrix"
)

const marketBanner = "%%matrixmarket"

func isMatrixMarket(_ *job, s *source) bool {
	start := bytes.TrimSpace(s.sample[:min(len(s.sample), 256)])
	return bytes.HasPrefix(bytes.ToLower(start), []byte(marketBanner))
}

// A market is the header of a Matrix Market file.
type market struct {
	coordinate, pattern bool
	// limits allows infinities. Only the array layout may have them, since it sums no entries.
	limits bool
	// mirror is the factor from an entry to its image across the diagonal, or 0.
	mirror             float64
	rows, cols, stored int
	body               int64
}

// A marketEntry has indices from 0. In the array layout they are filled in afterwards.
type marketEntry struct {
	row, column int32
	value       float64
}

// readMatrixMarket parses the whole file on every rank, since entries come in any order.
func readMatrixMarket(j *job, s *source) (*block, error) {
	if len(j.files) > 1 {
		return nil, fault("a pattern cannot join Matrix Market files").hint("Load one file, or save the parts as LIBSVM.")
	}
	m, err := j.readMarketHeader(s)
	if err != nil {
		return nil, err
	}
	m.limits = j.Limits && !m.coordinate
	parts, err := j.readMarketEntries(s, m)
	if err != nil {
		return nil, err
	}
	lo, hi := j.shares()[0].of(int64(m.rows))
	if err := m.checkOneTriangle(parts); err != nil {
		return nil, err
	}
	sparse := m.compress(j.ctx, parts, int32(lo), int32(hi))
	if err := j.ctx.Err(); err != nil {
		return nil, err
	}
	sparse.sumRepeats()
	b := &block{labels: labeller{positive: j.options.positive}}
	if j.Targets > 0 || j.options.positive != nil || j.options.oneHot || j.options.drop != nil || j.options.columns != nil {
		columns, err := j.selectColumns(heading{width: m.cols}, nil, nil)
		if err != nil {
			return nil, err
		}
		b.targets = sparse.project(columns)
		columns.label(b)
		b.labelFirstTarget()
	}
	if b.matrix = sparse.matrix(); !m.coordinate && m.mirror >= 0 {
		// Every entry is stored, in order.
		b.matrix = matrix.NewDense(sparse.rows(), sparse.width, sparse.width, sparse.values)
	}
	return b, j.spellNumbers(b)
}

func (j *job) readMarketHeader(s *source) (*market, error) {
	var m *market
	var problem *Error
	line := 0
	err := j.walk(s, s.start, s.size, func(offset int64, text []byte, _ bool) (used int, more bool) {
		for raw := range bytes.Lines(text) {
			line, used = line+1, used+len(raw)
			switch fields := strings.Fields(strings.ToLower(string(raw[:min(len(raw), 1024)]))); {
			case len(fields) == 0:
			case m == nil:
				if m, problem = parseBanner(fields); problem != nil {
					return used, false
				}
			case fields[0][0] != '%':
				problem, m.body = m.parseSize(fields, s.size), min(offset+int64(used), s.size)
				return used, false
			}
		}
		return used, true
	})
	switch {
	case err != nil:
		return nil, err
	case problem != nil:
		return nil, j.locate(s, s.start, problem.at(line, 0))
	case m == nil || m.body == 0:
		return nil, errNoRows()
	}
	return m, nil
}

func parseBanner(fields []string) (*market, *Error) {
	if len(fields) != 5 || fields[0] != marketBanner || fields[1] != "matrix" ||
		fields[2] != "coordinate" && fields[2] != "array" {
		return nil, fault("this is not a Matrix Market banner").
			hint("It reads like: %%%%MatrixMarket matrix coordinate real general")
	}
	m := &market{coordinate: fields[2] == "coordinate", pattern: fields[3] == "pattern"}
	isReal := slices.Contains([]string{"real", "double", "integer", "unsigned-integer"}, fields[3])
	if !isReal && (!m.pattern || !m.coordinate) {
		return nil, fault("cannot read %s entries", quote(fields[3])).hint("The entries must be real, integer or pattern.")
	}
	var known bool
	m.mirror, known = map[string]float64{"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}[fields[4]]
	if !known {
		return nil, fault("unknown symmetry %s", quote(fields[4])).hint("It is general, symmetric or skew-symmetric.")
	}
	return m, nil
}

func (m *market) parseSize(fields []string, fileSize int64) *Error {
	sizes, expected := []*int{&m.rows, &m.cols}, "rows and columns"
	if m.coordinate {
		sizes, expected = append(sizes, &m.stored), "rows, columns and entries"
	}
	for i, size := range sizes {
		var err error
		if *size, err = strconv.Atoi(fields[min(i, len(fields)-1)]); err != nil || *size < 0 || len(fields) != len(sizes) {
			return fault("expected the numbers of %s", expected)
		}
	}
	switch {
	case m.rows == 0 || m.cols == 0:
		return errNoRows()
	case m.cols > MaxColumns:
		return fault("the matrix is wider than the limit of %d columns", MaxColumns)
	case m.rows > math.MaxInt32 || int64(m.rows) > fileSize+maxEmptyRows:
		return fault("%d rows are past the limit for a file of this size", m.rows).hint("Leave out the empty rows.")
	case m.mirror != 0 && m.rows != m.cols:
		return fault("a symmetric matrix must be square, not %d × %d", m.rows, m.cols)
	case !m.coordinate && m.mirror == 0:
		m.stored = m.rows * m.cols
	case !m.coordinate:
		m.stored = m.rows * (m.rows + int(m.mirror)) / 2
	}
	return nil
}

func (j *job) readMarketEntries(s *source, m *market) ([][]marketEntry, error) {
	pieces, _, err := j.cut(s, m.body, share{to: 1, whole: 1}, func(text []byte) (int, int, int) {
		return len(text), 0, countLines(text)
	})
	if err != nil {
		return nil, err
	}
	parts := make([][]marketEntry, len(pieces))
	err = j.parsePieces(pieces, func(i int, text []byte) (err *Error) {
		parts[i], err = m.parseEntries(text, make([]marketEntry, 0, min(pieces[i].entries, m.stored)))
		return err
	})
	if err != nil {
		return nil, err
	}
	count := 0
	for _, part := range parts {
		count += len(part)
	}
	if count != m.stored {
		return nil, fault("the header declares %d entries, but the file has %d", m.stored, count).
			hint("If the file was cut short, download or save it again.")
	}
	if !m.coordinate {
		m.placeByColumns(parts)
	}
	return parts, nil
}

func (m *market) parseEntries(text []byte, entries []marketEntry) ([]marketEntry, *Error) {
	split := splitter{separator: spaces}
	line := 0
	for raw := range bytes.Lines(text) {
		line++
		if first := raw[skipBlanks(raw, 0)]; first == '\n' || first == '%' {
			continue
		}
		split.next(raw)
		entry, err := m.parseEntry(split.cells)
		if err != nil {
			return nil, err.at(line, err.Column)
		}
		entries = append(entries, entry)
	}
	return entries, nil
}

func (m *market) parseEntry(fields [][]byte) (entry marketEntry, err *Error) {
	count, expected := 1, "one value"
	if m.pattern {
		count, expected = 2, "a row and a column"
	} else if m.coordinate {
		count, expected = 3, "a row, a column and a value"
	}
	if len(fields) != count {
		return entry, fault("expected %s, found %s", expected, plural(len(fields), "field"))
	}
	if entry.value = 1; !m.pattern {
		var ok bool
		if entry.value, ok = plainNotation.numberOrLimit(fields[count-1], m.limits); !ok {
			return entry, fault("%s is not a finite number", quote(fields[count-1])).at(0, count)
		}
	}
	if m.coordinate {
		if entry.row, err = parseMarketIndex(fields[0], "row", m.rows); err != nil {
			return entry, err.at(0, 1)
		}
		if entry.column, err = parseMarketIndex(fields[1], "column", m.cols); err != nil {
			return entry, err.at(0, 2)
		}
	}
	return entry, nil
}

func parseMarketIndex(field []byte, kind string, count int) (int32, *Error) {
	index, end := scanDigits(field, 0, 0)
	if end != len(field) || end > exactDigits || index < 1 || index > uint64(count) {
		return 0, fault("the %s %s is not from 1 to %d", kind, quote(field), count)
	}
	return int32(index - 1), nil
}

// placeByColumns gives the values of the array layout their indices. A symmetric array holds
// the lower triangle, and a skew one leaves out the diagonal too.
func (m *market) placeByColumns(parts [][]marketEntry) {
	top := func(column int32) int32 {
		switch m.mirror {
		case 1:
			return column
		case -1:
			return column + 1
		}
		return 0
	}
	row, column := top(0), int32(0)
	for _, part := range parts {
		for k := range part {
			part[k].row, part[k].column = row, column
			if row++; int(row) == m.rows {
				column++
				row = top(column)
			}
		}
	}
}

// visit calls do for the entries in the rows [lo, hi), with their mirror images.
func (m *market) visit(ctx context.Context, parts [][]marketEntry, lo, hi int32, do func(row, column int32, value float64)) {
	for _, part := range parts {
		if ctx.Err() != nil {
			return
		}
		for _, e := range part {
			if lo <= e.row && e.row < hi {
				do(e.row-lo, e.column, e.value)
			}
			if m.mirror != 0 && e.row != e.column && lo <= e.column && e.column < hi {
				do(e.column-lo, e.row, m.mirror*e.value)
			}
		}
	}
}

// checkOneTriangle refuses a symmetric file that gives an entry and its image, which would double it.
func (m *market) checkOneTriangle(parts [][]marketEntry) error {
	if m.mirror == 0 {
		return nil
	}
	upper := map[[2]int32]bool{}
	for _, part := range parts {
		for _, e := range part {
			if e.row < e.column {
				upper[[2]int32{e.column, e.row}] = true
			}
		}
	}
	for _, part := range parts {
		for _, e := range part {
			if upper[[2]int32{e.row, e.column}] {
				return fault("the entry in row %d, column %d is given on both sides of the diagonal", e.row+1, e.column+1).
					hint("List one triangle, or write general in the first line.")
			}
		}
	}
	return nil
}

func (m *market) compress(ctx context.Context, parts [][]marketEntry, lo, hi int32) *sparseRows {
	rows := int(hi - lo)
	// Shifted by one, the counts become each row's cursor and then its end.
	starts := make([]int, rows+2)
	m.visit(ctx, parts, lo, hi, func(row, _ int32, _ float64) { starts[row+2]++ })
	for i := 1; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	stored := starts[rows+1]
	s := &sparseRows{m.cols, starts[:rows+1], make([]int32, stored), make([]float64, stored)}
	m.visit(ctx, parts, lo, hi, func(row, column int32, value float64) {
		s.columns[starts[row+1]], s.values[starts[row+1]] = column, value
		starts[row+1]++
	})
	return s
}
