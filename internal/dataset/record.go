package dataset

import "bytes"

// Two separators stand for more than one byte.
const (
	// spaces is any run of spaces and tabs.
	spaces = ' '
	// gaps is any such run but a single space, for aligned columns with words in them.
	gaps = '\r'
)

func isRun(separator byte) bool { return separator == spaces || separator == gaps }

// A splitter cuts the records of a table into cells. A record is one line, unless a quoted
// cell holds line ends.
type splitter struct {
	separator byte
	// cells holds the last record, without quotes and padding.
	cells [][]byte
}

// next splits the record at the start of text, which ends in '\n'. It returns the record's
// length, or 0 if a quote in it is not properly closed. Cells past the limit are left out.
func (s *splitter) next(text []byte) int {
	s.cells = s.cells[:0]
	for i := 0; ; i++ {
		if i = s.skipPadding(text, i); isRun(s.separator) && text[i] == '\n' {
			return i + 1
		}
		var cell []byte
		if cell, i = s.cell(text, i); i < 0 {
			return 0
		}
		if len(s.cells) <= maxTableColumns {
			s.cells = append(s.cells, cell)
		}
		if text[i] == '\n' {
			return i + 1
		}
	}
}

func (s *splitter) skipPadding(text []byte, i int) int {
	for isBlank(text[i]) && (text[i] != s.separator || isRun(s.separator)) {
		i++
	}
	return i
}

func (s *splitter) endsCell(text []byte, i int) bool {
	b := text[i]
	if b > ' ' {
		return b == s.separator
	}
	return b == s.separator || b == '\n' ||
		isRun(s.separator) && isBlank(b) && (s.separator == spaces || b != ' ' || text[i+1] <= ' ')
}

// cell returns the cell at text[start] and the index of the byte that ends it, or -1.
func (s *splitter) cell(text []byte, start int) (cell []byte, end int) {
	end = start
	if text[start] == '"' {
		closing := closingQuote(text, start+1)
		if closing < 0 {
			return nil, -1
		}
		cell, end = text[start+1:closing], closing+1
		if !isRun(s.separator) {
			end = s.skipPadding(text, end)
		}
		if s.endsCell(text, end) {
			return bytes.TrimSpace(cell), end
		}
		// A stray quote must not swallow the rows up to the next one.
		if bytes.IndexByte(cell, '\n') >= 0 {
			return nil, -1
		}
	}
	for !s.endsCell(text, end) {
		end++
	}
	last := end
	for last > start && isBlank(text[last-1]) {
		last--
	}
	return text[start:last], end
}

// closingQuote passes over doubled quotes.
func closingQuote(text []byte, i int) int {
	for {
		n := bytes.IndexByte(text[i:], '"')
		if n < 0 {
			return -1
		}
		if i += n + 1; text[i] != '"' {
			return i - 1
		}
		i++
	}
}

// wholeRecords returns the length of the complete records at the start of text.
func (s *splitter) wholeRecords(text []byte) (length int) {
	for {
		quote := bytes.IndexByte(text[length:], '"')
		if quote < 0 {
			return len(text)
		}
		length += bytes.LastIndexByte(text[length:length+quote], '\n') + 1
		n := s.next(text[length:])
		if n == 0 {
			return length
		}
		length += n
	}
}

// filled returns the number of cells up to the last that is not empty.
func filled(cells [][]byte) int {
	n := len(cells)
	for n > 0 && len(cells[n-1]) == 0 {
		n--
	}
	return n
}

// isComment tells a remark from a first cell such as #N/A or #17.
func isComment(record []byte, cells, width int) bool {
	return record[0] == '#' && (cells != width || isBlank(record[1])) || record[0] == '%' && cells != width
}

func errOpenQuote() *Error {
	return fault("a quote in this row is not closed").hint(`Close it. Inside a quoted cell, a quote is written "".`)
}
