package report

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/internal/page"
)

const (
	mostPaths = 200
	pathWidth = 640
)

// OfSweep returns the report of a sweep with at least one result, for the problem at the
// sweep's first value.
func OfSweep(problem Problem, sweep *resultfile.Sweep) *page.Page {
	problem.Parameters = maps.Clone(problem.Parameters)
	delete(problem.Parameters, sweep.Parameter)
	return &page.Page{
		Title: problem.Name, Subtitle: "A path of solutions along " + sweep.Parameter,
		Headlines: sweepHeadlines(sweep), Notes: sweepNotes(sweep),
		Sections: slices.Concat([]page.Section{problem.statement()}, frontierSections(sweep), []page.Section{
			pathSection(sweep), {Title: "Solves", Table: sweepTable(sweep)},
			problem.derivation(fmt.Sprintf("This is for %s = %.6g.", sweep.Parameter, sweep.Values[0])),
		}),
	}
}

func sweepHeadlines(sweep *resultfile.Sweep) []page.Fact {
	solved, iterations, seconds := 0, 0, 0.0
	for _, r := range sweep.Results {
		if r.Status.Solved() {
			solved++
		}
		iterations, seconds = iterations+r.Iterations, seconds+r.Seconds.Compile+r.Seconds.Solve
	}
	return []page.Fact{
		{Name: sweep.Parameter, Value: fmt.Sprintf("%.6g to %.6g", sweep.Values[0], sweep.Values[len(sweep.Values)-1])},
		{Name: "solved", Value: fmt.Sprintf("%d of %d", solved, len(sweep.Results))},
		{Name: "iterations", Value: strconv.Itoa(iterations)},
		{Name: "seconds to solve", Value: fmt.Sprintf("%.4f", seconds)},
	}
}

func sweepNotes(sweep *resultfile.Sweep) (notes []string) {
	for _, r := range sweep.Results {
		for _, note := range notesOf(r) {
			if !slices.Contains(notes, note) {
				notes = append(notes, note)
			}
		}
	}
	return notes
}

func sweepTable(sweep *resultfile.Sweep) *page.Table {
	header, rows := sweep.ConstraintColumns()
	table := &page.Table{Header: append([]string{sweep.Parameter, "status", "objective", "proven gap", "iterations", "nonzeros"}, header...), FirstNumber: 2}
	for k, r := range sweep.Results {
		table.Rows = append(table.Rows, append([]string{
			fmt.Sprintf("%.6g", sweep.Values[k]), string(r.Status), r.ObjectiveText(), r.GapText(),
			strconv.Itoa(r.Iterations), strconv.Itoa(nonzeros(r.Variables)),
		}, rows[k]...))
	}
	return table
}

func nonzeros(variables resultfile.Variables) (count int) {
	for _, variable := range variables {
		for _, value := range variable.Values {
			if value != 0 {
				count++
			}
		}
	}
	return count
}

// pathSection plots the solved points alone, since one that ran away would flatten the rest.
func pathSection(sweep *resultfile.Sweep) page.Section {
	var values []float64
	var solutions []resultfile.Variables
	for k, r := range sweep.Results {
		if r.Status.Solved() {
			values, solutions = append(values, math.Abs(sweep.Values[k])), append(solutions, r.Variables)
		}
	}
	section := page.Section{Title: "Coefficients along the path"}
	if len(solutions) == 0 {
		section.Remarks = []string{"No value was solved."}
		return section
	}
	chart := page.Chart{X: page.Axis{Label: sweep.Parameter, Scale: page.Logarithmic}, Y: page.Axis{Label: "coefficient", Scale: page.Linear}, Width: pathWidth}
	if sweep.Values[0] < 0 {
		chart.X.Label = "−" + sweep.Parameter
	}
	entries := largestFirst(entriesOf(solutions...))
	chart.Lines = pathLines(entries[:min(len(entries), mostPaths)], values, solutions)
	section.Charts, section.Remarks = []page.Chart{chart}, pathRemarks(len(entries), len(sweep.Results)-len(solutions))
	return section
}

// pathLines names the largest entries, and lists them last so that they are drawn on top.
func pathLines(entries []entry, values []float64, solutions []resultfile.Variables) []page.Line {
	var named, unnamed []page.Line
	for rank, e := range entries {
		points := make([]page.Point, len(values))
		for k, value := range values {
			points[k] = page.Point{X: value, Y: e.value(solutions[k])}
		}
		if rank < len(page.Palette) {
			named = append(named, page.Line{Name: e.label(solutions[0]), Color: page.Palette[rank], Points: points})
		} else {
			unnamed = append(unnamed, page.Line{Color: page.PaleGrey, Points: points})
		}
	}
	return append(unnamed, named...)
}

func pathRemarks(entries, unsolved int) (remarks []string) {
	switch {
	case entries == 0:
		remarks = append(remarks, "Every coefficient is 0 along the whole path.")
	case entries > len(page.Palette):
		remarks = append(remarks, fmt.Sprintf("Of the %d coefficients that leave 0, the %d largest are named and the next %d are grey.",
			entries, len(page.Palette), min(entries, mostPaths)-len(page.Palette)))
	}
	if unsolved > 0 {
		remarks = append(remarks, "Values that were not solved are left out.")
	}
	return remarks
}
