package dataset

import (
	"bytes"
	"unicode/utf8"
)

// A libsvmParser reads one piece into its stretch of the final arrays.
type libsvmParser struct {
	options *options
	scoring bool
	labels  labeller
	// spellings numbers the labels under onehot=.
	spellings dictionary
	target    []float64
	// ends[i] is where row i ends in columns.
	ends    []int
	columns []int32
	// values stays nil while all are 1, and then becomes what room returns.
	values []float64
	room   func() []float64
	width  int
}

// endsField marks the bytes that may follow a label or a value.
var endsField = [256]bool{' ': true, '\t': true, '\r': true, '\n': true, '#': true}

func fieldAt(text []byte, start int) []byte {
	end := start
	for !endsField[text[end]] {
		end++
	}
	return text[start:end]
}

func (shared *libsvmParser) parse(text []byte) *Error {
	// Neighbouring parsers share cache lines, so each works on a copy.
	p := *shared
	defer func() { *shared = p }()
	for line := 1; len(text) > 0; line++ {
		end, err := p.parseLine(text)
		if err != nil {
			return err.at(line, utf8.RuneCount(text[:end])+1)
		}
		if text[end] != '\n' {
			end += lineLength(text[end:]) - 1
		}
		text = text[end+1:]
	}
	return nil
}

// parseLine returns where it stopped: at the line's end, a comment or the fault.
func (p *libsvmParser) parseLine(text []byte) (int, *Error) {
	start := skipBlanks(text, 0)
	if endsField[text[start]] {
		return start, nil
	}
	if len(p.target) == cap(p.target) {
		return start, errChanged()
	}
	field := fieldAt(text, start)
	label, err := p.parseLabel(field)
	if err != nil {
		return start, err
	}
	end, err := p.parseEntries(text, start+len(field))
	if err == nil {
		p.target, p.ends = append(p.target, label), append(p.ends, len(p.columns))
	}
	return end, err
}

func (p *libsvmParser) parseLabel(field []byte) (float64, *Error) {
	value, isNumber := plainNotation.number(field)
	switch {
	case isNumber && !p.options.oneHot:
		return p.labels.number(value), nil
	case bytes.ContainsRune(field, ':'):
		return 0, fault("the line starts with %s, not with a label", quote(field)).hint(libsvmShape)
	case bytes.ContainsRune(field, ','):
		return 0, fault("the label %s is not one number", quote(field)).
			hint("A row has one label, written with a decimal point.")
	case isNotFinite(field) || isMissingLabel(field):
		return 0, fault("the label %s is not a finite number", quote(field)).hint("Mend or remove the row.")
	case p.options.oneHot:
		return float64(p.spellings.codeOfCell(field)), nil
	case p.labels.positive == nil:
		return 0, fault("the label %s is not a number", quote(field)).
			hint("For classes, name the one that becomes +1 with positive=, or set onehot=true. To pass over a title, use skip=.")
	}
	return p.labels.word(field), nil
}

const libsvmShape = "A LIBSVM row reads: label index:value index:value …"

func (p *libsvmParser) indexRange() (base, count uint64) {
	base, count = 1, MaxColumns
	if p.options.zeroBased {
		base = 0
	}
	if p.options.cols > 0 {
		count = uint64(p.options.cols)
	}
	return base, count
}

// parseEntries is the inner loop of the reader.
func (p *libsvmParser) parseEntries(text []byte, i int) (int, *Error) {
	base, count := p.indexRange()
	columns, first := p.columns, len(p.columns)
	previous, ascending := int32(-1), true
	for i = skipBlanks(text, i); !endsField[text[i]]; i = skipBlanks(text, i) {
		index, colon := scanDigits(text, i, 0)
		if text[colon] != ':' || colon == i || colon-i > exactDigits || index-base >= count || len(columns) == cap(columns) {
			field := fieldAt(text, i)
			if !bytes.HasPrefix(field, []byte("qid:")) {
				return i, p.explainIndex(field)
			}
			i += len(field)
			continue
		}
		value, end := 1.0, colon+2
		if text[colon+1] != '1' || !endsField[text[end]] {
			var err *Error
			if value, end, err = parseValue(text, colon+1); err != nil {
				return colon + 1, err
			}
			if value != 1 && p.values == nil {
				p.storeValues(len(columns))
			}
		}
		if p.values != nil {
			p.values[len(columns)] = value
		}
		column := int32(index - base)
		ascending = ascending && column > previous
		columns, previous, i = append(columns, column), column, end
	}
	p.columns = columns
	if !ascending {
		row := (&sparseRows{columns: columns, values: p.values}).row(first, len(columns))
		if repeated, found := row.order(); found {
			return repeatedIndex(text, uint64(repeated)+base)
		}
		previous = columns[len(columns)-1]
	}
	p.width = max(p.width, int(previous)+1)
	return i, nil
}

func parseValue(text []byte, start int) (float64, int, *Error) {
	if value, end := scanNumber(text, start, '.'); end > start && endsField[text[end]] {
		return value, end, nil
	}
	field := fieldAt(text, start)
	switch value, ok := plainNotation.number(field); {
	case ok:
		return value, start + len(field), nil
	case len(field) == 0:
		return 0, 0, fault("the value after the colon is missing").hint(libsvmShape)
	case isNotFinite(field):
		return 0, 0, fault("the value %s is not finite", quote(field)).hint("Mend or remove the entry.")
	}
	return 0, 0, fault("the value %s is not a number", quote(field)).
		hint("Values have a decimal point, and entries have spaces between them.")
}

// storeValues starts keeping values, given that the first n were all 1.
func (p *libsvmParser) storeValues(n int) {
	if p.values == nil {
		p.values = p.room()
		for k := range n {
			p.values[k] = 1
		}
	}
}

func (p *libsvmParser) explainIndex(field []byte) *Error {
	base, count := p.indexRange()
	index, colon := scanDigits(field, 0, 0)
	switch {
	case colon == 0 || colon == len(field) || field[colon] != ':':
		return fault("expected index:value, found %s", quote(field)).hint(libsvmShape + " The index is a whole number.")
	case colon > exactDigits || index >= MaxColumns+base:
		return fault("index %s is past the limit of %d columns", quote(field[:colon]), MaxColumns).
			hint("Number the features consecutively.")
	case index < base:
		return fault("index 0, but LIBSVM indices start at 1").hint("If this file counts from 0, add base=0 to load.")
	case index-base >= count && p.scoring:
		return fault("index %d makes the file wider than the %d columns of the solution", index, count).
			hint("Solve again with a cols= that covers both files.")
	case index-base >= count:
		return fault("index %d is past the width cols=%d", index, count).hint("Raise cols=, or remove it.")
	}
	return errChanged()
}

// repeatedIndex points at the second use of an index in a line.
func repeatedIndex(text []byte, index uint64) (int, *Error) {
	err := fault("index %d is repeated in this row", index).hint("Each index may occur once in a row.")
	seen := false
	for i := skipBlanks(text, 0); !endsField[text[i]]; i = skipBlanks(text, i+len(fieldAt(text, i))) {
		if found, colon := scanDigits(text, i, 0); found == index && text[colon] == ':' {
			if seen {
				return i, err
			}
			seen = true
		}
	}
	return 0, err
}
