package compare

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/page"
	"github.com/local-curvature/lcdc/solver"
)

// Errors are drawn from this share of the tolerance, since f* is not known better, and up to
// this multiple of the starting error, so that a diverging method does not flatten the rest.
const lowestDrawn, highestDrawn = 1e-4, 1e6

// methodColors keeps each method's colour the same in all charts.
var methodColors = map[solver.Method]page.Color{
	solver.Auto: page.Ink, solver.LCD1: page.Palette[2], solver.LCD2: page.Palette[0], solver.LCD3: page.Palette[3],
	solver.GD: page.Palette[4], solver.Polyak: page.Palette[1],
}

// Charts plots the methods' errors against iterations, and against time.
func (c *Comparison) Charts() []page.Chart {
	var traces []page.Trace
	for _, run := range c.Runs {
		// lcd3 and gd often lie exactly on lcd2 and lcd1, which show between the dashes.
		dashed := slices.Contains([]solver.Method{solver.LCD3, solver.GD}, run.Method)
		t := page.Trace{Line: page.Line{Name: string(run.Method), Color: methodColors[run.Method], Dashed: dashed}}
		for _, at := range run.Trace {
			t.Add(at.Iteration, at.Seconds, max(min(at.Error, highestDrawn*run.Trace[0].Error), lowestDrawn*c.Tolerance))
		}
		traces = append(traces, t)
	}
	return page.ConvergenceCharts(c.ErrorName(), traces...)
}
