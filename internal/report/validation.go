package report

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/local-curvature/lcdc/internal/resultfile"
)

// OfValidation returns the report of a cross-validation with at least one score.
func OfValidation(problem Problem, v *resultfile.Validation) *Page {
	rows := v.Table()
	scores := Section{Title: "Scores on held-out rows", Code: v.Score, Table: &Table{Header: rows[0], Rows: rows[1:]},
		Remarks: []string{"Lower is better. Each score is the mean over the folds, and a bar is one standard error to each side."}}
	page := &Page{Title: problem.Name, Subtitle: "A cross-validation", Notes: v.Notes, Headlines: []Fact{{"folds", strconv.Itoa(v.Folds)}}}
	if v.Parameter != "" {
		problem.Parameters = maps.Clone(problem.Parameters)
		delete(problem.Parameters, v.Parameter)
		scores.Charts, page.Subtitle = []Chart{scoreChart(v)}, page.Subtitle+" along "+v.Parameter
		page.Headlines = append(page.Headlines, Fact{"best", fmt.Sprintf("%.6g", *v.Best)}, Fact{"one_se", fmt.Sprintf("%.6g", *v.OneSE)})
	}
	page.Headlines = append(page.Headlines, Fact{"least score", fmt.Sprintf("%.6g", slices.Min(v.Mean))})
	page.Sections = []Section{problem.statement(), scores}
	if v.Result != nil {
		solution := solutionSection(v.Result.Variables)
		solution.Title = "The fit to all rows"
		solution.Facts = []Fact{{"status", string(v.Result.Status)}, {"objective", fmt.Sprintf("%.12g", v.Result.Objective)}}
		if v.Parameter != "" {
			solution.Facts = append(solution.Facts, Fact{v.Parameter, fmt.Sprintf("%.6g", v.Result.Flags.Set[v.Parameter])})
		}
		page.Sections, page.Notes = append(page.Sections, solution), slices.Concat(v.Notes, notesOf(v.Result))
	}
	return page
}

func scoreChart(v *resultfile.Validation) Chart {
	chart := Chart{X: Axis{v.Parameter, Logarithmic}, Y: Axis{"score", Linear}, Width: pathWidth}
	if v.Values[0] < 0 {
		chart.X.Label = "−" + v.Parameter
	}
	scores, lowest, highest := Line{Color: palette[0]}, math.Inf(1), math.Inf(-1)
	for k, value := range v.Values {
		p := Point{X: math.Abs(value), Y: float64(v.Mean[k])}
		if v.Folds > 1 {
			p.Error = float64(v.StandardError[k])
		}
		scores.Points, lowest, highest = append(scores.Points, p), min(lowest, p.Y-p.Error), max(highest, p.Y+p.Error)
	}
	upright := func(name string, value float64, color Color) Line {
		return Line{Name: name, Color: color, Dashed: true, Points: []Point{{X: math.Abs(value), Y: lowest}, {X: math.Abs(value), Y: highest}}}
	}
	chart.Lines = []Line{upright("best", *v.Best, palette[1]), upright("one_se", *v.OneSE, palette[2]), scores}
	return chart
}
