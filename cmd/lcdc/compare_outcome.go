package main

import (
	"fmt"
	"math"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/internal/compare"
	"github.com/local-curvature/lcdc/solver"
)

// comparisonOutcome is the JSON of the compare command.
type comparisonOutcome struct {
	Format   int               `json:"format"`
	FStar    resultfile.Number `json:"fstar"`
	Gap      resultfile.Number `json:"gap"`
	Relative bool              `json:"relative"`
	Methods  []methodOutcome   `json:"methods"`
}

type methodOutcome struct {
	Method     solver.Method     `json:"method"`
	Status     string            `json:"status"`
	Objective  resultfile.Number `json:"objective"`
	Error      resultfile.Number `json:"error"`
	Iterations int               `json:"iterations"`
	Passes     int               `json:"passes"`
	Seconds    float64           `json:"seconds"`
	Notes      []string          `json:"notes,omitempty"`
}

func newComparisonOutcome(c *compare.Comparison) *comparisonOutcome {
	outcome := &comparisonOutcome{
		Format: resultfile.Format, FStar: resultfile.Number(c.Optimum.Objective), Gap: resultfile.Number(c.Optimum.Gap), Relative: c.Relative,
	}
	for _, run := range c.Runs {
		outcome.Methods = append(outcome.Methods, newMethodOutcome(run))
	}
	return outcome
}

func newMethodOutcome(run solver.MethodRun) methodOutcome {
	r := run.Result
	if r == nil {
		none := resultfile.Number(math.NaN())
		return methodOutcome{Method: run.Method, Status: compare.Status(run), Objective: none, Error: none, Notes: []string{run.Refusal.Error()}}
	}
	return methodOutcome{
		run.Method, compare.Status(run), resultfile.Number(r.Objective), resultfile.Number(run.Error), r.Iterations, r.Passes, run.Seconds, r.Notes,
	}
}

func comparisonText(c *compare.Comparison) string {
	proof := "no gap is proven"
	if !math.IsInf(c.Optimum.Gap, 1) {
		proof = "proven gap " + gapText(c.Optimum.Gap)
	}
	header, rows := c.Table()
	return fmt.Sprintf("f* = %.12g (%s)\n%s\n\n", c.Optimum.Objective, proof, c.Conditions()) + tableText(header, rows)
}
