package xlsx

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/local-curvature/lcdc/internal/dataset"
	"github.com/local-curvature/lcdc/internal/text"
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
	text   string
	number float64
	kind   kind
	// isTotal marks a formula that sums up the column above it.
	isFormula, isTotal bool
}

func textCell(text string) cell {
	if text == "" {
		return cell{}
	}
	return cell{kind: textKind, text: text}
}

// hasValue counts a formula too, which may lack its number.
func (c cell) hasValue() bool { return c.kind == numberKind || c.kind == dateKind || c.isFormula }

type sheet struct {
	name   string
	rows   [][]cell
	cells  int
	merges []span
	tables []table
}

// A table is a range that the workbook declares to be one.
type table struct {
	Range     string `xml:"ref,attr"`
	TotalRows int    `xml:"totalsRowCount,attr"`
}

func (s *sheet) at(row, column int) cell {
	if row < 0 || row >= len(s.rows) || column < 0 || column >= len(s.rows[row]) {
		return cell{}
	}
	return s.rows[row][column]
}

func (s *sheet) set(row, column int, c cell) error {
	s.rows = append(s.rows, make([][]cell, max(row+1-len(s.rows), 0))...)
	added := max(column+1-len(s.rows[row]), 0)
	if s.cells += max(added, 1); s.cells > maxCells {
		return &dataset.Error{Message: fmt.Sprintf("the sheet spans more than the limit of %d cells", maxCells), Hint: "Save it as CSV."}
	}
	s.rows[row] = append(s.rows[row], make([]cell, added)...)
	s.rows[row][column] = c
	return nil
}

// hasNumbers tells a table from a cover sheet.
func (s *sheet) hasNumbers() bool {
	count := 0
	for _, row := range s.rows {
		for _, c := range row {
			if _, err := strconv.ParseFloat(c.text, 64); err == nil || c.hasValue() {
				count++
			}
		}
		if count > 1 {
			return true
		}
	}
	return false
}

var summary = text.Pattern(`(?i)^=?(?:SUM|AVERAGE|MEDIAN|MIN|MAX|COUNTA?|(?:_xlfn\.)?STDEV[.SP]*|SUBTOTAL)\((?:\d+,)?([$A-Z\d]+:[$A-Z\d]+)\)$`)

// sumsColumn reports whether a formula is a sum or a mean of the cells above it.
func sumsColumn(formula string, row, column int) bool {
	match := summary().FindStringSubmatch(strings.ReplaceAll(formula, " ", ""))
	if match == nil {
		return false
	}
	over, ok := parseRange(match[1])
	return ok && over.left == column && over.right == column && over.top < over.bottom && over.bottom < row
}

// removeTotals empties the rows of totals of declared tables, and the rows whose only values sum
// up their columns. The other rows keep their numbers.
func (s *sheet) removeTotals() (notes []string) {
	declared := map[int]bool{}
	for _, t := range s.tables {
		if whole, ok := parseRange(t.Range); ok && t.TotalRows > 0 {
			declared[whole.bottom] = true
		}
	}
	var removed []string
	for i, row := range s.rows {
		isData := func(c cell) bool { return c.hasValue() && !c.isTotal }
		if declared[i] && row != nil || slices.ContainsFunc(row, cell.hasValue) && !slices.ContainsFunc(row, isData) {
			s.rows[i], removed = nil, append(removed, strconv.Itoa(i+1))
		}
	}
	if removed == nil {
		return nil
	}
	return []string{fmt.Sprintf("left out the totals in row %.60s", strings.Join(removed, ", "))}
}

// markUncalculated finds the columns whose formulas all hold 0, in a workbook that asks to be
// calculated when it is opened. That is how programs write formulas that they cannot compute.
func (s *sheet) markUncalculated(asksForCalculation bool) {
	calculated := map[int]bool{}
	for _, row := range s.rows {
		for j, c := range row {
			if c.isFormula && (c.number != 0 || c.kind == textKind && c.text != string(dataset.Uncalculated)) {
				calculated[j] = true
			}
		}
	}
	for _, row := range s.rows {
		for j, c := range row {
			if asksForCalculation && c.isFormula && !calculated[j] {
				row[j].kind, row[j].text = textKind, string(dataset.Uncalculated)
			}
		}
	}
}

// unmerge gives the value of a tall cell to each of its rows. In a row without values it is a
// title or a name, and stands once, next to the data. A wide number belongs to no one column.
func (s *sheet) unmerge() error {
	for _, m := range s.merges {
		c := s.at(m.top, m.left)
		if c.kind == emptyKind {
			continue
		}
		inData, bottom := slices.ContainsFunc(s.rows[m.top], cell.hasValue), min(m.bottom, len(s.rows)-1)
		for i := m.top; i <= bottom; i++ {
			value := c
			if !inData && i < bottom {
				value = cell{}
			}
			err := s.set(i, m.left, value)
			for j := m.left + 1; j <= m.right && c.hasValue() && err == nil; j++ {
				err = s.set(i, j, textCell(string(dataset.Merged)))
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *sheet) copy(out *dataset.RowWriter, epoch time.Time) error {
	width := 0
	for _, row := range s.rows {
		width = max(width, len(row))
	}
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
