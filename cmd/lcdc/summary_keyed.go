package main

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/internal/printable"
)

// A pivot table is shown if it fits a terminal of this size.
const pivotLines, pivotWidth = 40, 120

// pivotText is empty for a variable that is short enough to list, or too large for a table.
func pivotText(v resultfile.Variable) string {
	if len(v.Values) <= longestListed || len(v.Values) > pivotLines*pivotWidth {
		return ""
	}
	p := v.Pivot()
	if p == nil || len(p.Rows) > pivotLines {
		return ""
	}
	var rows [][]string
	for i, keys := range p.Rows {
		cells := oneLineEach(keys)
		for _, value := range p.Row(i) {
			cells = append(cells, resultfile.PivotCell(value))
		}
		rows = append(rows, cells)
	}
	table := tableText(oneLineEach(slices.Concat(p.KeyColumns, p.Columns)), rows)
	for line := range strings.Lines(table) {
		if utf8.RuneCountInString(line) > pivotWidth {
			return ""
		}
	}
	return v.Name + ", by " + printable.Line(p.LastKey) + ":\n" + table
}

func oneLineEach(texts []string) (lines []string) {
	for _, text := range texts {
		lines = append(lines, printable.Line(text))
	}
	return lines
}

// listedByKey keeps the order of the keys as long as all entries that are not 0 fit.
func listedByKey(v resultfile.Variable) (listed []int) {
	if v.RowKeys == nil || len(v.Values) <= longestListed || nonzeros(v.Values) > longestListed {
		return listedEntries(v.Values)
	}
	for i, value := range v.Values {
		if value != 0 {
			listed = append(listed, i)
		}
	}
	return listed
}

// fullOutputs names the flags that give what a shortened list leaves out.
func fullOutputs(r *resultfile.Result) string {
	if len(r.Keys) > 0 {
		return "--tables, --json and --out"
	}
	return "--json and --out"
}
