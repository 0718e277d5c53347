package xlsx

import (
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/local-curvature/lcdc/internal/dataset"
	"github.com/local-curvature/lcdc/internal/memory"
)

type kind uint8

const (
	emptyKind kind = iota
	numberKind
	dateKind
	textKind
)

// A cell holds what is stored, not what its format rounds that to.
type cell struct {
	text    string
	number  float64
	formula *formula
	kind    kind
}

func textCell(text string) cell {
	if text == "" {
		return cell{}
	}
	return cell{kind: textKind, text: text}
}

// hasValue counts a formula too, which may lack its number.
func (c cell) hasValue() bool { return c.kind == numberKind || c.kind == dateKind || c.formula != nil }

func (c cell) isFilled() bool { return c != cell{} }

type sheet struct {
	name   string
	rows   [][]cell
	cells  int
	merges []span
	tables []table
	arrays []*formula
}

func (s *sheet) at(row, column int) cell {
	if row < 0 || row >= len(s.rows) || column < 0 || column >= len(s.rows[row]) {
		return cell{}
	}
	return s.rows[row][column]
}

func (s *sheet) set(row, column int, c cell) error {
	newRows := max(row+1-len(s.rows), 0)
	s.rows = append(memory.Grow(s.rows, newRows), make([][]cell, newRows)...)
	added := max(column+1-len(s.rows[row]), 0)
	if s.cells += max(added, 1); s.cells > maxCells {
		return &dataset.Error{Message: fmt.Sprintf("the sheet spans more than the limit of %d cells", maxCells), Hint: "Save it as CSV."}
	}
	s.rows[row] = append(memory.Grow(s.rows[row], added), make([]cell, added)...)
	s.rows[row][column] = c
	return nil
}

func (s *sheet) has(block span, test func(cell) bool) bool {
	for i, j := range block.cells {
		if test(s.at(i, j)) {
			return true
		}
	}
	return false
}

// columnsWith says for each column whether a cell of it passes a test.
func (s *sheet) columnsWith(test func(cell) bool) (passes []bool) {
	for _, row := range s.rows {
		passes = append(passes, make([]bool, max(len(row)-len(passes), 0))...)
		for j, c := range row {
			passes[j] = passes[j] || test(c)
		}
	}
	return passes
}

// hasNumbers tells a table from a cover sheet.
func (s *sheet) hasNumbers() bool {
	count := 0
	for _, row := range s.rows {
		for _, c := range row {
			if c.isNumeric() {
				count++
			}
		}
		if count > 1 {
			return true
		}
	}
	return false
}

func (s *sheet) copy(out *dataset.RowWriter, epoch time.Time) error {
	var kinds []dataset.Kind
	for _, hasNumber := range s.columnsWith(func(c cell) bool { return c.kind == numberKind }) {
		kinds = append(kinds, dataset.Kind{Text: !hasNumber})
	}
	out.Declare(kinds)
	width := len(kinds)
	for i, row := range s.rows {
		for j := 0; j < width && row != nil; j++ {
			switch c := s.at(i, j); c.kind {
			case emptyKind:
				out.Empty()
			case numberKind:
				out.Number(c.number)
			case textKind:
				out.Text(c.text)
			case dateKind:
				// A date is stored as a count of days, which must not pass for a measurement.
				out.Time(time.Unix(epoch.Unix()+int64(math.Round(c.number*24*60*60)), 0))
			}
		}
		if err := out.EndRow(); err != nil {
			return err
		}
	}
	return nil
}

// isNumeric also counts a number that is stored as text.
func (c cell) isNumeric() bool {
	if c.kind != textKind || c.formula != nil {
		return c.hasValue()
	}
	_, err := strconv.ParseFloat(c.text, 64)
	return err == nil
}
