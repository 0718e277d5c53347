package dsl

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/outline"
)

// reference describes each function, for the manual and for editors.
func (l *library) reference() map[string]outline.Entry {
	entries := map[string]outline.Entry{}
	add := func(name string, entry outline.Entry) {
		if slices.Contains(grouped, name) {
			entry.Options = []string{"by"}
		}
		entries[name] = entry
	}
	for name, special := range l.forms {
		add(name, outline.Entry{Signature: special.signature, Doc: special.doc})
	}
	for name, reduction := range l.reductions {
		add(name, atomEntry(&reduction.Header, "v"))
	}
	for name, curve := range l.curves {
		entries[name] = atomEntry(&curve.Header, argumentNames(curve))
	}
	for name, function := range l.own.functions {
		body := diagnose.Place{File: l.own.file, Span: function.Value.Where()}
		entries[name] = outline.Entry{Signature: signatureOf(function), Doc: body.Text()}
	}
	return entries
}

func atomEntry(header *atom.Header, argument string) outline.Entry {
	facts, curvature := properties(header)
	return outline.Entry{Signature: signature(header, argument), Doc: allowed(header), Facts: facts, Curvature: curvature}
}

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
