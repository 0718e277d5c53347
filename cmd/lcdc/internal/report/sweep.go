package report

import (
	"fmt"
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
// sweep's first point.
func OfSweep(problem Problem, sweep *resultfile.Sweep) *page.Page {
	problem = problem.withoutSwept(sweep.Grid)
	subtitle := "A path of solutions along "
	if len(sweep.Grid) > 1 {
		subtitle = "A grid of solutions over "
	}
	return &page.Page{
		Title: problem.Name, Subtitle: subtitle + sweptNames(sweep.Grid),
		Headlines: sweepHeadlines(sweep), Notes: sweepNotes(sweep),
		Sections: slices.Concat(frontierSections(sweep), []page.Section{
			pathSection(sweep), {Title: "Solves", Table: sweepTable(sweep)}, problem.statement(),
			problem.derivation("This is for " + sweep.Grid.Describe(0) + "."),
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
	var ranges []page.Fact
	for _, axis := range sweep.Grid {
		ranges = append(ranges, page.Fact{Name: axis.Name, Value: axis.Text(slices.Min(axis.Values)) + " to " + axis.Text(slices.Max(axis.Values))})
	}
	return append(ranges, []page.Fact{
		{Name: "solved", Value: fmt.Sprintf("%d of %d", solved, len(sweep.Results))},
		{Name: "iterations", Value: strconv.Itoa(iterations)},
		{Name: "seconds to solve", Value: fmt.Sprintf("%.4f", seconds)},
	}...)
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
	header = slices.Concat(sweep.Grid.Names(), []string{"status", "objective", "proven gap", "iterations", "nonzeros"}, header)
	table := &page.Table{Header: header, FirstNumber: len(sweep.Grid) + 1}
	for k, r := range sweep.Results {
		table.Rows = append(table.Rows, slices.Concat(sweep.Grid.Cells(k), []string{
			string(r.Status), r.ObjectiveText(), r.GapText(),
			strconv.Itoa(r.Iterations), strconv.Itoa(nonzeros(r.Variables)),
		}, rows[k]))
	}
	return table
}

func nonzeros(variables resultfile.Variables) (count int) {
	for _, variable := range variables {
		count += countNonzero(variable.Values)
	}
	return count
}

// pathSection plots the solved points alone, since one that ran away would flatten the rest.
func pathSection(sweep *resultfile.Sweep) page.Section {
	var solutions []resultfile.Variables
	for _, r := range sweep.Results {
		if r.Status.Solved() {
			solutions = append(solutions, r.Variables)
		}
	}
	section := page.Section{Title: "Coefficients along the path"}
	if len(solutions) == 0 {
		section.Remarks = []string{"No value was solved."}
		return section
	}
	along, entries := fittingAbscissa(sweep.Grid), largestFirst(entriesOf(solutions...))
	lines, remarks := along.lines(len(sweep.Results), mostPanels)
	for _, line := range lines {
		places, solutions := solvedAlong(sweep, along, line.Points)
		if len(places) == 0 {
			continue
		}
		chart := page.Chart{Title: line.Label, X: along.Axis, Y: page.Axis{Label: "coefficient", Scale: page.Linear}}
		if len(lines) == 1 {
			chart.Width = pathWidth
		}
		chart.Lines = pathLines(entries[:min(len(entries), mostPaths)], places, solutions)
		section.Charts = append(section.Charts, chart)
	}
	section.Remarks = append(remarks, pathRemarks(len(entries), len(sweep.Results)-len(solutions))...)
	return section
}

// solvedAlong returns the places and the solutions of the solved ones among some points.
func solvedAlong(sweep *resultfile.Sweep, along abscissa, points []int) (places []float64, solutions []resultfile.Variables) {
	for _, k := range points {
		if r := sweep.Results[k]; r.Status.Solved() {
			places, solutions = append(places, along.at(k)), append(solutions, r.Variables)
		}
	}
	return places, solutions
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
