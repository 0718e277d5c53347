package xlsx

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/local-curvature/lcdc/internal/dataset"
)

// sample has a cover sheet, and a table under a title, away from the corner.
func sample(t testing.TB) []byte {
	book := excelize.NewFile()
	_, sheetErr := book.NewSheet("Sales")
	rounded, styleErr := book.NewStyle(&excelize.Style{CustomNumFmt: new(`0.0" days"`)})
	err := errors.Join(sheetErr, styleErr,
		book.SetCellValue("Sheet1", "A1", "Read me"),
		book.SetCellValue("Sales", "B1", "Third quarter"),
		book.SetSheetRow("Sales", "B3", &[]any{"net\nweight", "sold", "when", "typed", "price", "late"}),
		book.SetSheetRow("Sales", "B4", &[]any{1.234, true, time.Date(2024, 1, 2, 0, 0, 0, 0, time.UTC), "1,5", 3, 1}),
		book.SetSheetRow("Sales", "B6", &[]any{2, false, nil, "2", 4}),
		book.SetCellStyle("Sales", "B4", "B6", rounded))
	file, writeErr := book.WriteToBuffer()
	if err := errors.Join(err, writeErr); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func load(t *testing.T, file []byte, options map[string]any) string {
	options["target"] = "price"
	data, err := dataset.Load(t.Context(), dataset.Request{Path: "-", Stdin: bytes.NewReader(file),
		Options: options, WantTarget: true, Formats: []dataset.Format{Format}})
	if err != nil {
		return err.Error()
	}
	_, first := data.Matrix.Row(0)
	return fmt.Sprint(data.Format, data.Columns, first, data.Target, data.Notes)
}

func TestWorkbook(t *testing.T) {
	for want, options := range map[string]map[string]any{
		"xlsx[net weight sold] [1.234 1] [3 4]": {"drop": []any{"when", "typed", "late"}},
		`read the sheet "Sales"`:                {"columns": "sold"},
		"[1] [3 4]":                             {"columns": "sold", "sheet": 2.0},
		`Did you mean "Sales"`:                  {"sheet": "sale"},
		`:4:4: column "when" has the date or time "2024-01-02"`: {"columns": "when"},
		`:6:7: column "late" has a missing`:                     {"columns": "late"},
		`:4:5: column "typed" has "1,5"`:                        {"columns": "typed"},
		"[1.234 1.5]":                                           {"columns": []any{"net weight", "typed"}, "decimal": ","},
	} {
		if got := load(t, sample(t), options); !strings.Contains(got, want) {
			t.Errorf("got %s\nwant %s", got, want)
		}
	}
}

func TestCutShort(t *testing.T) {
	if got := load(t, sample(t)[:3000], map[string]any{}); !strings.Contains(got, "damaged or cut short") {
		t.Error(got)
	}
}
