// Package xlsx reads Excel workbooks. It is apart from package dataset so that only programs
// that want the format link its library.
package xlsx

import (
	"archive/zip"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/local-curvature/lcdc/internal/dataset"
	"github.com/local-curvature/lcdc/internal/text"
)

// Format is for dataset.Request.Formats.
var Format = dataset.Format{Name: "xlsx", Copy: copyWorkbook}

// maxUnpacked is lower than for other formats, because the library holds a sheet in memory.
const maxUnpacked = 1 << 30

func copyWorkbook(in dataset.Input, out *dataset.RowWriter) (notes []string, err error) {
	limit := min(dataset.ExpansionLimit(in.Size()), maxUnpacked)
	if err := checkSize(in, limit); err != nil {
		return nil, err
	}
	book, err := excelize.OpenReader(in, excelize.Options{UnzipSizeLimit: limit, UnzipXMLSizeLimit: limit})
	if err != nil {
		return nil, err
	}
	defer func() { _ = book.Close() }()
	s, err := chooseSheet(book, in.Sheet)
	if err != nil {
		return nil, err
	}
	if names := book.GetSheetList(); in.Sheet == "" && len(names) > 1 {
		notes = append(notes, fmt.Sprintf("read the sheet %q; sheet= chooses among %s", s.name, list(names)))
	}
	return notes, s.copy(out)
}

func checkSize(in dataset.Input, limit int64) error {
	archive, err := zip.NewReader(in, in.Size())
	if err != nil {
		return err
	}
	room := uint64(limit)
	for _, part := range archive.File {
		if part.UncompressedSize64 > room {
			return &dataset.Error{
				Message: fmt.Sprintf("the workbook unpacks to more than the limit of %d MiB", limit>>20),
				Hint:    "Save the sheet as CSV.",
			}
		}
		room -= part.UncompressedSize64
	}
	return nil
}

// chooseSheet returns the sheet asked for, or else the first visible one that holds a table.
func chooseSheet(book *excelize.File, wanted string) (*sheet, error) {
	names := book.GetSheetList()
	if wanted != "" {
		name, err := findSheet(names, wanted)
		if err != nil {
			return nil, err
		}
		return readSheet(book, name)
	}
	fallback := &sheet{}
	for _, name := range names {
		if visible, _ := book.GetSheetVisible(name); !visible {
			continue
		}
		s, err := readSheet(book, name)
		if err != nil || s.hasNumbers() {
			return s, err
		}
		if len(fallback.rows) == 0 {
			fallback = s
		}
	}
	return fallback, nil
}

func findSheet(names []string, wanted string) (string, error) {
	index := slices.IndexFunc(names, func(name string) bool {
		return strings.EqualFold(strings.TrimSpace(name), strings.TrimSpace(wanted))
	})
	if index >= 0 {
		return names[index], nil
	}
	if position, err := strconv.Atoi(wanted); err == nil && position >= 1 && position <= len(names) {
		return names[position-1], nil
	}
	hint := "The sheets are " + list(names) + "."
	if nearest, ok := text.Nearest(wanted, names); ok {
		hint = fmt.Sprintf("Did you mean %q? %s", nearest, hint)
	}
	return "", &dataset.Error{Message: fmt.Sprintf("the workbook has no sheet %q", wanted), Hint: hint}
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
