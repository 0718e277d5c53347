package main

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/report"
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver"
)

func handBuiltResult(status solver.Status) *resultfile.Result {
	variables := []dsl.Variable{{Name: "c", Length: 1, Scalar: true}, {Name: "W", Offset: 1, Length: 4, Cols: 2}}
	return &resultfile.Result{Format: 1, Status: status, Gap: 1e-9, Variables: resultfile.Split(variables, []float64{1, 2, 3, 4, 5})}
}

func binding(name string, entries int) model.Standing {
	return model.Standing{
		Name: name, Shape: ast.Shape{Kind: ast.Vector, Rows: entries, Cols: 1},
		Binding: entries, Entries: slices.Repeat([]model.Slack{{Binds: true}}, entries),
	}
}

// expectShown matches the readable result, the JSON and the report, and reads the JSON back.
func expectShown(t *testing.T, r *resultfile.Result, inText, inJSON, inReport string) {
	t.Helper()
	var saved, page bytes.Buffer
	if err := resultfile.WriteJSON(&saved, r); err != nil {
		t.Fatal(err)
	}
	iterates := []solver.Iterate{{Objective: math.Inf(1), Gap: math.Inf(1)}, {Iteration: 1, Objective: 2, Gap: 1}}
	if err := report.OfSolve(report.Problem{}, r, iterates).Write(&page); err != nil {
		t.Fatal(err)
	}
	for pattern, got := range map[string]string{inText: resultText(r), regexp.QuoteMeta(inJSON): saved.String(), inReport: page.String()} {
		if !regexp.MustCompile(pattern).MatchString(got) || strings.Contains(got, "NaN") || strings.Contains(got, "Inf") {
			t.Errorf("want %s, and only finite numbers, in\n%s", pattern, got)
		}
	}
	if solution, err := resultfile.Read("saved", &saved); err != nil || !slices.Equal(solution.Variables["W"], []float64{2, 3, 4, 5}) {
		t.Errorf("read back %v, %v", solution, err)
	}
}

func TestGapSaysWhichSidesAreProven(t *testing.T) {
	r := handBuiltResult(solver.Optimal)
	expectShown(t, r, `1e-09 \(proven on one side: no feasible point is better by more\)`, `"two_sided":false`, `1e-09 \(one side\)`)
	r.TwoSided = true
	expectShown(t, r, `gap +1e-09 \(proven\)\n`, `"two_sided":true`, `>1e-09<`)
}

func TestConflictNamesItsEntries(t *testing.T) {
	need := binding("need", 2)
	need.Down = []string{"north", "south"}
	for _, objective := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
		r := handBuiltResult(solver.Infeasible)
		r.Objective, r.Gap = resultfile.Number(objective), resultfile.Number(math.Inf(1))
		r.AddConstraints([]model.Standing{need, binding("cap", 50)}, nil, nil, 0)
		r.Conflict = resultfile.Positions{"cap": {3, 37}, "need": {2}}
		expectShown(t, r, `(?s)infeasible.*\nneed +\[south\]\ncap +\[3\] \[37\]\n`, `"conflict":{"cap":[3,37],"need":[2]}`, `(?s)Conflict.*\[south\]`)
	}
}

func TestRayIsShapedAsTheVariables(t *testing.T) {
	r := handBuiltResult(solver.Unbounded)
	r.Ray = r.Variables.Shaped(map[string][]float64{"W": {0, 0, -1, 0}})
	expectShown(t, r, `ray +direction\nW\[2, 1\] +-1\n\n`, `"ray":{"c":0,"W":[[0,0],[-1,0]]}`, `(?s)Ray.*W\[2, 1\]`)
}

func TestPriceThatIsNotUniqueNeverHeadsTheTable(t *testing.T) {
	for entries, want := range map[int]string{
		2:  `not unique in 1\n +cap\[2\] +binds +7\n +cap\[1\] +binds +1e\+09 \(not unique\)\n`,
		20: `not unique in 1\n +cap\[2\] +binds +7\n( +cap\S+ +binds +0\n){4}\n`,
	} {
		r, prices := handBuiltResult(solver.Optimal), make([]float64, entries)
		prices[0], prices[1] = 1e9, 7
		r.AddConstraints([]model.Standing{binding("cap", entries)}, map[string][]float64{"cap": prices}, nil, 0)
		r.NotUnique = resultfile.Positions{"cap": {1}}
		expectShown(t, r, want, `"not_unique":{"cap":[1]}`, `A price that is not unique`)
	}
}
