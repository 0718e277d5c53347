// Package xlsx reads Excel workbooks. It takes the XML apart itself, since what tells a value
// from a formula that has none, or data from totals, is hidden by spreadsheet libraries.
package xlsx

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/local-curvature/lcdc/internal/dataset"
	"github.com/local-curvature/lcdc/internal/text"
)

// Format is for dataset.Request.Formats.
var Format = dataset.Format{Name: "xlsx", Copy: copyWorkbook}

func copyWorkbook(in dataset.Input, out *dataset.RowWriter) (notes []string, err error) {
	book, err := openWorkbook(in)
	if err != nil {
		return nil, err
	}
	s, err := book.chooseSheet(in.Sheet)
	if err != nil {
		return nil, err
	}
	if names := book.sheetNames(); in.Sheet == "" && len(names) > 1 {
		notes = append(notes, fmt.Sprintf("read the sheet %q; sheet= chooses among %s", s.name, list(names)))
	}
	asksForCalculation := book.Calculation.OnLoad.isTrue()
	if err := s.spreadArrays(asksForCalculation); err != nil {
		return nil, err
	}
	// The label of a group may be merged into the row of its totals, and must not make that data.
	totals := s.findTotals()
	if err := s.unmerge(); err != nil {
		return nil, err
	}
	notes = append(notes, s.remove(totals)...)
	if asksForCalculation {
		s.markUncalculated()
	}
	return notes, s.copy(out, book.epoch())
}

// chooseSheet returns the sheet asked for, or else the first visible one that holds a table.
func (b *workbook) chooseSheet(wanted string) (*sheet, error) {
	if wanted != "" {
		index, err := findSheet(b.sheetNames(), wanted)
		if err != nil {
			return nil, err
		}
		return b.readSheet(index)
	}
	fallback := &sheet{}
	for index, listed := range b.Sheets {
		if listed.State != "" && listed.State != "visible" {
			continue
		}
		s, err := b.readSheet(index)
		if err != nil || s.hasNumbers() {
			return s, err
		}
		if len(fallback.rows) == 0 {
			fallback = s
		}
	}
	return fallback, nil
}

func findSheet(names []string, wanted string) (int, error) {
	index := slices.IndexFunc(names, func(name string) bool {
		return strings.EqualFold(strings.TrimSpace(name), strings.TrimSpace(wanted))
	})
	if index >= 0 {
		return index, nil
	}
	if position, err := strconv.Atoi(wanted); err == nil && position >= 1 && position <= len(names) {
		return position - 1, nil
	}
	hint := "The sheets are " + list(names) + "."
	if nearest, ok := text.Nearest(wanted, names); ok {
		hint = fmt.Sprintf("Did you mean %q? %s", nearest, hint)
	}
	return 0, &dataset.Error{Message: fmt.Sprintf("the workbook has no sheet %q", wanted), Hint: hint}
}

func list(names []string) string {
	var quoted []string
	for _, name := range names[:min(len(names), 12)] {
		quoted = append(quoted, strconv.Quote(name))
	}
	if len(quoted) < len(names) {
		quoted = append(quoted, "…")
	}
	return strings.Join(quoted, ", ")
}
