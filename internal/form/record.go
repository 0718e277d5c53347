package form

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/linear"
)

// Record is a form with a copy of its weights, to tell later whether work done on it still serves.
type Record struct {
	Form
	arena linear.Arena
}

// Keep replaces the record.
func (r *Record) Keep(f Form) {
	r.arena.Reset()
	r.Form = Form{f.Dim, slices.Clone(f.Terms)}
	for t, term := range f.Terms {
		if gram, ok := term.(*Gram); ok {
			kept := *gram
			if values := gram.Weights.Values; values != nil {
				kept.Weights.Values = append(r.arena.Floats(len(values))[:0], values...)
			}
			r.Terms[t] = &kept
		}
	}
}

// Near reports whether (1 − share)·f ⪯ g ⪯ (1 + share)·f, by comparing the weights row by row.
// It is false unless both are sums of plain Grams over the same maps. All processes call it together.
func (f Form) Near(g Form, share float64) bool {
	return len(f.Terms) > 0 && slices.EqualFunc(f.Terms, g.Terms, func(first, second Term) bool {
		old, wasGram := first.(*Gram)
		gram, isGram := second.(*Gram)
		if !wasGram || !isGram || gram.Map != old.Map || old.Folded != nil || gram.Folded != nil {
			return false
		}
		near := true
		for i := 0; i < gram.Map.N && near; i++ {
			was, is := old.Weights.At(i), gram.Weights.At(i)
			near = is >= (1-share)*was && is <= (1+share)*was
		}
		return gram.Map.Split.All(near)
	})
}
