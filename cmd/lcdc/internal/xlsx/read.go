package xlsx

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/local-curvature/lcdc/internal/dataset"
)

// The largest sheet that Excel allows.
const maxRows, maxColumns = 1 << 20, 1 << 14

// maxCells counts the empty cells before a row's last too, since they are stored.
const maxCells = 20_000_000

// storedCell is the element c.
type storedCell struct {
	Place   string         `xml:"r,attr"`
	Style   int            `xml:"s,attr"`
	Type    string         `xml:"t,attr"`
	Value   *string        `xml:"v"`
	Formula *storedFormula `xml:"f"`
	Inline  richText       `xml:"is"`
}

// storedFormula is the element f. Of the cells that share a formula, only the first has its text.
type storedFormula struct {
	Text  string `xml:",chardata"`
	Type  string `xml:"t,attr"`
	Range string `xml:"ref,attr"`
	Share string `xml:"si,attr"`
}

// A sheetReader keeps the place of the next cell, since a file need not give it.
type sheetReader struct {
	*sheet
	book        *workbook
	row, column int
	shared      map[string]*formula
}

func (b *workbook) readSheet(index int) (*sheet, error) {
	part, err := b.sheetPart(index)
	if err != nil {
		return nil, err
	}
	r := &sheetReader{sheet: &sheet{name: b.Sheets[index].Name}, book: b, row: -1, shared: map[string]*formula{}}
	if err := b.read(part, r.parse); err != nil {
		return nil, err
	}
	links, err := b.linksOf(part)
	for _, name := range targets(links, "/table") {
		var t table
		err = errors.Join(err, b.decode(name, &t))
		r.tables = append(r.tables, t)
	}
	return r.sheet, err
}

func (r *sheetReader) parse(d *xml.Decoder) error {
	for {
		token, err := d.Token()
		if start, ok := token.(xml.StartElement); ok {
			err = r.element(d, &start)
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

func attribute(start *xml.StartElement, name string) string {
	for _, a := range start.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (r *sheetReader) element(d *xml.Decoder, start *xml.StartElement) error {
	switch start.Name.Local {
	case "row":
		r.row, r.column = r.row+1, 0
		if number, err := strconv.Atoi(attribute(start, "r")); err == nil {
			r.row = number - 1
		}
	case "c":
		var stored storedCell
		if err := d.DecodeElement(&stored, start); err != nil {
			return err
		}
		return r.add(&stored)
	case "mergeCell":
		if merged, ok := parseRange(attribute(start, "ref")); ok {
			r.merges = append(r.merges, merged)
		}
	case "extLst", "oleObjects", "controls", "anchor":
		// Drawings have elements called row too.
		return d.Skip()
	}
	return nil
}

func (r *sheetReader) add(stored *storedCell) error {
	if place, ok := parseRange(stored.Place); ok {
		r.row, r.column = place.top, place.left
	}
	if r.row < 0 || r.row >= maxRows || r.column >= maxColumns {
		return errors.New("a cell lies outside the sheet")
	}
	c, err := r.book.cellOf(stored)
	if r.column++; err != nil || c == (cell{}) {
		return err
	}
	if stored.Formula != nil {
		c.formula = r.formulaOf(stored.Formula, r.row, r.column-1)
	}
	return r.set(r.row, r.column-1, c)
}

func (r *sheetReader) formulaOf(stored *storedFormula, row, column int) *formula {
	if stored.Type == "shared" && stored.Text == "" && r.shared[stored.Share] != nil {
		return r.shared[stored.Share]
	}
	f := &formula{text: stored.Text, row: row, column: column}
	switch block, ok := parseRange(stored.Range); {
	case stored.Type == "shared":
		r.shared[stored.Share] = f
	case ok && (stored.Type == "array" || stored.Type == "dataTable"):
		f.fills = &block
		r.arrays = append(r.arrays, f)
	}
	return f
}

func (b *workbook) cellOf(stored *storedCell) (cell, error) {
	var value string
	if stored.Value != nil {
		value = strings.TrimSpace(*stored.Value)
	}
	number, notNumber := strconv.ParseFloat(value, 64)
	switch {
	case stored.Type == "inlineStr" && stored.Value == nil:
		return textCell(stored.Inline.String()), nil
	case stored.Formula != nil && value == "" && (stored.Type != "str" || stored.Value == nil):
		return textCell(string(dataset.Uncalculated)), nil
	case value == "":
		return cell{}, nil
	case stored.Type == "s":
		if index, err := strconv.Atoi(value); err == nil && index >= 0 && index < len(b.texts) {
			return textCell(b.texts[index]), nil
		}
		return cell{}, fmt.Errorf("it lacks the text of the cell %.12s", stored.Place)
	case notNumber != nil || math.IsInf(number, 0) || stored.Type == "str" || stored.Type == "inlineStr":
		return textCell(unescape(value)), nil
	case stored.Type != "b" && stored.Style >= 0 && stored.Style < len(b.showsDate) && b.showsDate[stored.Style]:
		return cell{kind: dateKind, number: number}, nil
	}
	return cell{kind: numberKind, number: number}, nil
}

// A span is a block of cells, counted from 0, with both ends included.
type span struct{ top, left, bottom, right int }

// cells yields the row and the column of each cell, row by row.
func (s span) cells(yield func(row, column int) bool) {
	for i := s.top; i <= s.bottom; i++ {
		for j := s.left; j <= s.right; j++ {
			if !yield(i, j) {
				return
			}
		}
	}
}

// parseRange reads B2 or $B$2:C7.
func parseRange(reference string) (s span, ok bool) {
	first, last, isRange := strings.Cut(strings.ToUpper(strings.ReplaceAll(reference, "$", "")), ":")
	if s.top, s.left, ok = parsePlace(first); !isRange {
		s.bottom, s.right = s.top, s.left
		return s, ok
	}
	bottom, right, lastOK := parsePlace(last)
	s.bottom, s.right = bottom, right
	return s, ok && lastOK && s.top <= bottom && s.left <= right
}

func parsePlace(place string) (row, column int, ok bool) {
	for ; place != "" && 'A' <= place[0] && place[0] <= 'Z' && column <= maxColumns; place = place[1:] {
		column = 26*column + int(place[0]-'A') + 1
	}
	row, err := strconv.Atoi(place)
	return row - 1, column - 1, err == nil && row > 0 && row <= maxRows && column > 0 && column <= maxColumns
}
