package report

import (
	"fmt"
	"slices"

	"github.com/local-curvature/lcdc/internal/compare"
	"github.com/local-curvature/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/solver"
)

// Errors are drawn from this share of the tolerance, since f* is not known better, and up to
// this multiple of the starting error, so that a diverging method does not flatten the rest.
const lowestDrawn, highestDrawn = 1e-4, 1e6

// methodColors keeps each method's colour the same in all charts.
var methodColors = map[solver.Method]Color{
	solver.Auto: ink, solver.LCD1: palette[2], solver.LCD2: palette[0], solver.LCD3: palette[3],
	solver.GD: palette[4], solver.Polyak: palette[1],
}

// OfComparison returns the report of a comparison, given the variables of its optimum.
func OfComparison(problem Problem, c *compare.Comparison, optimum resultfile.Variables) *Page {
	header, rows := c.Table()
	methods := Section{
		Title: "Methods", Charts: ComparisonCharts(c), Table: &Table{Header: header, Rows: rows, FirstNumber: 2},
		Remarks: []string{c.Conditions()},
	}
	return &Page{
		Title: problem.Name, Subtitle: "A comparison of methods",
		Headlines: []Fact{
			{"optimum f*", fmt.Sprintf("%.12g", c.Optimum.Objective)},
			{"its proven gap", gapText(resultfile.Number(c.Optimum.Gap))},
			{"tolerance", fmt.Sprint(c.Tolerance)},
		},
		Notes:    c.Notes(),
		Sections: []Section{problem.statement(), methods, solutionSection(optimum), problem.derivation()},
	}
}

// ComparisonCharts plots the methods' errors against iterations, and against time.
func ComparisonCharts(c *compare.Comparison) []Chart {
	var traces []trace
	for _, run := range c.Runs {
		// lcd3 and gd often lie exactly on lcd2 and lcd1, which show between the dashes.
		dashed := slices.Contains([]solver.Method{solver.LCD3, solver.GD}, run.Method)
		t := trace{Line: Line{Name: string(run.Method), Color: methodColors[run.Method], Dashed: dashed}}
		for _, at := range run.Trace {
			t.add(at.Iteration, at.Seconds, max(min(at.Error, highestDrawn*run.Trace[0].Error), lowestDrawn*c.Tolerance))
		}
		traces = append(traces, t)
	}
	return convergenceCharts(c.ErrorName(), traces...)
}
