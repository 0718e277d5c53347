package xlsx

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

// grid writes rows that are parted by | and cells that are parted by spaces. A cell is a number,
// a word, _ for none, or VALUE=FORMULA. An element f may stand for the formula, with ~ for a space.
func grid(rows string) string {
	var out strings.Builder
	for row := range strings.SplitSeq(rows, "|") {
		out.WriteString("<row>")
		for _, c := range strings.Fields(row) {
			value, formula, isFormula := strings.Cut(strings.ReplaceAll(c, "~", " "), "=")
			_, notNumber := strconv.ParseFloat(value, 64)
			switch {
			case c == "_":
				out.WriteString("<c/>")
			case strings.HasPrefix(formula, "<"):
				fmt.Fprintf(&out, "<c>%s<v>%s</v></c>", formula, value)
			case isFormula:
				fmt.Fprintf(&out, "<c><f>%s</f><v>%s</v></c>", formula, value)
			case notNumber != nil:
				fmt.Fprintf(&out, `<c t="str"><v>%s</v></c>`, strings.TrimPrefix(value, "'"))
			default:
				fmt.Fprintf(&out, "<c><v>%s</v></c>", value)
			}
		}
		out.WriteString("</row>")
	}
	return out.String()
}

// partsOf is a workbook that asks to be calculated. Its table has totals if it is given a range.
func partsOf(sheetData, after, tableRange string) map[string]string {
	return map[string]string{
		"xl/workbook.xml": `<workbook xmlns:r="` + kinds + `"><sheets><sheet name="Q_x0020_1" r:id="a"/></sheets><calcPr fullCalcOnLoad="1"/></workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="a" Type="` + kinds + `/worksheet" Target="s.xml"/>` +
			`<Relationship Id="b" Type="` + kinds + `/styles" Target="styles.xml"/></Relationships>`,
		"xl/styles.xml":       `<styleSheet/>`,
		"xl/s.xml":            `<worksheet><sheetData>` + sheetData + `</sheetData>` + after + `</worksheet>`,
		"xl/_rels/s.xml.rels": `<Relationships><Relationship Id="c" Type="` + kinds + `/table" Target="table.xml"/></Relationships>`,
		"xl/table.xml":        `<table ref="` + tableRange + `" totalsRowCount="1"/>`,
	}
}

type opts = map[string]any

func expect(t *testing.T, parts map[string]string, options opts, want string) {
	t.Helper()
	if got := load(t, zipped(t, parts), options); !strings.Contains(got, want) {
		t.Errorf("%s\ngot %s\nwant %s", parts["xl/s.xml"], got, want)
	}
}

func TestTypedTotals(t *testing.T) {
	const data, removed, kept = "x price all | 1 2 3=A2+B2 | 3 4 7=A3+B3 | ", "[2 4] [standard input: left out the totals in row 4]", "[2 4 6] []"
	for last, want := range map[string]string{
		"4=SUM(A2:A3) 6=SUM(B2:B3) 10=SUM(A4:B4)":                            removed,
		"4=SUM(A2:A3) 6=SUM(B2:B3) 10=SUM(A2:B3)":                            removed,
		`4=ROUND(sum($A$2:A3),1) 6=SUM(B2:B3) 1.5=IFERROR(B4/A4,"")`:         removed,
		`4=<f~t="shared"~si="3">SUM(A$2:A3)</f> _ 10=<f~t="shared"~si="3"/>`: removed,
		`4=<f~t="array"~ref="A4">SUM(A2:A3*B2:B3)</f> 6=SUM(B2:B3)`:          removed,
		"4=SUM(A2:A3) 6 10=A4+B4":                                            kept,
		"4=MAX(A3,4) 6=MAX(B3+2,0) 10=A4+B4":                                 kept,
		"4=A3+1 6=SUM(B2:B3) 10=A4+B4":                                       kept,
		"4=SUM(Other!A2:A3) 6=SUM(Other!B2:B3) 10=A4+B4":                     kept,
		"4=LOG10(B4) 6=SUM(B2:B3) 10=A4+B4":                                  kept,
		"4=SUM(B2:B3) 6=SUM(C2:C3) 10=A4+B4":                                 kept,
		`4=SUM(A2:A3) 6=<f~t="shared"~si="9"/> 10=A4+B4`:                     kept,
	} {
		expect(t, partsOf(grid(data+last), "", ""), opts{}, want)
	}
	expect(t, partsOf(grid("x price | 1 2 | 3 4 | 4=SUM(A2:A3) 6=SUM(B2:B3) | 8=A4*2 12=B4*2"), "", ""), opts{}, "[2 4 12] [")
	groups := `x price | 1 2 | 3 4 | 4=<f~t="shared"~si="0">SUM(A2:A3)</f> 6=<f~t="shared"~si="0"/> | 5 7 | 1 1 |` +
		`6=<f~t="shared"~si="0"/> 8=<f~t="shared"~si="0"/> | 2 9 | 2=SUM(A8:A8) 9=SUM(B8:B8) | 12=A4+A7+A9 23=SUM(B4,B7,B9)`
	expect(t, partsOf(grid(groups), "", ""), opts{}, "[2 4 7 1 9] [standard input: left out the totals in row 4, 7, 9, 10]")
	expect(t, partsOf(grid("x price | 4=SUM(A3:A4) 6=SUM(B3:B4) | 1 2 | 3 4"), "", ""), opts{}, "[1] [2 4]")
	expect(t, partsOf(grid("x price | 2020 2 | _ 4 | _ 6=SUM(B2:B3)"), `<mergeCell ref="A2:A4"/>`, ""), opts{}, "[2020] [2 4] [")
}

func TestDataBesideTotals(t *testing.T) {
	const beside = "in row 4, and kept the cells beside them"
	for _, c := range []struct{ rows, table, column, want string }{
		{"x price k | 1 2 5 | 3 4 6 | 5 6 11 | 7 8", "C1:C4", "x", "[2 4 6 8] [standard input: left out the totals " + beside},
		{"x _ price | 1 _ 5 | 3 _ 6 | 5 _ 11=SUM(C2:C3) | 7", "", "x", "[5 6] [standard input: left out the totals " + beside},
		{"k x price | a 1 2 | b 3 4 | Sum 4 6", "B1:C4", "x", "[2 4] [standard input: left out the totals in row 4]"},
		{"x price all | 1 2 3 | 3 4 7 | 4 6 10=A4+B4", "A1:B4", "all", "[2 4] [standard input: left out the totals in row 4]"},
	} {
		expect(t, partsOf(grid(c.rows), "", c.table), opts{"columns": c.column, "missing": "drop"}, c.want)
	}
}

func TestArrayFormulas(t *testing.T) {
	const array, refused = `=<f~t="array"~ref="B2:C3">A2:A3*{1,2}</f>`, `column "z" has formulas that were never calculated`
	for rows, want := range map[string]string{
		"1 0" + array + " 0 | 2 0 0": refused,
		"1 1" + array + " 0 | 2 0 0": refused,
		"1 " + array + " | 2":        refused,
		"1 1" + array + " 2 | 2 2 4": "[2] [1 2]",
		"1 0" + array + " 0 | 2 2 4": "[0] [1 2]",
	} {
		expect(t, partsOf(grid("price y z | "+rows), "", ""), opts{"columns": "z"}, want)
	}
	expect(t, partsOf(grid("price y z | 1 0"+array+" 0 | 2 2 4"), "", ""), opts{"columns": "y"}, "[0] [1 2]")
}

func TestMergedGroups(t *testing.T) {
	merged := func(rows string, ranges ...string) map[string]string {
		return partsOf(grid(rows), `<mergeCell ref="`+strings.Join(ranges, `"/><mergeCell ref="`)+`"/>`, "")
	}
	dropping := func() opts { return opts{"categorical": "g", "missing": "drop", "baseline": "none"} }
	expect(t, merged("g price | a | _ 2 | _ 3 | b | _ | _ 4 | _ 5", "A2:A4", "A5:A8"), dropping(), "[g=a g=b] [1 0] [2 3 4 5]")
	expect(t, merged("g price | a '1 | _ '2 | b '3", "A2:A3"), dropping(), "[g=a g=b] [1 0] [1 2 3]")
	expect(t, merged("g price | a no | _ yes | b no", "A2:A3"), opts{"categorical": "g", "positive": "yes"}, "[g=b] [0] [-1 1 -1]")
	expect(t, merged("price year | _ 2020 2021 | 1 2 3 | 4 5 6", "A1:A2", "B1:C1"), opts{}, "[2020 2021] [2 3] [1 4]")
}

func TestTextsKeepTheirSpelling(t *testing.T) {
	expect(t, partsOf(grid("k price | '1.10 1 | '1.1 2 | '1.2 3"), "", ""), opts{"categorical": "k"}, "[k=1.10 k=1.2] [1 0]")
	expect(t, partsOf(grid("k price | '1.10 1 | 1.1 2 | 1.2 3"), "", ""), opts{"categorical": "k"}, "[k=1.2] [0]")
}

func TestAlternateContent(t *testing.T) {
	alternate := func(choice, fallback string) string {
		if fallback != "" {
			fallback = "<mc:Fallback>" + fallback + "</mc:Fallback>"
		}
		return `<mc:AlternateContent> <mc:Choice Requires="x">` + choice + "</mc:Choice>" + fallback + "</mc:AlternateContent>"
	}
	const number, date = `<xf numFmtId="2"/>`, `<xf numFmtId="14"/>`
	rows := grid("x when price") + alternate(grid("7 8 9"), `<row><c s="1"><v>1.5</v></c><c s="2"><v>45292</v></c><c><v>3</v></c></row>`)
	for _, styles := range []string{
		alternate(date, number) + date,
		alternate(number, "") + alternate(date, ""),
		alternate(date, alternate(date, number)+date),
	} {
		parts := partsOf(rows, alternate("<controls><anchor><row>1</row></anchor></controls>", ""), "")
		parts["xl/styles.xml"] = "<styleSheet><cellXfs>" + number + styles + "</cellXfs></styleSheet>"
		expect(t, parts, opts{"columns": "x"}, "[1.5] [3]")
		expect(t, parts, opts{"columns": "when"}, `"2024-01-01"`)
	}
	parts := partsOf("", "", "")
	parts["xl/s.xml"] = "<worksheet><sheetData>" + grid("x price | 1 2") + "<mc:AlternateContent><mc:Choice>"
	expect(t, parts, opts{}, "damaged or cut short")
}

func TestEncodingsOfParts(t *testing.T) {
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		for _, mark := range []unicode.BOMPolicy{unicode.UseBOM, unicode.IgnoreBOM} {
			parts := partsOf(grid("größe price | 1 2"), "", "")
			for name, content := range parts {
				parts[name], _ = unicode.UTF16(order, mark).NewEncoder().String(`<?xml version="1.0" encoding="UTF-16"?>` + content)
			}
			expect(t, parts, opts{}, "[größe] [1] [2]")
		}
	}
}

func TestEscapedNames(t *testing.T) {
	for _, stored := range []string{"é 1.xml", "%C3%A9%201.xml"} {
		for _, linked := range []string{"é 1.xml", "%c3%a9%201.xml"} {
			parts := partsOf(grid("net_x0020_x price | 1 2 | 1 2"), "", "A1:B3")
			parts["xl/"+stored], parts["xl/_rels/"+stored+".rels"] = parts["xl/s.xml"], parts["xl/_rels/s.xml.rels"]
			parts["xl/_rels/workbook.xml.rels"] = strings.Replace(parts["xl/_rels/workbook.xml.rels"], `"s.xml`, `"`+linked, 1)
			expect(t, parts, opts{"sheet": "Q 1"}, "[net x] [1] [2]")
		}
	}
}
