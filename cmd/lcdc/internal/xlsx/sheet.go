package xlsx

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/local-curvature/lcdc/internal/dataset"
)

// A sheet holds cells as they are stored, not as their formats round them.
type sheet struct {
	book *excelize.File
	name string
	rows [][]string
	// dateStyles remembers which styles show a date.
	dateStyles map[int]bool
}

func readSheet(book *excelize.File, name string) (*sheet, error) {
	rows, err := book.Rows(name)
	if err != nil {
		return nil, err
	}
	defer func() { _ = rows.Close() }()
	s := &sheet{book: book, name: name, dateStyles: map[int]bool{}}
	for cells := 0; rows.Next(); {
		row, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, err
		}
		if cells += max(len(row), 1); cells > maxCells {
			return nil, &dataset.Error{
				Message: fmt.Sprintf("the sheet spans more than the limit of %d cells", maxCells),
				Hint:    "Save it as CSV.",
			}
		}
		s.rows = append(s.rows, row)
	}
	// The iterator stops silently at damaged XML; looking up a cell's type reports it.
	return s, rows.Error()
}

// maxCells counts the empty cells before a row's last too, since the library stores them.
const maxCells = 20_000_000

// hasNumbers tells a table from a cover sheet.
func (s *sheet) hasNumbers() bool {
	count := 0
	for _, row := range s.rows {
		for _, cell := range row {
			if _, err := strconv.ParseFloat(cell, 64); err == nil {
				count++
			}
		}
		if count > 1 {
			return true
		}
	}
	return false
}

func (s *sheet) copy(out *dataset.RowWriter) error {
	width := 0
	for _, row := range s.rows {
		width = max(width, len(row))
	}
	for i, row := range s.rows {
		for column, cell := range row {
			if err := s.copyCell(out, i, column, cell); err != nil {
				return err
			}
		}
		for column := len(row); len(row) > 0 && column < width; column++ {
			out.Empty()
		}
		if err := out.EndRow(); err != nil {
			return err
		}
	}
	return nil
}

func (s *sheet) copyCell(out *dataset.RowWriter, row, column int, stored string) error {
	value, notNumber := strconv.ParseFloat(stored, 64)
	if stored == "" {
		out.Empty()
		return nil
	} else if notNumber != nil {
		out.Text(stored)
		return nil
	}
	cell, err := excelize.CoordinatesToCellName(column+1, row+1)
	if err != nil {
		return err
	}
	kind, err := s.book.GetCellType(s.name, cell)
	switch {
	case kind == excelize.CellTypeSharedString || kind == excelize.CellTypeInlineString:
		out.Text(stored)
	case s.isDate(cell):
		// A date is stored as a count of days, which must not pass for a measurement.
		date, _ := excelize.ExcelDateToTime(value, false)
		out.Text(strings.TrimSuffix(date.Format("2006-01-02 15:04:05"), " 00:00:00"))
	default:
		out.Number(value)
	}
	return err
}

func (s *sheet) isDate(cell string) bool {
	id, _ := s.book.GetCellStyle(s.name, cell)
	isDate, known := s.dateStyles[id]
	if !known {
		style, err := s.book.GetStyle(id)
		isDate = err == nil && showsDate(style)
		s.dateStyles[id] = isDate
	}
	return isDate
}

// builtInDates are the ranges of number formats that ECMA-376 reserves for dates and times.
var builtInDates = [][2]int{{14, 22}, {27, 36}, {45, 47}, {50, 58}, {71, 81}}

// formatLiterals are the parts of a number format in which letters mean nothing.
var formatLiterals = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].`)

func showsDate(style *excelize.Style) bool {
	if style.CustomNumFmt != nil {
		return strings.ContainsAny(formatLiterals.ReplaceAllString(*style.CustomNumFmt, ""), "ymdhsYMDHS")
	}
	return slices.ContainsFunc(builtInDates, func(span [2]int) bool {
		return span[0] <= style.NumFmt && style.NumFmt <= span[1]
	})
}
