package dataset

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strconv"

	"github.com/local-curvature/lcdc/internal/keyed"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/text"
)

// encodingOptions make a matrix of features, which a table with keys is not.
var encodingOptions = []string{"target", "positive", "onehot", "baseline", "id"}

// loadKeyed reads a table with keys. Its cells stay texts until the columns are made of them.
func (j *job) loadKeyed(first *source) (*Data, error) {
	read := j.readCells
	if first.format.name != "csv" && !first.format.external {
		read = j.readNumbersAsCells
	}
	s, err := read(first)
	if err != nil {
		return nil, err
	}
	if err := j.checkSheet(s); err != nil {
		return nil, err
	}
	table, err := j.keyedTable(s)
	if err != nil {
		return nil, err
	}
	return &Data{Table: table, Matrix: matrix.NewDense(s.rows, 0, 0, nil), Format: first.format.name, Files: j.paths, Notes: j.notes}, nil
}

// chooseKeys returns a sheet that knows its columns, and has no rows yet.
func (j *job) chooseKeys(h heading, idle map[int]role) (*sheet, error) {
	s := &sheet{selection: &selection{heading: h}, options: &j.options}
	for _, r := range j.options.keys {
		column, err := s.find("key", r, false)
		if err != nil {
			return nil, err
		}
		if slices.Contains(s.keys, column) {
			return nil, fault("key= lists %s twice", s.describe(column))
		}
		s.keys = append(s.keys, column)
		delete(idle, column)
	}
	if j.options.columns != nil {
		listed := s.referredTo(j.options.columns)
		for _, column := range s.keys {
			if !listed[column] {
				j.options.columns = append(j.options.columns, reference{position: column + 1})
			}
		}
	}
	if err := j.assignRoles(s.selection, idle); err != nil {
		return nil, err
	}
	for _, column := range s.keys {
		if s.excluded[column] {
			return nil, fault("%s is both a key and in drop=", s.describe(column))
		}
	}
	s.spelled = map[int]bool{}
	for _, r := range j.options.categorical {
		column, err := s.find("categorical", r, false)
		if err != nil {
			return nil, err
		}
		s.spelled[column] = true
	}
	return s, nil
}

// readCells reads delimited text.
func (j *job) readCells(first *source) (*sheet, error) {
	t, l, err := j.openTable(first)
	if err != nil {
		return nil, err
	}
	h, err := j.addPartitions(l)
	if err != nil {
		return nil, err
	}
	s, err := j.chooseKeys(h, j.idleColumns(l))
	if err != nil {
		return nil, err
	}
	// Keys may be codes such as 1.1, which say nothing of the decimal mark.
	t.selection, t.isFactor = s.selection, make([]bool, s.width)
	for _, column := range slices.AppendSeq(slices.Clone(s.keys), maps.Keys(s.spelled)) {
		t.isFactor[column] = true
	}
	if t.pieces, err = j.cutTable(l); err != nil {
		return nil, err
	}
	if s.notation, err = j.detectNotation(t); err != nil {
		return nil, err
	}
	if s.keyDecimal = s.notation.decimal; t.separator == ';' && s.notation == plainNotation {
		s.keyDecimal = ','
	}
	s.parts = make([]sheetPart, len(t.pieces))
	if err := j.parsePieces(t.pieces, func(i int, text []byte) *Error { return s.split(t, i, text) }); err != nil {
		return nil, err
	}
	return s, j.numberLines(s, t.pieces)
}

// split keeps the cells of one piece.
func (s *sheet) split(t *table, piece int, text []byte) *Error {
	part, splitter := &s.parts[piece], splitter{separator: t.separator}
	partition := t.files[t.pieces[piece].source.file].partition.cells
	part.text, part.ends = make([]byte, 0, len(text)), make([]int32, 0, t.pieces[piece].rows*len(s.features))
	for len(text) > 0 {
		line, n := part.length+1, splitter.next(text)
		switch cells := splitter.cells; {
		case n == 0:
			return errOpenQuote().at(line, 0)
		case filled(cells) == 0, !t.converted && isComment(text, len(cells), t.stored):
		case len(cells) < t.stored:
			return errRowLength(len(cells), t.stored).at(line, 0)
		case filled(cells) > t.stored:
			return errRowLength(filled(cells), t.stored).at(line, 0)
		case s.startsTotal(t, cells):
			return errTotal(cells[0]).at(line, 1)
		default:
			s.add(part, append(cells[:t.stored], partition...), line)
		}
		part.length += countLines(text[:n])
		text = text[n:]
	}
	return nil
}

func (s *sheet) startsTotal(t *table, cells [][]byte) bool {
	return t.startsTotal(0, cells[0]) && !s.spelled[0]
}

// numberLines tells each part its file, and the line before its first.
func (j *job) numberLines(s *sheet, pieces []piece) error {
	for i, p := range pieces {
		part := &s.parts[i]
		if part.file = p.source.name; i > 0 && pieces[i-1].source == p.source {
			part.before = s.parts[i-1].before + s.parts[i-1].length
			continue
		}
		start := &Error{Line: 1}
		if err := j.locate(p.source, p.lo, start); !errors.Is(err, start) {
			return err
		}
		part.before = start.Line - 1
	}
	return nil
}

// readNumbersAsCells reads a format that holds only numbers, and whose columns have no names.
func (j *job) readNumbersAsCells(first *source) (*sheet, error) {
	asked := j.options
	j.options.columns, j.options.drop, j.options.categorical, j.Limits = nil, nil, nil, true
	b, err := first.format.read(j, first)
	if j.options = asked; err != nil {
		return nil, err
	}
	const bytesPerCell = 32
	rows, cols := b.matrix.Dims()
	if err := checkMemory(bytesPerCell * int64(rows) * int64(cols)); err != nil {
		return nil, err
	}
	s, err := j.chooseKeys(heading{width: cols}, nil)
	if err != nil {
		return nil, err
	}
	s.notation, s.parts = plainNotation, []sheetPart{{file: j.name(), dropped: len(b.dropped)}}
	dense, cells := matrix.ToDense(b.matrix), make([][]byte, cols)
	for i := range rows {
		for column, value := range dense.Data[i*dense.Stride:][:cols] {
			cells[column] = strconv.AppendFloat(cells[column][:0], value, 'g', -1, 64)
		}
		s.add(&s.parts[0], cells, i+1)
	}
	return s, nil
}

// checkSheet counts the rows.
func (j *job) checkSheet(s *sheet) error {
	dropped := 0
	for i := range s.parts {
		s.parts[i].first = s.rows
		s.rows, dropped = s.rows+len(s.parts[i].lines), dropped+s.parts[i].dropped
	}
	switch {
	case s.rows == 0 && dropped > 0:
		return fault("every row has a missing cell, so none is left").hint("Fill in the missing cells, or leave their column out with drop=[…].")
	case s.rows == 0:
		return errNoRows()
	case dropped > 0:
		j.note("left out %s with a missing cell; %d remain", plural(dropped, "row"), s.rows)
	}
	return nil
}

func (j *job) keyedTable(s *sheet) (*keyed.Table, error) {
	table := &keyed.Table{Source: j.name(), Where: s.where, Fields: make([]*keyed.Field, len(s.features))}
	_, err := j.inOrder(len(s.features), func(k int) error {
		table.Fields[k] = s.field(table, s.features[k])
		if table.Fields[k].IsKey {
			_, err := table.Fields[k].Keys()
			return err
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	var columns []keyed.Column
	for _, column := range s.keys {
		keys, _ := table.Fields[s.roles[column]].Keys()
		if err := s.checkKeys(keys, column); err != nil {
			return nil, err
		}
		columns = append(columns, keys)
	}
	if row, message, found := table.SetKeys(columns); found {
		return nil, s.at(fault("%s", message).hint(keyed.RepeatHint), row, -1)
	}
	return table, nil
}

// checkKeys refuses a missing key, and a header among the rows.
func (s *sheet) checkKeys(keys keyed.Column, column int) error {
	if row := slices.Index(keys.Codes, keyed.Absent); row >= 0 {
		shown := cmp.Or(word(s.cell(row, column)), "an empty cell")
		return s.at(fault("the key in %s is missing (%s)", s.describe(column), shown).
			hint(`Give each row its key, also where it repeats the one above, or add missing="drop" to leave out such rows.`), row, column)
	}
	if s.names == nil {
		return nil
	}
	header := keys.Domain.Code(keyed.Word(s.names[column]))
	for row := 0; header != keyed.Absent && row < s.rows; row++ {
		differs := func(other int) bool { return text.Fold(word(s.cell(row, other))) != text.Fold(s.names[other]) }
		if keys.Codes[row] == header && !slices.ContainsFunc(s.features, differs) {
			return s.at(fault("the header is repeated here").hint("Remove this row."), row, -1)
		}
	}
	return nil
}
