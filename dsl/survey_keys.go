package dsl

import (
	"fmt"

	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/keyed"
	"github.com/local-curvature/lcdc/internal/outline"
)

// These methods describe sets, keys and the terms inside loops for an editor.

func (w *witness) seeSymbol(place diagnose.Place, s *symbol) {
	if w == nil || place.Call != nil || s == nil {
		return
	}
	var text string
	switch {
	case s.key != nil:
		text = "the key " + s.key.Key(0).Quoted()
	case s.set == nil:
		text = fmt.Sprintf("a column of %s, with %s", s.table.title(), keysText(keyed.ProductOf(s.table.Keys)))
	case s.table != nil && s.field == nil:
		text = fmt.Sprintf("a table with %s\nIts columns are %s.", keysText(keyed.ProductOf(s.set)), shortList(s.table.FieldNames()))
	default:
		text = "a set of " + keysText(keyed.ProductOf(s.set))
	}
	w.keyed[place.Span] = outline.Term{Keys: text, Symbolic: true, Constant: true}
}

func (w *witness) seeKeys(place diagnose.Place, keys keyColumn) {
	if w != nil && place.Call == nil && len(keys.Codes) > 0 {
		w.keyed[place.Span] = outline.Term{Keys: "a key such as " + keys.Key(0).Quoted(), Symbolic: true, Constant: true}
	}
}

func (w *witness) seeBatch(place diagnose.Place, l *loop, b batch) {
	if w == nil || place.Call != nil || b.isEmpty() || w.keyed[place.Span].Symbolic {
		return
	}
	term := outline.Term{Shape: b.shape, Constant: b.node.IsConstant(), Keys: "for each of " + countOf(l.n, "tuple"), Looped: true}
	if b.isRagged() {
		term.Shape.Rows = -1
	}
	w.keyed[place.Span], w.terms[place.Span] = term, b.node
}

func keysText(keys *keyed.Product) string {
	if keys == nil {
		return ""
	}
	return keys.Summary()
}
