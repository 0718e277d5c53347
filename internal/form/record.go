package form

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/linear"
)

// Record holds the weights that a form had, to tell later whether work done on it still serves.
type Record struct {
	terms []Gram
	arena linear.Arena
}

// Keep replaces the record. It stays empty unless all terms are plain Grams.
func (r *Record) Keep(f Form) {
	r.terms = r.terms[:0]
	r.arena.Reset()
	for _, term := range f.Terms {
		gram, ok := term.(*Gram)
		if !ok || gram.Folded != nil {
			r.terms = nil
			return
		}
		kept := *gram
		if values := gram.Weights.Values; values != nil {
			kept.Weights.Values = append(r.arena.Floats(len(values))[:0], values...)
		}
		r.terms = append(r.terms, kept)
	}
}

// Near reports whether (1 − share)·R ⪯ f ⪯ (1 + share)·R for the recorded form R, by
// comparing the weights row by row. All processes call it together.
func (r *Record) Near(f Form, share float64) bool {
	return len(r.terms) > 0 && slices.EqualFunc(r.terms, f.Terms, func(old Gram, term Term) bool {
		gram, ok := term.(*Gram)
		if !ok || gram.Map != old.Map || gram.Folded != nil {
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
