package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/internal/page"
	"github.com/local-curvature/lcdc/solver"
)

// OfSolve returns the report of one solve.
func OfSolve(problem Problem, result *resultfile.Result, iterates []solver.Iterate) *page.Page {
	report := &page.Page{
		Title: problem.Name, Subtitle: "A solve by the method " + string(result.Method),
		Headlines: []page.Fact{
			{Name: "status", Value: string(result.Status)},
			{Name: "objective", Value: result.ObjectiveText()},
			{Name: "proven gap", Value: result.GapText()},
			{Name: "iterations", Value: strconv.Itoa(result.Iterations)},
			{Name: "seconds to solve", Value: fmt.Sprintf("%.4f", result.Seconds.Compile+result.Seconds.Solve)},
		},
		Notes: notesOf(result),
	}
	if result.HasNoAnswer() {
		report.Headlines = slices.Delete(report.Headlines, 1, 3)
		report.Sections = append(certificateSections(result), problem.statement(), problem.derivation())
		return report
	}
	if result.Standings != nil {
		report.Headlines = slices.Insert(report.Headlines, 3, page.Fact{Name: "violation", Value: result.ViolationText()})
	}
	report.Sections = append(answerSections(result), problem.statement(), progressSection(result, iterates), problem.derivation())
	return report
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
	return slices.Concat(notes, resultfile.ProofRemarks(result), result.Notes)
}

func progressSection(result *resultfile.Result, iterates []solver.Iterate) page.Section {
	section := page.Section{Title: "Convergence"}
	if len(iterates) < 2 {
		section.Remarks = []string{"The solve took no step."}
		return section
	}
	distance, gap := page.Trace{Line: page.Line{Name: "error", Color: page.Palette[0]}}, page.Trace{Line: page.Line{Name: "proven gap", Color: page.Palette[1], Dashed: true}}
	for _, at := range iterates {
		// The best point would lie at 0, which a logarithmic axis does not have.
		if size := math.Abs(at.Objective - float64(result.Objective)); size > 0 {
			distance.Add(at.Iteration, at.Elapsed.Seconds(), size)
		}
		gap.Add(at.Iteration, at.Elapsed.Seconds(), at.Gap)
	}
	section.Charts = page.ConvergenceCharts("objective error", distance, gap)
	section.Remarks = []string{"The error is the distance from the best objective found. The proven gap, where there is one, bounds how much better the optimum can be."}
	return section
}
