package report

import (
	"slices"
	"strings"
	"testing"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/sweep"
	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/page"
	"github.com/local-curvature/lcdc/solver"
)

func written(t *testing.T, report *page.Page) string {
	t.Helper()
	var out strings.Builder
	if err := report.Write(&out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func resultWith(columns []string, values ...float64) *resultfile.Result {
	variable := dsl.Variable{Name: "x", Length: len(values), Columns: columns}
	return &resultfile.Result{Status: solver.Optimal, Variables: resultfile.Split([]dsl.Variable{variable}, values)}
}

func TestUsersTextStaysText(t *testing.T) {
	const markup = `</svg><b x="`
	problem := Problem{
		Name: markup, Source: markup, Inputs: []page.Fact{{Name: markup, Value: markup}}, Parameters: map[string]float64{markup: 1},
		Derivation: &curvature.Step{Expression: markup, Rule: markup, Curvature: markup, Extension: markup},
	}
	result := resultWith([]string{markup}, 1)
	result.Notes, result.Assumes = []string{markup + "\u202e\x1b"}, []string{markup}
	grid := sweep.Grid{{Name: markup, Values: []float64{3}}, {Name: markup, Values: []float64{1, 2}}}
	swept := &resultfile.Sweep{Swept: resultfile.NewSwept(grid, 2), Results: []*resultfile.Result{result, result}}
	for _, report := range []*page.Page{OfSolve(problem, result, nil), OfSweep(problem, swept)} {
		text := written(t, report)
		if strings.Contains(text, "<b ") || strings.Contains(text, ` x="]`) || strings.ContainsAny(text, "\u202e\x1b") {
			t.Errorf("%s: the text became markup", report.Subtitle)
		}
		if !strings.Contains(text, "x[&lt;/svg&gt;&lt;b x=&#34;]") {
			t.Errorf("%s: the column's name is missing", report.Subtitle)
		}
	}
}

func TestLongSolutionShowsItsLargest(t *testing.T) {
	values := make([]float64, 1000)
	for i := range 100 {
		values[10*i] = -float64(i)
	}
	variables := resultWith(nil, values...).Variables
	variables[0].Matrix = "A"
	section := solutionSection(variables).Parts[0]
	if rows := section.Table.Rows; len(rows) != mostEntries || !slices.Equal(rows[0], []string{"x[991]", "-99"}) || section.Table.Bars[0].Value != -99 {
		t.Errorf("got %q", rows)
	}
	if !strings.Contains(section.Remarks[0], "1000 entries, 99 are not 0") {
		t.Errorf("got %q", section.Remarks)
	}
}

func TestPathLeavesOutUnsolvedValues(t *testing.T) {
	runaway := resultWith(nil, 1e30, 1e30)
	runaway.Status = solver.Unbounded
	results := []*resultfile.Result{resultWith(nil, 0, 1), resultWith(nil, 0, 2), runaway}
	grid := sweep.Grid{{Name: "t", Values: []float64{-1, -10, -100}, Logarithmic: true}}
	chart := pathSection(&resultfile.Sweep{Swept: resultfile.NewSwept(grid, 3), Results: results}).Charts[0]
	want := []page.Point{{X: 1, Y: 1}, {X: 10, Y: 2}}
	if len(chart.Lines) != 1 || chart.Lines[0].Name != "x[2]" || !slices.Equal(chart.Lines[0].Points, want) || chart.X.Label != "−t" {
		t.Errorf("got %+v", chart)
	}
}

func TestAGridHasAChartForEachPath(t *testing.T) {
	grid := sweep.Grid{{Name: "a", Values: []float64{4, 0, -2}}, {Name: "b", Values: []float64{1, 3}}}
	var results []*resultfile.Result
	for k := range grid.Len() {
		results = append(results, resultWith(nil, grid.Value(k, 0)*grid.Value(k, 1)))
	}
	charts := pathSection(&resultfile.Sweep{Swept: resultfile.NewSwept(grid, len(results)), Results: results}).Charts
	want := []page.Point{{X: -2, Y: -6}, {X: 0, Y: 0}, {X: 4, Y: 12}}
	if len(charts) != 2 || charts[1].Title != "b = 3" || charts[1].X.Scale != page.Linear || !slices.Equal(charts[1].Lines[0].Points, want) {
		t.Errorf("got %+v", charts)
	}
}

func TestEachVariableHasTheFormThatSuitsIt(t *testing.T) {
	values := make([]float64, 5006)
	for i := range values {
		values[i] = float64(i % 7)
	}
	variables := resultfile.Split([]dsl.Variable{
		{Name: "charge", Length: 5000}, {Name: "X", Offset: 5000, Length: 4, Cols: 2}, {Name: "u", Offset: 5004, Length: 2, Cols: 1},
	}, values)
	result := &resultfile.Result{Status: solver.Optimal, Variables: variables, Duals: variables[1:]}
	sections := OfSolve(Problem{}, result, nil).Sections
	charge, x, u := sections[0].Parts[0], sections[0].Parts[1], sections[0].Parts[2]
	if len(charge.Charts) != 2 || len(charge.Charts[0].Lines[0].Points) != 5000 || charge.Table != nil {
		t.Errorf("a series has %d charts and the table %v", len(charge.Charts), charge.Table)
	}
	if x.HeatMap == nil || !slices.Equal(x.Table.Rows[1], []string{"2", "4", "5"}) || len(u.Table.Bars) != 2 {
		t.Errorf("a matrix is %+v, and a column %+v", x, u)
	}
	if prices := sections[1]; prices.Title != "Prices" || len(prices.Parts) != 1 || prices.Parts[0].HeatMap == nil {
		t.Errorf("the prices are %+v", prices)
	}
}

func TestEstimatesHaveTheirIntervals(t *testing.T) {
	result := resultWith(nil, 3)
	result.StandardErrors = resultWith(nil, 1).Variables
	if bar := estimateSection(result).Parts[0].Table.Bars[0]; bar.Value != 3 || bar.Low > 1.05 || bar.Low < 1.03 || bar.High < 4.95 {
		t.Errorf("got %+v", bar)
	}
}

func TestAnInfeasibleRunHasNoSolution(t *testing.T) {
	result := resultWith(nil, 3)
	result.Status, result.Conflict = solver.Infeasible, resultfile.Positions{"demand": {1}}
	report := OfSolve(Problem{}, result, nil)
	if text := written(t, report); report.Sections[0].Title != "Conflict" || strings.Contains(text, "Solution") || strings.Contains(text, "x[1]") {
		t.Errorf("got %s", text)
	}
}

func keyedVariable(t *testing.T, sites, hours int) resultfile.Variable {
	columns, rows := []string{"site", "hour"}, [][]any{}
	for i := range sites * hours {
		rows = append(rows, []any{string(rune('a' + i/hours)), i % hours})
	}
	if sites == 1 {
		for i := range rows {
			columns, rows[i] = []string{"hour"}, rows[i][1:]
		}
	}
	keys, err := dsl.NewKeys(columns, rows)
	if err != nil {
		t.Fatal(err)
	}
	return resultfile.Variable{Values: slices.Repeat([]float64{1}, len(rows)), RowKeys: keys}
}

func TestAKeyedVariableIsATable(t *testing.T) {
	if table := keyedPart(keyedVariable(t, 2, 3), "value").Table; !slices.Equal(table.Header, []string{"site", "0", "1", "2"}) || table.Rows[1][0] != "b" {
		t.Errorf("a small one is %+v", table)
	}
	if part := keyedPart(keyedVariable(t, 2, 48), "value"); part.HeatMap == nil || part.Charts[0].Lines[1].Name != "b" || len(part.Table.Rows) != 96 {
		t.Errorf("a wide one is %+v", part)
	}
	if part := keyedPart(keyedVariable(t, 1, 24), "value"); len(part.Charts) != 1 || part.Charts[0].X.Names[23] != "23" || part.Table.Summary != "" {
		t.Errorf("a sequence is %+v", part)
	}
}
