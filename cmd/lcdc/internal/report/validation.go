package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/internal/page"
)

// OfValidation returns the report of a cross-validation with at least one score.
func OfValidation(problem Problem, v *resultfile.Validation) *page.Page {
	rows := v.Table()
	scores := page.Section{Title: "Scores on held-out rows", Code: v.Score, Table: &page.Table{Header: rows[0], Rows: rows[1:]},
		Remarks: []string{"Lower is better. Each score is the mean over the folds, and a bar is one standard error to each side."}}
	report := &page.Page{Title: problem.Name, Subtitle: "A cross-validation", Notes: v.Notes, Headlines: []page.Fact{{Name: "folds", Value: strconv.Itoa(v.Folds)}}}
	if len(v.Grid) > 0 {
		problem = problem.withoutSwept(v.Grid)
		chart, remarks := scoreChart(v)
		scores.Charts, scores.Remarks = []page.Chart{chart}, append(scores.Remarks, remarks...)
		report.Subtitle += " along " + sweptNames(v.Grid)
		report.Headlines = append(report.Headlines,
			page.Fact{Name: "best", Value: strings.Join(v.Grid.Cells(v.BestAt), ", ")},
			page.Fact{Name: "one_se", Value: strings.Join(v.Grid.Cells(v.OneSEAt), ", ")})
	}
	report.Headlines = append(report.Headlines, page.Fact{Name: "least score", Value: fmt.Sprintf("%.6g", slices.Min(v.Mean))})
	report.Sections = []page.Section{scores}
	if v.Result != nil {
		solution := solutionSection(v.Result.Variables)
		solution.Title = "The fit to all rows"
		solution.Facts = []page.Fact{{Name: "status", Value: string(v.Result.Status)}, {Name: "objective", Value: v.Result.ObjectiveText()}}
		for _, axis := range v.Grid {
			solution.Facts = append(solution.Facts, page.Fact{Name: axis.Name, Value: axis.Text(v.Result.Flags.Set[axis.Name])})
		}
		report.Sections, report.Notes = append(report.Sections, solution), slices.Concat(v.Notes, notesOf(v.Result))
	}
	report.Sections = append(report.Sections, problem.statement())
	return report
}

// scoreChart leaves the last two colours of the palette to the lines that mark the choices.
func scoreChart(v *resultfile.Validation) (chart page.Chart, remarks []string) {
	along, marks := fittingAbscissa(v.Grid), len(page.Palette)-2
	chart = page.Chart{X: along.Axis, Y: page.Axis{Label: "score", Scale: page.Linear}, Width: pathWidth}
	lines, remarks := along.lines(len(v.Mean), marks)
	lowest, highest := math.Inf(1), math.Inf(-1)
	for place, line := range lines {
		scores := page.Line{Name: line.Label, Color: page.Palette[place]}
		for _, k := range line.Points {
			p := page.Point{X: along.at(k), Y: float64(v.Mean[k])}
			if v.Folds > 1 {
				p.Error = float64(v.StandardError[k])
			}
			scores.Points, lowest, highest = append(scores.Points, p), min(lowest, p.Y-p.Error), max(highest, p.Y+p.Error)
		}
		chart.Lines = append(chart.Lines, scores)
	}
	upright := func(name string, k int, color page.Color) page.Line {
		return page.Line{Name: name, Color: color, Dashed: true, Points: []page.Point{{X: along.at(k), Y: lowest}, {X: along.at(k), Y: highest}}}
	}
	choices := []page.Line{upright("best", v.BestAt, page.Palette[marks]), upright("one_se", v.OneSEAt, page.Palette[marks+1])}
	chart.Lines = append(choices, chart.Lines...)
	return chart, remarks
}
