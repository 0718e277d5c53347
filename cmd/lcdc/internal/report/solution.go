package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/internal/page"
	"github.com/local-curvature/lcdc/internal/printable"
)

const (
	mostEntries  = 60
	longestLabel = 72
)

// entry is one number of a solution.
type entry struct {
	variable, index int
	size            float64
}

func (e entry) label(variables resultfile.Variables) string {
	return shortLabel(variables[e.variable].Label(e.index))
}

func (e entry) value(variables resultfile.Variables) float64 {
	return variables[e.variable].Values[e.index]
}

// entriesOf lists the entries in their order, each with its largest magnitude in any solution.
func entriesOf(solutions ...resultfile.Variables) (entries []entry) {
	for v, variable := range solutions[0] {
		for i := range variable.Values {
			e := entry{variable: v, index: i}
			for _, solution := range solutions {
				e.size = max(e.size, math.Abs(e.value(solution)))
			}
			entries = append(entries, e)
		}
	}
	return entries
}

// largestFirst sorts the entries, and drops those that are 0.
func largestFirst(entries []entry) []entry {
	entries = slices.DeleteFunc(entries, func(e entry) bool { return e.size == 0 })
	slices.SortStableFunc(entries, func(a, b entry) int { return cmp.Compare(b.size, a.size) })
	return entries
}

// listPart lists the entries of some variables with bars, or with their intervals. Of many it lists the largest.
func listPart(result *resultfile.Result, places ...int) (part page.Section) {
	var entries []entry
	for _, place := range places {
		for i, value := range result.Variables[place].Values {
			entries = append(entries, entry{place, i, math.Abs(value)})
		}
	}
	if total := len(entries); total > mostEntries {
		entries = largestFirst(entries)
		remark := fmt.Sprintf("Of the %d entries, %d are not 0.", total, len(entries))
		if len(entries) > mostEntries {
			entries = entries[:mostEntries]
			remark += fmt.Sprintf(" These are the %d largest; --out gives all.", mostEntries)
		}
		part.Remarks = []string{remark}
	}
	if len(entries) > 0 {
		part.Table = entryTable(result, entries)
	}
	return part
}

func entryTable(result *resultfile.Result, entries []entry) *page.Table {
	table := &page.Table{Header: []string{"variable", "value"}, FirstNumber: 1}
	if result.StandardErrors != nil {
		table.Header = append(table.Header, "standard error", "95% interval")
	}
	for _, e := range entries {
		bar := page.Bar{Value: e.value(result.Variables)}
		cells := []string{e.label(result.Variables), valueText(bar.Value)}
		if result.StandardErrors != nil {
			var standardError float64
			standardError, bar.Low, bar.High = result.Uncertainty(e.variable, e.index)
			cells = append(cells, fmt.Sprintf("%.4g", standardError), fmt.Sprintf("%.4g to %.4g", bar.Low, bar.High))
		}
		table.Rows, table.Bars = append(table.Rows, cells), append(table.Bars, bar)
	}
	if len(entries) == 1 && result.StandardErrors == nil {
		table.Bars = []page.Bar{{}} // one bar compares nothing
	}
	return table
}

func shortLabel(label string) string { return printable.Shorten(printable.Line(label), longestLabel) }
