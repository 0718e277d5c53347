package dataset

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const (
	clean     = "größe,net weight,price\n1.5,0,3.5\n0.25,3,-1\n2,1.5,0.5\n"
	cleanRows = "1.5 0|3.5;0.25 3|-1;2 1.5|0.5;"
)

var (
	byName = opts{"target": "price"}
	last   = opts{"target": 3.0}
)

func encoded(e encoding.Encoding, text string) string {
	raw, _ := e.NewEncoder().String(text)
	return raw
}

func replaced(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }

// spellings are the clean table as people and programs save it.
var spellings = map[string]string{
	"clean":                clean,
	"mark and CRLF":        "\uFEFF" + replaced("\n", "\r\n"),
	"CR":                   replaced("\n", "\r"),
	"CR CR LF":             replaced("\n", "\r\r\n"),
	"no last line end":     strings.TrimSpace(clean),
	"Ctrl-Z":               clean + "\x1a",
	"Windows-1252":         encoded(charmap.Windows1252, replaced(",", ";", ".", ",")),
	"UTF-16":               encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), replaced(",", "\t")),
	"unmarked UTF-16":      encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean),
	"semicolons":           replaced(",", ";"),
	"tabs, decimal commas": replaced(",", "\t", ".", ","),
	"bars":                 replaced(",", " | "),
	"padding":              replaced(",", " , "),
	"aligned":              replaced(",", "   "),
	"uneven tabs":          replaced(",0,", "\t\t0\t", ",", "\t"),
	"quoted names":         replaced("net weight", `"net weight"`, ",", " "),
	"all quoted":           `"` + strings.TrimSuffix(replaced(",", `","`, "\n", "\"\n\"", ".", ","), `"`),
	"trailing separator":   replaced("\n", ",\n"),
	"only rows trail":      replaced("5\n", "5,\n", "1\n", "1,\n"),
	"only header trails":   replaced("price", "price,"),
	"sep line":             "sep=;\n" + replaced(",", ";"),
	"title":                "Sales, third quarter\n\n" + clean + ",,\n\n",
	"title of equal width": "Sales, north, 2024\n\n" + clean,
	"padded title":         "Sales,,\n,,\n" + clean,
	"year as title":        "2024\n" + clean,
	"details":              "Exported,2024-01-02\nRows,3\n" + clean,
	"comments":             "# made by a tool\n# 1,2,3\n" + replaced("-1\n", "-1\n# remark\n"),
	"NumPy header":         "# " + clean,
	"empty rows":           replaced("\n", "\n \n,,\n"),
	"minus sign":           replaced("-", "−"),
	"exponents":            replaced("0.25", "2.5E-01", "3.5", "+.35D+01"),
	"money":                replaced("3.5", "$3.50", "-1", "($1.00)", "0.25", "25%"),
}

func TestSpellingsOfOneTable(t *testing.T) {
	var examples []example
	for name, content := range spellings {
		for _, options := range []opts{byName, last, {"target": "3"}, {"target": " PRICE"}} {
			examples = append(examples, example{name: name, content: content, options: options,
				want: cleanRows, columns: "größe,net weight"})
		}
	}
	run(t, examples)
}

func counted(rows int, index func(row int) int) (content, withIndex string) {
	content = ",x,price\n"
	for i := range rows {
		content += fmt.Sprintf("%d,1,2\n", index(i))
		withIndex += fmt.Sprintf("%d 1|2;", index(i))
	}
	return content, withIndex
}

func TestHeaders(t *testing.T) {
	lateGap, lateGapRows := counted(400, func(row int) int { return row + row/399 })
	run(t, []example{
		{name: "none", content: "1,2,3\n4,5,6\n", options: last, want: "1 2|3;4 5|6;"},
		{name: "none, with a title", content: "My data\n1,2,3\n4,5,6\n", options: last, want: "1 2|3;4 5|6;", note: "title"},
		{name: "none, with labels", content: "1,2,M\n4,5,B\n", options: opts{"target": 3.0, "positive": "M"}, want: "1 2|1;4 5|-1;"},
		{name: "none, first row incomplete", content: "NA,?,\n4,5,6\n", options: last, fails: with("d:1:1", "missing")},
		{name: "none, first row short", content: "1,2\n4,5,6\n7,8,9\n", options: last, fails: with("d:1:", "2 cells")},
		{name: "typo or header", content: "1.5,x,3\n4,5,6\n7,8,9\n", options: last, fails: with("d:1:2", "header=")},
		{name: "years", content: "y,2019,2020\n4,5,6\n", options: opts{"target": "2020"}, want: "4 5|6;", columns: "y,2019"},
		{name: "only years", content: "2019,2020\n4,5\n", options: opts{"target": "2020"}, want: "4|5;"},
		{name: "years beside names", content: "place,1990,1991,1992\nnorth,1,2,4\nsouth,3,5,6\n", options: opts{"target": 4.0, "drop": 1.0},
			want: "1 2|4;3 5|6;", columns: "1990,1991", note: "header=false"},
		{name: "uneven years, newest first", content: "2020,2015,2000\n1,2,4\n3,1,6\n", whole: true, want: "1 2 4;3 1 6;"},
		{name: "years below a title", content: "Sales,,\n,,\nplace,1990,1991\nnorth,1,2\n", options: opts{"drop": 1.0}, whole: true, want: "1 2;"},
		{name: "years above units", content: "place,1990,1991\n,kg,kg\nnorth,1,2\n", options: opts{"drop": 1.0}, whole: true, fails: with("units=1")},
		{name: "years and units", content: "place,1990,1991\n,kg,kg\nnorth,1,2\n", options: opts{"drop": 1.0, "units": 1.0}, whole: true, want: "1 2;"},
		{name: "two years", content: "place,1990,1991\nnorth,1,2\n", options: opts{"drop": 1.0}, whole: true, want: "1 2;"},
		{name: "years as data", content: "Ann,1950,1951\nBo,1931,2001\nCy,1902,1970\n", options: opts{"drop": 1.0}, whole: true,
			want: "1950 1951;1931 2001;1902 1970;"},
		{name: "areas as data", content: "1850,2100\n900,1500\n", whole: true, want: "1850 2100;900 1500;", note: "header=true"},
		{name: "wavelengths", content: "sample,400,410,420\na,0.1,0.3,0.2\nb,0.2,0.1,0.4\n", options: opts{"drop": 1.0}, whole: true,
			want: "0.1 0.3 0.2;0.2 0.1 0.4;"},
		{name: "steps as data", content: "a,1,2,3\nb,2,1,4\n", options: opts{"drop": 1.0}, whole: true, want: "1 2 3;2 1 4;", note: "header=true"},
		{name: "index saved thrice", content: ",Unnamed: 0.1,Unnamed: 0,x,price\n0,0,0,1,2\n1,1,1,3,4\n", options: byName, want: "1|2;3|4;", note: "Unnamed: 0.1"},
		{name: "readr's index", content: "\"\",...1,x,price\n1,1,1,2\n2,2,3,4\n", options: byName, want: "1|2;3|4;", note: "...1"},
		{name: "index of filtered rows", content: ",Unnamed: 0,x,price\n0,3,1,2\n1,8,3,4\n", options: byName, want: "3 1|2;8 3|4;", note: `drop=["Unnamed: 0"]`},
		{name: "Dask's index", content: "__null_dask_index__,x,price\n5,1,2\n0,3,4\n", options: byName, want: "1|2;3|4;", note: "index"},
		{name: "pandas' numbers", content: "0,1,2\n.4,.5,.6\n", whole: true, want: "0.4 0.5 0.6;", note: "header=false"},
		{name: "pandas' numbers and index", content: ",0,1\n0,4,5\n1,6,7\n", whole: true, want: "4 5;6 7;"},
		{name: "a range is data", content: "0,1,2\n3,4,5\n", whole: true, want: "0 1 2;3 4 5;"},
		{name: "forced", content: "1,2,3\n4,5,6\n", options: opts{"header": true}, whole: true, want: "4 5 6;", columns: "1,2,3"},
		{name: "denied", content: clean, options: opts{"header": false}, whole: true, fails: with("d:1:1", "größe")},
		{name: "too short", content: "a,b\n1,5,2,5\n3,5,4,5\n", options: last, fails: with("d:1:", "2 names", "decimal")},
		{name: "too short among spaces", content: "x price\n1 2 3\n4 5 6\n", options: byName, fails: with("d:1:", "2 names")},
		{name: "outvotes short rows", content: "a,b,c\n1,2,3\n4,5\n6,7\n", options: last, fails: with("d:3:", "2 cells")},
		{name: "last name empty", content: "x,price,\n1,2,3\n", options: byName, want: "1 3|2;", columns: "x,column 3"},
		{name: "odd quotes", content: "'% fat',“price”\n1,2\n", options: byName, want: "1|2;"},
		{name: "MATLAB comments", content: "% from a script\n% x price\n1 2\n", options: byName, want: "1|2;", columns: "x"},
		{name: "units", content: "a,b,price\nkg,cm,EUR\n1,2,3\n", options: last, fails: with("d:2:", "units")},
		{name: "repeated", content: clean + clean, options: last, fails: with("d:5:1", "repeated")},
		{name: "alone", content: "a,b,price\n", options: byName, fails: with("no rows")},
		{name: "empty file", options: byName, fails: with("no rows")},
		{name: "skip", content: "9 9 9\n\n1 2 3\n4 5 x\n", options: opts{"skip": 2.0, "target": 1.0}, fails: with("d:4:3")},
		{name: "skip all", content: clean, options: opts{"skip": 99.0}, fails: with("no rows")},
		{name: "pandas index", content: ",x,price\n0,1,2\n1,3,4\n", options: byName, want: "1|2;3|4;", note: "counts"},
		{name: "R index", content: "\"\",\"x\",\"price\"\n\"1\",1,2\n\"2\",3,4\n", options: byName, want: "1|2;3|4;"},
		{name: "R table", content: "\"x\" \"price\"\n\"1\" 1 2\n\"2\" 3 4\n", options: byName, want: "1|2;3|4;"},
		{name: "unnamed data", content: ",x,price\n7,1,2\n3,3,4\n", options: byName, want: "7 1|2;3 3|4;", note: "drop=[1]"},
		{name: "count that breaks late", content: lateGap, options: byName, want: lateGapRows, note: "drop=[1]"},
		{name: "named count", content: "t,price\n1,5\n2,6\n", options: byName, want: "1|5;2|6;"},
		{name: "margin", content: ",,x,price\n,,1,2\n,,3,4\n", options: byName, want: "1|2;3|4;"},
	})
}

func TestNumbersInTables(t *testing.T) {
	two := opts{"target": 2.0}
	run(t, []example{
		{name: "thousands commas", content: "a,b\n\"1,234\",2\n\"1,234,567.5\",3\n", options: two, want: "1234|2;1.2345675e+06|3;"},
		{name: "only thousands commas", content: "a,b\n\"1,234\",2\n", options: two, want: "1234|2;", note: "thousands"},
		{name: "thousands points", content: "a;b\n1.234;2\n1.234,5;3\n", options: two, want: "1234|2;1234.5|3;"},
		{name: "thousands spaces", content: "a\tb\n1 234,5\t2\n1\u00a0234\t1'000\n", options: two, want: "1234.5|2;1234|1000;"},
		{name: "three decimals", content: "a\tb\n1.234\t2\n", options: two, want: "1.234|2;"},
		{name: "three decimals after commas", content: "a;b\n1,234;2\n", options: two, want: "1.234|2;", note: "decimal"},
		{name: "ambiguous point", content: "a;b\n1;2\n1.234;2\n", options: two, fails: with("d:3:1", "ambiguous", "decimal=")},
		{name: "ambiguous comma", content: "a\tb\n1,234\t2\n", options: two, fails: with("d:2:1", "ambiguous")},
		{name: "settled", content: "a;b\n1.234;2\n", options: opts{"target": 2.0, "decimal": ","}, want: "1234|2;"},
		{name: "mixed marks", content: "a;b\n1,5;2\n2.5;2\n", options: two, fails: with("d:3:1", "decimal")},
		{name: "late comma", content: "a;b\n" + strings.Repeat("1;2\n", 400) + "0,5;2\n", options: two,
			want: strings.Repeat("1|2;", 400) + "0.5|2;"},
		{name: "one column or two", content: "price\n1,5\n2,25\n", whole: true, fails: with("d:1:", "decimal=")},
		{name: "one column of thousands", content: "price\n1,234.5\n2,345.5\n", whole: true, fails: with("d:1:", "1 name")},
		{name: "bare decimal commas", content: "a,b\n1,5,3\n2,5,4\n", options: two, fails: with("d:1:", "decimal=")},
		{name: "one column", content: "price\n1,5\n2,25\n", options: opts{"decimal": ","}, whole: true, want: "1.5;2.25;"},
		{name: "spaces are separators", content: "1 234\n5 678\n", whole: true, want: "1 234;5 678;"},
		{name: "truth", content: "a,b\nTrue,FALSE\n", options: two, want: "1|0;"},
		{name: "infinity", content: "a,b\n1,-inf\n", options: two, fails: with("d:2:2", "finite")},
		{name: "overflow", content: "a,b\n1,2\n1e999,2\n", options: two, fails: with("d:3:1", "finite")},
		{name: "hexadecimal", content: "a,b\n1,2\n0x10,2\n", options: two, fails: with("d:3:1", "text")},
		{name: "date", content: "when,b,c\n2024-01-02,2,3\n", options: two, fails: with("d:2:1", "date", `drop=["when"]`)},
		{name: "dotted date", content: "when;b\n1.2.2024;2\n", options: two, fails: with("d:2:1", "date")},
	})
}

func TestRowsOfTables(t *testing.T) {
	named := opts{"target": "price", "drop": []any{"name"}}
	run(t, []example{
		{name: "empty cell", content: replaced(",3,", ",,"), options: byName, fails: with("d:3:2", "net weight", `missing="drop"`)},
		{name: "empty last cell", content: replaced("-1", ""), options: byName, fails: with("d:3:3", "missing")},
		{name: "empty cell among tabs", content: replaced(",3,", "\t\t", ",", "\t"), options: byName, fails: with("d:3:2", "missing")},
		{name: "dropped", content: clean + "NA,1,1\n1,?,1\n1,1,NaN\n,1,1\n", options: opts{"target": "price", "missing": "drop"},
			want: cleanRows, note: "4 rows with a missing cell (rows 4, 5, 6, 7 of the data)"},
		{name: "several text columns", content: "id,a,city,day,y\n1,2,Oslo,2024-01-31,3\n", options: opts{"target": "y", "drop": "id"},
			fails: with("d:2:3", `drop=["id", "city", "day"]`)},
		{name: "all dropped", content: "a,b\n1,\n", options: opts{"target": 1.0, "missing": "drop"}, fails: with("every row")},
		{name: "text is not missing", content: clean + "NA,x,1\n", options: opts{"target": "price", "missing": "drop"}, fails: with("d:5:2")},
		{name: "missing in one column", content: "a\n1\n\"\"\n2\n", whole: true, fails: with("d:3:1", "missing")},
		{name: "short", content: clean + "1,2\n", options: byName, fails: with("d:5:", "2 cells")},
		{name: "long", content: clean + "1,2,3,4\n", options: byName, fails: with("d:5:", "4 cells")},
		{name: "first of two faults", content: clean + "x,1,1\n1,1,1\n1,y,1\n", options: byName, fails: with("d:5:1")},
		{name: "lines under CR", content: replaced("\n", "\r", "0.5", "x"), options: byName, fails: with("d:4:3")},
		{name: "line ends in quotes", content: "name,x,price\n\"a\n1,2,3\n4,5,6\n\"\"b\"\"\",1,2\n5\" nail,3,4\n", options: named, want: "1|2;3|4;"},
		{name: "line after quoted line ends", content: "name,x,price\n\"a\n\nb\",1,2\nc,x,4\nd,1,1\n", options: named, fails: with("d:5:2")},
		{name: "open quote", content: "name,x,price\na,1,2\n\"b,3,4\nc,5,6\n\"d\",7,8\n", options: named, fails: with("d:3:", "quote")},
		{name: "hash in a name", content: "name,x,price\n#1,1,2\n", options: named, want: "1|2;"},
		{name: "spreadsheet error", content: clean + "#DIV/0!,1,1\n", options: byName, fails: with("d:5:1", "formula")},
		{name: "total", content: "name,x,price\na,1,2\nTotal,1,2\n", options: named, fails: with("d:3:1", "sum")},
		{name: "numbers in names", content: "name,x,price\nAt 10001 1234 Elm,1,2\nAt 20002 4321 Oak,3,4\n", options: named, want: "1|2;3|4;"},
		{name: "aligned words", content: "1  2  ford torino 500\n3  4  fiat\n5  6  amc hornet\n",
			options: opts{"target": 1.0, "drop": 3.0}, want: "2|1;4|3;6|5;"},
		{name: "time of day", content: "x,when,price\n1,2024-01-01 09:30,2\n", options: opts{"target": "price", "drop": "when"}, want: "1|2;"},
		{name: "time of day last", content: "1,2,2024-01-01 19:30\n3,4,2024-01-02 10:15\n", options: opts{"drop": 3.0}, whole: true, want: "1 2;3 4;"},
		{name: "time of day after a word", content: "1;2;Mon 9:30\n3;4;Tue 9:45\n", options: opts{"drop": 3.0}, whole: true, want: "1 2;3 4;"},
		{name: "time of day after numbers", content: "1,2 10:30\n3,4 10:45\n", options: opts{"target": 1.0, "separator": ","}, fails: with("d:1:2", "text")},
		{name: "Stata and SPSS", content: clean + "#NULL!,1,1\n1,.a,1\n1,1,.Z\n", options: opts{"target": "price", "missing": "drop"}, want: cleanRows},
		{name: "times are not LIBSVM", content: "price at x\n1 10:30 2\n", options: opts{"target": 1.0, "drop": "at"}, want: "2|1;"},
	})
}

func TestOptions(t *testing.T) {
	const labelled = "x,kind\n1,cat\n2,dog\n3,cat\n4,None\n"
	run(t, []example{
		{name: "no target", content: clean, fails: with("target=", `"net weight"`)},
		{name: "misspelt target", content: clean, options: opts{"target": "prize"}, fails: with(`"prize"`, `Did you mean "price"`)},
		{name: "spacing", content: clean, options: opts{"target": "Net_Weight"}, want: "1.5 3.5|0;0.25 -1|3;2 0.5|1.5;"},
		{name: "two of a name", content: "a,a,b\n1,2,3\n", options: opts{"target": "a"}, fails: with("ambiguous")},
		{name: "exact name first", content: "a,A\n1,2\n", options: opts{"target": "A"}, want: "1|2;"},
		{name: "past the end", content: clean, options: opts{"target": 4.0}, fails: with("column 4", "3 columns")},
		{name: "position 0", content: clean, options: opts{"target": 0.0}, fails: with("from 1")},
		{name: "name without header", content: "1,2\n3,4\n", options: byName, fails: with("no column names")},
		{name: "columns in order", content: clean, options: opts{"columns": []any{3.0, "größe"}}, whole: true,
			want: "3.5 1.5;-1 0.25;0.5 2;", columns: "price,größe"},
		{name: "dropped target", content: clean, options: opts{"target": 3.0, "drop": "price"}, fails: with("both")},
		{name: "nothing left", content: "1\n2\n", options: opts{"target": 1.0}, fails: with("no column")},
		{name: "misspelt option", content: clean, options: opts{"seperator": ","}, fails: with(`"separator"`)},
		{name: "wrong type", content: clean, options: opts{"skip": "many"}, fails: with("skip=", "many")},
		{name: "other format's option", content: clean, options: opts{"base": 0.0}, fails: with("base=", "csv")},
		{name: "unknown format", content: clean, options: opts{"format": "cvs"}, fails: with(`Did you mean "csv"`)},
		{name: "wrong format", content: clean, options: opts{"format": "npy"}, fails: with("not in npy")},
		{name: "separator", content: "1:2\n3:4\n", options: opts{"separator": ":"}, whole: true, want: "1 2;3 4;"},
		{name: "positive", content: labelled, options: opts{"target": "kind", "positive": "dog"}, want: "1|-1;2|1;3|-1;4|-1;"},
		{name: "positive by value", content: "x,y\n1,1.0\n2,0\n", options: opts{"target": "y", "positive": "1"}, want: "1|1;2|-1;"},
		{name: "label in two cases", content: "x,y\n1,yes\n2,Yes\n", options: opts{"target": "y", "positive": "yes"}, want: "1|1;2|-1;", note: `"Yes"`},
		{name: "labels alone", content: "kind\ncat\ndog\ncat\ndog\n", options: opts{"positive": "dog"}, whole: true, want: "-1;1;-1;1;"},
		{name: "text target", content: labelled, options: opts{"target": "kind"}, fails: with("d:2:2", `positive="cat"`)},
		{name: "absent label", content: labelled, options: opts{"target": "kind", "positive": "Dog"}, fails: with(`"None", "cat", "dog"`)},
		{name: "scoring without the label", content: "x,y\n1,a\n", options: opts{"target": "y", "positive": "b"}, scoring: true, want: "1|-1;"},
		{name: "scoring without a target", content: "x,z\n1,2\n", scoring: true, want: "1 2;",
			options: opts{"target": "y", "positive": "b", "drop": "id", "cols": 2.0}},
	})
}
