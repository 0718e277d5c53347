package xlsx

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/local-curvature/lcdc/internal/dataset"
)

const kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"

func zipped(t *testing.T, parts map[string]string) []byte {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for name, content := range parts {
		part, _ := archive.Create(name)
		_, _ = io.WriteString(part, content)
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

// sample has a cover sheet, and a table under a title, away from the corner.
func sample(t *testing.T) []byte {
	texts, header := "", ""
	for k, name := range []string{"net_x000A_weight", "sold", "when", "typed", "price", "late"} {
		texts += "<si><t>" + name + "</t><rPh><t>ruby</t></rPh></si>"
		header += fmt.Sprintf(`<c r="%c3" t="s"><v>%d</v></c>`, 'B'+k, k)
	}
	link := func(id, kind string) string {
		return `<Relationship Id="` + id + `" Type="` + kinds + "/" + kind + `" Target="` + id + `.xml"/>`
	}
	return zipped(t, map[string]string{
		"xl/workbook.xml":            `<workbook xmlns:r="` + kinds + `"><sheets><sheet name="Cover" r:id="a"/><sheet name="Sales" r:id="b"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": "<Relationships>" + link("a", "worksheet") + link("b", "worksheet") + link("c", "sharedStrings") + link("d", "styles") + "</Relationships>",
		"xl/a.xml":                   `<worksheet><sheetData><row><c t="str"><v>Read me</v></c></row></sheetData></worksheet>`,
		"xl/b.xml": `<worksheet><sheetData><row><c r="B1" t="str"><v>Third quarter</v></c></row><row r="3">` + header + `</row>
			<row><c r="B4" s="1"><v>1.234</v></c><c t="b"><v>1</v></c><c s="2"><v>45293</v></c><c t="str"><v>1,5</v></c><c><v>3</v></c><c><v>1</v></c></row>
			<row><c r="B6" s="1"><v>2</v></c><c t="b"><v>0</v></c><c r="E6" t="str"><v>2</v></c><c><v>4</v></c></row>
			</sheetData><mergeCells><mergeCell ref="B1:G1"/></mergeCells></worksheet>`,
		"xl/c.xml": "<sst>" + texts + "</sst>",
		"xl/d.xml": `<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="1"/><xf numFmtId="14"/></cellXfs></styleSheet>`,
	})
}

func load(t *testing.T, file []byte, options map[string]any) string {
	options["target"] = "price"
	data, err := dataset.Load(t.Context(), dataset.Request{Path: "-", Stdin: bytes.NewReader(file),
		Options: options, Targets: 1, Formats: []dataset.Format{Format}})
	if err != nil {
		return err.Error()
	}
	_, first := data.Matrix.Row(0)
	return fmt.Sprint(data.Format, data.Columns, first, data.Targets[0].Vector, data.Notes)
}

func TestWorkbook(t *testing.T) {
	for want, options := range map[string]map[string]any{
		"xlsx[net weight sold] [1.234 1] [3 4]":                {"drop": []any{"when", "typed", "late"}},
		`read the sheet "Sales"`:                               {"columns": "sold"},
		"[1] [3 4]":                                            {"columns": "sold", "sheet": 2.0},
		`Did you mean "Sales"`:                                 {"sheet": "sale"},
		`:4:4: column "when" has a date or time, "2024-01-02"`: {"columns": "when"},
		`:6:7: column "late" has a missing`:                    {"columns": "late"},
		`:4:5: column "typed" has "1,5"`:                       {"columns": "typed"},
		"[1.234 1.5]":                                          {"columns": []any{"net weight", "typed"}, "decimal": ","},
	} {
		if got := load(t, sample(t), options); !strings.Contains(got, want) {
			t.Errorf("got %s\nwant %s", got, want)
		}
	}
}

// withRows is a workbook with the header x, price and the given XML below it. Style 1 has
// the given number format, under the number 59.
func withRows(t *testing.T, rows, after, format string) []byte {
	return zipped(t, map[string]string{
		"xl/workbook.xml": `<workbook xmlns:r="` + kinds + `"><sheets><sheet name="S" r:id="a"/></sheets><calcPr fullCalcOnLoad="1"/></workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="a" Type="` + kinds + `/worksheet" Target="/xl/Sheets/s.xml"/>` +
			`<Relationship Id="b" Type="` + kinds + `/styles" Target="styles.xml"/></Relationships>`,
		"xl/styles.xml": `<styleSheet><numFmts><numFmt numFmtId="59" formatCode='` + format + `'/></numFmts>` +
			`<cellXfs><xf numFmtId="0"/><xf numFmtId="59"/></cellXfs></styleSheet>`,
		"xl/sheets/s.xml": `<worksheet><sheetData><row><c t="str"><v>x</v></c><c t="inlineStr"><is><r><t>pri</t></r><r><t>ce</t></r></is></c></row>` +
			rows + `</sheetData>` + after + `</worksheet>`,
		"xl/sheets/_rels/s.xml.rels": `<Relationships><Relationship Id="c" Type="` + kinds + `/table" Target="../table.xml"/></Relationships>`,
		"xl/table.xml":               `<table ref="A1:B9" totalsRowCount="1"/>`,
	})
}

func TestCells(t *testing.T) {
	const plain = `<row><c><v>1</v></c><c><v>2</v></c></row><row><c><v>3</v></c><c><v>4</v></c></row>`
	for _, c := range []struct{ name, rows, after, want string }{
		{"formulas stored as 0", `<row><c><f>B2</f><v>0</v></c><c><v>2</v></c></row>`, "", `:2:1: column "x" has formulas that were never`},
		{"formulas without values", plain + `<row><c><f>A2</f><v/></c><c><f>B2</f></c></row>`, "", `:4:1: column "x" has formulas`},
		{"nothing but formulas", `<row><c><f>1</f></c><c><f>2</f></c></row>`, "", `:2:1: column "x" has formulas`},
		{"calculated 0", `<row><c><f>B2-2</f><v>0</v></c><c><v>2</v></c></row><row><c><f>B3-2</f><v>2</v></c><c><v>4</v></c></row>`, "", "[0] [2 4]"},
		{"a table's totals", plain + `<row r="9"><c><v>4</v></c><c><v>6</v></c></row>`, "", "[1] [2 4] [standard input: left out the totals in row 9]"},
		{"typed totals", plain + `<row><c><f t="shared">SUM(A2:A3)</f><v>4</v></c><c><f t="shared"/><v>6</v></c></row>`, "", "[1] [2 4] ["},
		{"moving mean", plain + `<row><c><f>AVERAGE(A2:A3)</f><v>2</v></c><c><v>5</v></c></row>`, "", "[1] [2 4 5] []"},
		{"tall cell", `<row><c><v>1</v></c><c><v>2</v></c></row><row><c><v>3</v></c></row>`, `<mergeCell ref="B2:B3"/>`, "[1] [2 2]"},
		{"wide cell", plain + `<row><c><v>5</v></c></row>`, `<mergeCell ref="A4:B4"/>`, `:4:2: column "price" is covered by a merged cell`},
		{"tall header", `<row/>` + plain, `<mergeCell ref="A1:A2"/><mergeCell ref="B1:B2"/>`, "[x] [1] [2 4]"},
		{"truth under a date's style", `<row><c t="b" s="1"><v>1</v></c><c><v>2</v></c></row>`, "", "[1] [2]"},
	} {
		if got := load(t, withRows(t, c.rows, c.after, "yyyy"), map[string]any{}); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %s\nwant %s", c.name, got, c.want)
		}
	}
}

func TestNumberFormats(t *testing.T) {
	for format, isDate := range map[string]bool{
		"yyyy-mm-dd": true, "[h]": true, "mm:ss.00": true, `[$-F800]dddd\,\ mmmm;@`: true,
		`yyyy\-mm\-dd\ hh:mm:ss\.000`: true, `ss"."000`: true, "[s].00": true, "hh:mm:00": true, "00:mm:ss": true, "yyyy-mm-01": true,
		`dd/mm\ 0:00`: true, "hhmmss000": true, `[h]\:00`: true,
		"0.0 m/s": false, "DM 0.00": false, "0 ms": false, `0" h:"`: false, "0 ohms": false, `"yy"0`: false, "0.0 mm": false,
		"General": false, "0.0 m": false, "#,##0.00 USD": false, `0" days"`: false, "[Red]0;[Red]-0;zero days": false, "0.0E+00": false,
	} {
		got := load(t, withRows(t, `<row><c s="1"><v>45292</v></c><c><v>2</v></c></row>`, "", format), map[string]any{})
		if want := map[bool]string{true: `"2024-01-01"`, false: "[45292] [2]"}[isDate]; !strings.Contains(got, want) {
			t.Errorf("%s: got %s\nwant %s", format, got, want)
		}
	}
}

func TestCutShort(t *testing.T) {
	if got := load(t, sample(t)[:1000], map[string]any{}); !strings.Contains(got, "damaged or cut short") {
		t.Error(got)
	}
}
