package dsl

import (
	"context"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/outline"
	"github.com/local-curvature/lcdc/internal/tree"
)

// witness keeps what the checker finds, also if it fails later.
type witness struct {
	terms   map[ast.Span]*tree.Node
	defined map[string]*tree.Node
	// keyed holds what is known of sets, keys and the terms inside loops, apart from their nodes.
	keyed map[ast.Span]outline.Term
	// problem is set once the check has succeeded.
	problem *tree.Problem
}

// see keeps a term, unless it lies inside a function, where it differs from call to call.
func (w *witness) see(place diagnose.Place, n *tree.Node) {
	if w != nil && place.Call == nil {
		w.terms[place.Span] = n
	}
}

// Survey compiles a text for the language server. Its result has an internal type, and it is no
// part of the compatibility promise.
func Survey(source string, options Options) *outline.Outline {
	o, u := &outline.Outline{Statements: map[string]outline.Entry{}}, &unit{file: &ast.File{}, library: builtinLibrary()}
	w := &witness{terms: map[ast.Span]*tree.Node{}, defined: map[string]*tree.Node{}, keyed: map[ast.Span]outline.Term{}}
	o.Notes, o.Err = limited(context.Background(), options.name(), options.MemoryBudget, func() []string {
		u = newUnit(source, options)
		u.witness = w
		u.loadAll(options)
		return u.compile().Notes()
	})
	for _, word := range append(slices.Collect(maps.Keys(statementKeywords)), "set") {
		o.Statements[word] = outline.Entry{Signature: strings.Replace(word, "subject", "subject to", 1), Doc: statementForms[word]}
	}
	o.Checked, o.Functions, o.Terms = w.problem != nil, u.library.reference(), w.outline(u)
	o.Columns = map[string][]string{}
	for name, table := range u.tables {
		o.Columns[name] = table.FieldNames()
	}
	return o
}

func (w *witness) outline(u *unit) map[ast.Span]outline.Term {
	for _, statement := range u.file.Statements {
		for _, name := range declaredBy(statement) {
			if w.terms[name.Span] = w.defined[name.Text]; w.terms[name.Span] == nil {
				w.terms[name.Span] = u.given[name.Text]
			}
		}
	}
	explainer := sync.OnceValue(func() func(*tree.Node) (*curvature.Step, error) {
		return curvature.Explainer(w.problem, u.library.patternsFor(w.problem))
	})
	terms := maps.Clone(w.keyed)
	for span, n := range w.terms {
		term, isKeyed := terms[span]
		if n == nil || term.Symbolic {
			continue
		}
		if !isKeyed {
			term = outline.Term{Shape: n.Shape(), Constant: n.IsConstant(), Keys: keysText(n.Keys)}
		}
		if term.Constant && n.Kind == ast.Scalar {
			term.Value = n.Values[0]
		} else if !term.Constant && w.problem != nil {
			term.Step = func() (*curvature.Step, error) { return explainer()(n) }
		}
		terms[span] = term
	}
	return terms
}

// Surroundings describes the place at a byte offset for the language server. Like Survey, it is
// no part of the compatibility promise.
func Surroundings(source string, offset int) outline.Cursor {
	at := ast.Position{Offset: offset}
	cursor, names := outline.Cursor{Word: ast.Span{Start: at, End: at}}, map[string]bool{}
	whole, _ := scanLeniently(source)
	for k, token := range whole.tokens {
		if token.Type != tokenName {
			continue
		}
		span, next := whole.span(token), whole.operatorAt(k+1)
		declared := k > 0 && (statementKeywords[whole.tokens[k-1].Value] || whole.tokens[max(k-3, 0)].Value == "data" || startsSet(whole.tokens[k-1:]))
		switch {
		case span.Start.Offset <= offset && offset <= span.End.Offset:
			cursor.Word, cursor.Called, cursor.Assigned = span, next == "(", next == "="
		case statementKeywords[token.Value] || k > 0 && whole.tokens[k-1].Value == "subject":
		case whole.operatorAt(k-1) == ".", k+1 < len(whole.tokens) && startsSet(whole.tokens[k:]):
		case next != "(" && (next != "=" || declared):
			names[token.Value] = true
		}
	}
	cursor.Names = slices.Sorted(maps.Keys(names))

	before, inText := scanLeniently(source[:cursor.Word.Start.Offset])
	last := len(before.tokens) - 1
	cursor.InText, cursor.StartsStatement = inText, last < 0 || before.startsStatement()
	if strings.HasSuffix(before.file.Text, ".") && last >= 0 {
		cursor.Table = before.tokens[last].Value
	}
	cursor.StartsArgument = before.operatorAt(last) == ","
	if len(before.open) > 0 {
		if k := slices.Index(before.tokens, before.open[len(before.open)-1].token); k > 0 && before.operatorAt(k) == "(" {
			cursor.Function = before.tokens[k-1].Value
		}
	}
	return cursor
}

func (s *scanner) operatorAt(k int) string {
	if k < 0 || k >= len(s.tokens) || s.tokens[k].Type != tokenOperator {
		return ""
	}
	return s.tokens[k].Value
}

// scanLeniently goes on after errors, and reports whether the text ends in a comment or in quotes.
func scanLeniently(text string) (s *scanner, endsInText bool) {
	s = newScanner(&ast.File{Text: text[:min(len(text), maxSourceBytes)]})
	for s.rest() != "" && len(s.tokens) <= maxTokens {
		rest := s.rest()
		err := func() (err error) {
			defer diagnose.Catch(&err)
			s.step()
			return nil
		}()
		unclosedText := err != nil && strings.IndexAny(rest, doubleQuotes+singleQuotes) == 0
		if unclosedText {
			s.advance(strings.IndexAny(s.rest()+"\n", "\r\n"))
		} else if len(s.rest()) == len(rest) { // A new statement has met an open bracket.
			s.open = nil
		}
		endsInText = unclosedText || rest[0] == '#'
	}
	return s, endsInText
}
