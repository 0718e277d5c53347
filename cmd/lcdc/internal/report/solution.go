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
	longestLabel = 48
)

// entry is one number of a solution.
type entry struct {
	variable, index int
	size            float64
}

func (e entry) label(variables resultfile.Variables) string {
	return printable.Shorten(printable.Line(variables[e.variable].Label(e.index)), longestLabel)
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

func solutionSection(variables resultfile.Variables) page.Section {
	section, _ := listEntries(variables)
	return section
}

// estimateSection is the solution with its standard errors, if it has them.
func estimateSection(result *resultfile.Result) page.Section {
	section, entries := listEntries(result.Variables)
	if result.StandardErrors == nil || section.Table == nil {
		return section
	}
	section.Table.Header = append(section.Table.Header, "standard error", "95% interval")
	for k, e := range entries {
		standardError, lower, upper := result.Uncertainty(e.variable, e.index)
		section.Table.Rows[k] = append(section.Table.Rows[k], fmt.Sprintf("%.4g", standardError), fmt.Sprintf("%.4g to %.4g", lower, upper))
	}
	section.Remarks = append(section.Remarks, "The standard errors are of the "+result.Covariance+" kind, and the intervals take the estimates to be normal.")
	return section
}

func listEntries(variables resultfile.Variables) (page.Section, []entry) {
	section, entries := page.Section{Title: "Solution"}, entriesOf(variables)
	if total := len(entries); total > mostEntries {
		entries = largestFirst(entries)
		remark := fmt.Sprintf("Of the %d entries, %d are not 0.", total, len(entries))
		if len(entries) > mostEntries {
			entries, remark = entries[:mostEntries], remark+fmt.Sprintf(" These are the %d largest; --out gives all.", mostEntries)
		}
		section.Remarks = []string{remark}
	}
	if len(entries) > 0 {
		section.Table = entryTable(variables, entries)
	}
	return section, entries
}

func entryTable(variables resultfile.Variables, entries []entry) *page.Table {
	table := &page.Table{Header: []string{"variable", "value"}, FirstNumber: 1}
	largest := slices.MaxFunc(entries, func(a, b entry) int { return cmp.Compare(a.size, b.size) }).size
	for _, e := range entries {
		table.Rows = append(table.Rows, []string{e.label(variables), fmt.Sprintf("%.7g", e.value(variables))})
		table.Bars = append(table.Bars, e.value(variables)/cmp.Or(largest, 1))
	}
	return table
}
