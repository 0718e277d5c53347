package dataset

import (
	"bytes"
	"slices"

	"github.com/local-curvature/lcdc/internal/text"
)

// sampleRows is how many rows detection looks at.
const sampleRows = 300

// A sampleRow is a record near the start of a table that is not blank.
type sampleRow struct {
	cells [][]byte
	// raw is the record as written, and offset its place in the sample.
	raw    []byte
	offset int
	// afterBlank says that an empty row comes before it.
	afterBlank bool
	// numbers counts the cells that are numbers, and digits their bytes.
	numbers, digits int
}

func (r *sampleRow) end() int { return r.offset + len(r.raw) }

// A grid is the sample as one separator splits it.
type grid struct {
	separator byte
	rows      []sampleRow
	// cells is the usual number of cells in a row with numbers, and width is that number less
	// the cells at the end that are always empty.
	cells, width int
}

var separators = []byte{'\t', ';', '|', ',', spaces}

var separatorLine = text.Pattern(`^"?(?i:sep)=(.)"?[,;\t]*\r?\n`)

// detectGrid splits the sample at the given separator, or at the one that fits best.
func (j *job) detectGrid(s *source, separator byte) *grid {
	start := 0
	if line := separatorLine().FindSubmatch(s.sample); line != nil {
		start = len(line[0])
		if declared, ok := asSeparator(string(line[1])); ok && separator == 0 {
			separator = declared
		}
	}
	if separator != 0 {
		return newGrid(s.sample, start, separator)
	}
	if g := j.gridWithKeys(s.sample, start); g != nil {
		return g
	}
	var best *grid
	for _, candidate := range separators {
		if !j.maySeparate(s.sample, candidate) {
			continue
		}
		if g := newGrid(s.sample, start, candidate); best == nil || g.beats(best) {
			best = g
		}
	}
	if best == nil || best.cells < 2 {
		// One column: only a line end ends a cell.
		return newGrid(s.sample, start, '\n')
	}
	if best.separator == spaces && best.misfits() > 0 {
		if aligned := newGrid(s.sample, start, gaps); aligned.isAligned() && aligned.misfits() < best.misfits() {
			return aligned
		}
	}
	return best
}

// gridWithKeys takes the first separator under which a header of full width names the keys, or
// returns nil. A table with keys may have few numbers to judge by, and dates and names hold spaces.
func (j *job) gridWithKeys(sample []byte, start int) *grid {
	if len(j.options.keys) == 0 {
		return nil
	}
	for _, candidate := range separators {
		if g := newGrid(sample, start, candidate); g.width > 1 && g.names(j.options.keys) && (candidate != spaces || g.misfits() == 0) {
			return g
		}
	}
	if g := newGrid(sample, start, '\n'); g.names(j.options.keys) {
		return g
	}
	return nil
}

func (g *grid) names(columns []reference) bool {
	return slices.ContainsFunc(g.rows, func(r sampleRow) bool {
		isAbsent := func(column reference) bool {
			return !column.named || !slices.ContainsFunc(r.cells, func(cell []byte) bool { return text.Fold(word(cell)) == text.Fold(column.name) })
		}
		return g.fits(r.cells) && !slices.ContainsFunc(columns, isAbsent)
	})
}

// misfits counts the rows with numbers that are too short or too long.
func (g *grid) misfits() (count int) {
	for _, r := range g.rows {
		if r.numbers > 0 && !g.fits(r.cells) {
			count++
		}
	}
	return count
}

// isAligned reports whether there are several columns, and no cell starts with a number and a
// space, as two numbers run together would.
func (g *grid) isAligned() bool {
	for _, r := range g.rows {
		for _, cell := range r.cells {
			if first, _, spaced := bytes.Cut(cell, []byte{' '}); spaced && isNumber(first) {
				return false
			}
		}
	}
	return g.width > 1 && g.score() > 0
}

func (j *job) maySeparate(sample []byte, candidate byte) bool {
	if candidate == ',' && j.options.decimal == ',' && !bytes.ContainsRune(sample, '"') {
		return false
	}
	return bytes.IndexByte(sample, candidate) >= 0 || candidate == spaces && bytes.ContainsRune(sample, '\t')
}

func newGrid(sample []byte, offset int, separator byte) *grid {
	g := &grid{separator: separator}
	split := splitter{separator: separator}
	for blank, counted := false, 0; offset < len(sample) && counted < sampleRows; {
		n := split.next(sample[offset:])
		if n == 0 {
			// An open quote in a title does no harm, and one in the data is reported later.
			n = lineLength(sample[offset:])
			split.cells = append(split.cells[:0], bytes.TrimSpace(sample[offset:offset+n]))
		}
		if filled(split.cells) > 0 {
			g.rows = append(g.rows, newSampleRow(split.cells, sample[offset:offset+n], offset, blank))
			if sample[offset] != '#' || len(g.rows) > 100*sampleRows {
				counted++
			}
		}
		blank, offset = filled(split.cells) == 0, offset+n
	}
	g.measure()
	return g
}

func newSampleRow(cells [][]byte, raw []byte, offset int, afterBlank bool) sampleRow {
	r := sampleRow{cells: slices.Clone(cells), raw: raw, offset: offset, afterBlank: afterBlank}
	for _, cell := range cells {
		if isNumber(cell) {
			r.numbers, r.digits = r.numbers+1, r.digits+len(cell)
		}
	}
	return r
}

// measure sets cells and width. Rows without numbers decide only if there are no others.
func (g *grid) measure() {
	votes := map[int]int{}
	for _, r := range g.rows {
		if isComment(r.raw, len(r.cells), len(r.cells)) {
			continue
		}
		votes[len(r.cells)] += 1 + sampleRows*min(r.numbers, 2)
		if votes[len(r.cells)] > votes[g.cells] {
			g.cells = len(r.cells)
		}
	}
	if g.startsPlainly() {
		g.cells = len(g.rows[0].cells)
	}
	for _, r := range g.rows {
		if len(r.cells) == g.cells && !isComment(r.raw, g.cells, g.cells) {
			g.width = max(g.width, filled(r.cells))
		}
	}
}

// startsPlainly reports whether the only row of names is followed by as many numbers. The two
// then outvote the other rows.
func (g *grid) startsPlainly() bool {
	if len(g.rows) < 2 || g.rows[0].numbers > 0 || g.rows[1].numbers != len(g.rows[0].cells) {
		return false
	}
	second := g.rows[1]
	return second.numbers == len(second.cells) && second.numbers > 1 && !isComment(g.rows[0].raw, 0, 1) &&
		!slices.ContainsFunc(g.rows[1:], func(r sampleRow) bool { return r.numbers == 0 || len(r.cells) > filled(r.cells) })
}

// fits allows for separators at the end of a row.
func (g *grid) fits(cells [][]byte) bool { return len(cells) >= g.width && filled(cells) <= g.cells }

// beats prefers the separator under which the most text reads as numbers in rows of equal
// length: "1,5;2,5" has six such bytes under ';' and two under ','.
func (g *grid) beats(other *grid) bool {
	if g.cells < 2 || other.cells < 2 {
		return other.cells < 2 && (g.score() > 0 || other.score() == 0)
	}
	if g.score() == 0 && other.score() == 0 {
		return g.separator != spaces && g.width > other.width
	}
	if g.separator == spaces && other.score() > 0 && other.misfits() == 0 && g.hasWordWith(other.separator) {
		return false
	}
	return g.score() > other.score()
}

// hasWordWith reports whether a row of data has a cell with that byte that is no number.
func (g *grid) hasWordWith(b byte) bool {
	isWord := func(cell []byte) bool { return bytes.IndexByte(cell, b) >= 0 && !isNumber(cell) }
	return slices.ContainsFunc(g.rows, func(r sampleRow) bool {
		return r.numbers > 0 && g.fits(r.cells) && !bytes.ContainsRune(r.raw, '"') && slices.ContainsFunc(r.cells, isWord)
	})
}

func (g *grid) score() int {
	digits, words := 0, false
	for _, r := range g.rows {
		if g.fits(r.cells) {
			digits += r.digits
			words = words || r.numbers > 0 && r.numbers < len(r.cells)
		}
	}
	// Spaces also split names such as "Store 12", so with words about they need a clear lead.
	if g.separator == spaces && words {
		return digits
	}
	return 2 * digits
}
