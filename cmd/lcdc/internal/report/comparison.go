package report

import (
	"fmt"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/internal/compare"
	"github.com/local-curvature/lcdc/internal/page"
)

// OfComparison returns the report of a comparison, given the variables of its optimum.
func OfComparison(problem Problem, c *compare.Comparison, optimum resultfile.Variables) *page.Page {
	header, rows := c.Table()
	methods := page.Section{
		Title: "Methods", Charts: c.Charts(), Table: &page.Table{Header: header, Rows: rows, FirstNumber: 2},
		Remarks: []string{c.Conditions()},
	}
	return &page.Page{
		Title: problem.Name, Subtitle: "A comparison of methods",
		Headlines: []page.Fact{
			{Name: "optimum f*", Value: fmt.Sprintf("%.12g", c.Optimum.Objective)},
			{Name: "its proven gap", Value: gapText(resultfile.Number(c.Optimum.Gap))},
			{Name: "tolerance", Value: fmt.Sprint(c.Tolerance)},
		},
		Notes:    c.Notes(),
		Sections: []page.Section{methods, solutionSection(optimum), problem.statement(), problem.derivation()},
	}
}
