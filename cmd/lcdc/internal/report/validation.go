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

// OfValidation returns the report of a cross-validation with at least one score.
func OfValidation(problem Problem, v *resultfile.Validation) *page.Page {
	rows := v.Table()
	scores := page.Section{Title: "Scores on held-out rows", Code: v.Score, Table: &page.Table{Header: rows[0], Rows: rows[1:]},
		Remarks: []string{"Lower is better. Each score is the mean over the folds, and a bar is one standard error to each side."}}
	report := &page.Page{Title: problem.Name, Subtitle: "A cross-validation", Notes: v.Notes, Headlines: []page.Fact{{Name: "folds", Value: strconv.Itoa(v.Folds)}}}
	if v.Parameter != "" {
		problem.Parameters = maps.Clone(problem.Parameters)
		delete(problem.Parameters, v.Parameter)
		scores.Charts, report.Subtitle = []page.Chart{scoreChart(v)}, report.Subtitle+" along "+v.Parameter
		report.Headlines = append(report.Headlines, page.Fact{Name: "best", Value: fmt.Sprintf("%.6g", *v.Best)}, page.Fact{Name: "one_se", Value: fmt.Sprintf("%.6g", *v.OneSE)})
	}
	report.Headlines = append(report.Headlines, page.Fact{Name: "least score", Value: fmt.Sprintf("%.6g", slices.Min(v.Mean))})
	report.Sections = []page.Section{problem.statement(), scores}
	if v.Result != nil {
		solution := solutionSection(v.Result.Variables)
		solution.Title = "The fit to all rows"
		solution.Facts = []page.Fact{{Name: "status", Value: string(v.Result.Status)}, {Name: "objective", Value: v.Result.ObjectiveText()}}
		if v.Parameter != "" {
			solution.Facts = append(solution.Facts, page.Fact{Name: v.Parameter, Value: fmt.Sprintf("%.6g", v.Result.Flags.Set[v.Parameter])})
		}
		report.Sections, report.Notes = append(report.Sections, solution), slices.Concat(v.Notes, notesOf(v.Result))
	}
	return report
}

func scoreChart(v *resultfile.Validation) page.Chart {
	chart := page.Chart{X: page.Axis{Label: v.Parameter, Scale: page.Logarithmic}, Y: page.Axis{Label: "score", Scale: page.Linear}, Width: pathWidth}
	if v.Values[0] < 0 {
		chart.X.Label = "−" + v.Parameter
	}
	scores, lowest, highest := page.Line{Color: page.Palette[0]}, math.Inf(1), math.Inf(-1)
	for k, value := range v.Values {
		p := page.Point{X: math.Abs(value), Y: float64(v.Mean[k])}
		if v.Folds > 1 {
			p.Error = float64(v.StandardError[k])
		}
		scores.Points, lowest, highest = append(scores.Points, p), min(lowest, p.Y-p.Error), max(highest, p.Y+p.Error)
	}
	upright := func(name string, value float64, color page.Color) page.Line {
		return page.Line{Name: name, Color: color, Dashed: true, Points: []page.Point{{X: math.Abs(value), Y: lowest}, {X: math.Abs(value), Y: highest}}}
	}
	chart.Lines = []page.Line{upright("best", *v.Best, page.Palette[1]), upright("one_se", *v.OneSE, page.Palette[2]), scores}
	return chart
}
