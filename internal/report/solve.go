package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/local-curvature/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/solver"
)

// OfSolve returns the report of one solve.
func OfSolve(problem Problem, result *resultfile.Result, iterates []solver.Iterate) *Page {
	page := &Page{
		Title: problem.Name, Subtitle: "A solve by the method " + string(result.Method),
		Headlines: []Fact{
			{"status", string(result.Status)},
			{"objective", fmt.Sprintf("%.12g", result.Objective)},
			{"proven gap", gapText(result.Gap)},
			{"iterations", strconv.Itoa(result.Iterations)},
			{"seconds to solve", fmt.Sprintf("%.4f", result.Seconds.Compile+result.Seconds.Solve)},
		},
		Notes: notesOf(result),
		Sections: slices.Concat([]Section{problem.statement(), progressSection(result, iterates), estimateSection(result)},
			constraintSections(result), []Section{problem.derivation()}),
	}
	if result.Standings != nil {
		page.Headlines = slices.Insert(page.Headlines, 3, Fact{"violation", result.ViolationText()})
	}
	return page
}

func gapText(gap resultfile.Number) string {
	if math.IsInf(float64(gap), 1) {
		return "none"
	}
	return fmt.Sprintf("%.2g", gap)
}

func notesOf(result *resultfile.Result) (notes []string) {
	for _, plugin := range result.Assumes {
		notes = append(notes, "A proof holds if the claims of the plugin "+plugin+" do.")
	}
	return append(notes, result.Notes...)
}

func progressSection(result *resultfile.Result, iterates []solver.Iterate) Section {
	section := Section{Title: "Convergence"}
	if len(iterates) < 2 {
		section.Remarks = []string{"The solve took no step."}
		return section
	}
	distance, gap := trace{Line: Line{Name: "error", Color: palette[0]}}, trace{Line: Line{Name: "proven gap", Color: palette[1], Dashed: true}}
	for _, at := range iterates {
		// The best point would lie at 0, which a logarithmic axis does not have.
		if size := math.Abs(at.Objective - float64(result.Objective)); size > 0 {
			distance.add(at.Iteration, at.Elapsed.Seconds(), size)
		}
		gap.add(at.Iteration, at.Elapsed.Seconds(), at.Gap)
	}
	section.Charts = convergenceCharts("objective error", distance, gap)
	section.Remarks = []string{"The error is the distance from the best objective found. The proven gap, where there is one, bounds the distance from the optimum."}
	return section
}
