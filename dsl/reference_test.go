package dsl

import (
	"flag"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/local-curvature/lcdc/internal/atom"
)

var update = flag.Bool("update", false, "rewrite docs/functions.md from the atom table")

func properties(header *atom.Header) (shape, curvature string) {
	ranges := make([]atom.Interval, len(header.Parameters))
	for k, p := range header.Parameters {
		ranges[k] = atom.Interval{Lo: max(p.Allowed.Lo, 1e-9), Hi: min(p.Allowed.Hi, 1e9)}
	}
	facts, words := header.Facts(ranges), []string{"convex"}
	switch {
	case facts.Concave:
		words[0] = "concave"
	case !facts.Convex:
		words[0] = "neither convex nor concave"
	case facts.Absolute && facts.Lift == 0:
		words[0] = "absolutely convex"
	}
	if facts.Monotone != atom.Unordered {
		words = append(words, map[atom.Monotone]string{atom.Increasing: "increasing", atom.Decreasing: "decreasing", atom.Valley: "least at 0"}[facts.Monotone])
	}
	for _, trait := range []struct {
		holds bool
		word  string
	}{{facts.Range.Lo >= 0, "non-negative"}, {facts.Positive, "undefined below 0"}, {facts.Support, "has a kink"}} {
		if trait.holds {
			words = append(words, trait.word)
		}
	}
	if curvature = "0"; facts.Curved {
		factor, formula := header.Symbol("t", ranges)
		curvature = fmt.Sprint(factor, formula)
	}
	return strings.Join(words, ", "), curvature
}

func allowed(header *atom.Header) string {
	var conditions []string
	for _, p := range header.Parameters {
		switch {
		case p.Above:
			conditions = append(conditions, fmt.Sprintf("%s > %g", p.Name, p.Allowed.Lo))
		case p.Default != 0:
			conditions = append(conditions, fmt.Sprintf("%s = %g by default", p.Name, p.Default))
		case !math.IsInf(p.Allowed.Hi, 1):
			conditions = append(conditions, fmt.Sprintf("%g ≤ %s ≤ %g", p.Allowed.Lo, p.Name, p.Allowed.Hi))
		}
	}
	return strings.Join(append([]string{header.Doc}, conditions...), "; ")
}

func reference() string {
	var page strings.Builder
	row := func(cells ...string) {
		for _, cell := range cells {
			page.WriteString("| " + strings.ReplaceAll(cell, "|", `\|`) + " ")
		}
		page.WriteString("|\n")
	}
	atomRow := func(header *atom.Header, argument string) {
		shape, curvature := properties(header)
		row("`"+signature(header, argument)+"`", allowed(header), shape, curvature)
	}
	page.WriteString("# Functions\n\n<!-- Generated from the atom table by `go test ./dsl -run Reference -update`. -->\n\n" +
		"c is the function's own lower curvature. Powers, squares of losses and powers of norms have more: see [the calculus](calculus.md).\n\n" +
		"## Elementwise\n\nA parameter is a constant scalar, or a constant vector with a value for each entry.\n\n| Function | Value | Facts | c |\n| --- | --- | --- | --- |\n")
	for _, curve := range atom.Curves {
		atomRow(&curve.Header, "t")
	}
	page.WriteString("\n## Of a vector\n\n| Function | Value | Facts | c |\n| --- | --- | --- | --- |\n")
	for _, reduction := range atom.Reductions {
		atomRow(&reduction.Header, "v")
	}
	page.WriteString("\n## Shorthands, sizes and constants\n\n| Function | Value |\n| --- | --- |\n")
	for _, special := range specialForms() {
		row("`"+special.signature+"`", special.doc)
	}
	return page.String()
}

func TestReferenceIsCurrent(t *testing.T) {
	const path = "../docs/functions.md"
	if *update {
		if err := os.WriteFile(path, []byte(reference()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if page, err := os.ReadFile(path); err != nil || string(page) != reference() {
		t.Errorf("%s is out of date (%v); run: go test ./dsl -run Reference -update", path, err)
	}
}
