package main

import (
	"fmt"
	"math"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/check"
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/printable"
)

// checkOutcome is the JSON of the check command.
type checkOutcome struct {
	Format   int               `json:"format"`
	Passed   bool              `json:"passed"`
	LC       resultfile.Number `json:"lc"`
	Gradient checkedClaim      `json:"gradient"`
	Lower    checkedClaim      `json:"lower"`
	Upper    checkedClaim      `json:"upper"`
}

type checkedClaim struct {
	Tests          int               `json:"tests"`
	Failures       int               `json:"failures"`
	Margin         resultfile.Number `json:"margin"`
	Counterexample *brokenPair       `json:"counterexample"`
}

type brokenPair struct {
	Claimed  resultfile.Number    `json:"claimed"`
	Actual   resultfile.Number    `json:"actual"`
	Rounding resultfile.Number    `json:"rounding"`
	X        resultfile.Variables `json:"x"`
	Y        resultfile.Variables `json:"y"`
}

func newCheckOutcome(r *check.Report, variables []dsl.Variable) *checkOutcome {
	return &checkOutcome{
		resultfile.Format, r.Passed(), resultfile.Number(r.LC),
		newCheckedClaim(r.Gradient, variables), newCheckedClaim(r.Lower, variables), newCheckedClaim(r.Upper, variables),
	}
}

func newCheckedClaim(f check.Finding, variables []dsl.Variable) checkedClaim {
	claim := checkedClaim{Tests: f.Tests, Failures: f.Failures, Margin: resultfile.Number(f.Margin)}
	if c := f.Counterexample; c != nil {
		claim.Counterexample = &brokenPair{
			resultfile.Number(c.Claimed), resultfile.Number(c.Actual), resultfile.Number(c.Rounding),
			resultfile.Split(variables, c.X), resultfile.Split(variables, c.Y),
		}
	}
	return claim
}

func (o *checkOutcome) text() string {
	const excess = "f(x) − f(y) − ⟨∇f(y), d⟩"
	text := aligned(func(row func(string, ...any)) {
		row("gradient\t%s", o.Gradient.summary(differenceText))
		row("lower bound\t%s", o.Lower.summary(marginText))
		if math.IsInf(float64(o.LC), 1) {
			row("upper bound\tnone\tno finite L_C is known")
		} else {
			row("upper bound\t%s, for L_C = %.6g", o.Upper.summary(marginText), o.LC)
		}
	})
	return text + o.Gradient.Counterexample.text("The gradient", "⟨∇f(y), d⟩", "(f(y + d) − f(y − d))/2") +
		o.Lower.Counterexample.text("The lower bound", "½dᵀC(y)d", excess) +
		o.Upper.Counterexample.text("The upper bound", "½dᵀ(C(y) + L_C·I)d", excess)
}

func (c *checkedClaim) summary(worst func(margin float64) string) string {
	verdict, count := "ok", fmt.Sprintf("%d tests", c.Tests)
	switch {
	case c.Tests == 0:
		return "untested\tno pair of points differed by more than rounding"
	case c.Failures > 0:
		verdict, count = "BROKEN", fmt.Sprintf("%d of %d tests", c.Failures, c.Tests)
	}
	if math.IsInf(float64(c.Margin), 1) {
		return verdict + "\t" + count
	}
	return verdict + "\t" + count + ", " + worst(float64(c.Margin))
}

func differenceText(margin float64) string {
	return fmt.Sprintf("worst relative difference %.1e", math.Abs(margin))
}

func marginText(margin float64) string {
	if margin == 0 {
		return "worst margin 0 (tight)"
	}
	return fmt.Sprintf("worst margin %.3g%%", 100*margin)
}

func (p *brokenPair) text(claim, claimed, actual string) string {
	if p == nil {
		return ""
	}
	return "\n" + claim + " breaks at these points, where d = x − y:\n\n" + aligned(func(row func(string, ...any)) {
		row("  %s\t% .10g", claimed, p.Claimed)
		row("  %s\t% .10g", actual, p.Actual)
		row("  rounding explains\t% .1g", p.Rounding)
	}) + "\n" + p.pointsText()
}

func (p *brokenPair) pointsText() string {
	text := aligned(func(row func(string, ...any)) {
		row("  \t x\t y")
		for k, v := range p.X {
			for unknown := range max(min(v.Length, longestListed-v.Offset), 0) {
				i := v.EntryOf(unknown)
				row("  %s\t% .10g\t% .10g", printable.Shorten(printable.Line(v.Label(i)), longestLabel), v.Values[i], p.Y[k].Values[i])
			}
		}
	})
	if last := p.X[len(p.X)-1]; last.Offset+last.Length > longestListed {
		text += "\n--json gives every entry.\n"
	}
	return text
}
