package lsp

import (
	"context"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/outline"
)

// A guess gives each unknown a kind, and compiles the text with two unlike sets of stand-ins of
// those kinds. What both compilations say does not rest on their sizes and values.
type guess struct {
	source     string
	unknowns   []unknown
	kinds      []ast.Kind
	one, other *outline.Outline
}

// A standIn has positive whole numbers and definite matrices, which suit the most uses.
type standIn struct{ size, least int }

// The sizes exceed most literal indices, and seldom occur in a text.
var oneStandIn, otherStandIn = standIn{137, 1}, standIn{139, 2}

func (s standIn) value(kind ast.Kind) any {
	if kind == ast.Scalar {
		return s.least
	}
	diagonal := dsl.Sparse{Rows: s.size, Cols: s.size, RowStart: []int{0}}
	for i := range s.size {
		diagonal.RowStart, diagonal.Indices = append(diagonal.RowStart, i+1), append(diagonal.Indices, int32(i))
		diagonal.Values = append(diagonal.Values, float64(s.least+i%(s.least+1)))
	}
	if kind == ast.Vector {
		return diagonal.Values
	}
	return diagonal
}

func (g guess) survey(options dsl.Options, s standIn) *outline.Outline {
	options.Values = map[string]any{}
	for k, u := range g.unknowns {
		options.Values[u.name] = s.value(g.kinds[k])
	}
	return dsl.Survey(g.source, options)
}

// mostGuesses covers all kinds of four unknowns, and two surprises among seven.
const mostGuesses = 100

// bestGuess returns the likeliest guess that compiles, or else the one that gets furthest.
func bestGuess(ctx context.Context, source string, options dsl.Options, unknowns []unknown) (best guess) {
	tried := 0
	for kinds := range assignments(unknowns) {
		g := guess{source: source, unknowns: unknowns, kinds: kinds}
		if g.one = g.survey(options, oneStandIn); len(unknowns) == 0 {
			g.other = g.one
		} else if g.other = g.survey(options, otherStandIn); progress(g.other) > progress(g.one) {
			g.one, g.other = g.other, g.one
		}
		if tried++; tried == 1 || progress(g.one) > progress(best.one) {
			best = g
		}
		if best.one.Err == nil || tried == mostGuesses || ctx.Err() != nil {
			break
		}
	}
	return best
}

// progress grows with how far the compiler got.
func progress(o *outline.Outline) int {
	const checked, compiled = 1 << 29, 1 << 30
	switch {
	case o.Err == nil:
		return compiled
	case o.Checked:
		return checked
	}
	return len(o.Terms)
}

// assignments yields the kinds of all unknowns, with the fewest departures from the likeliest first.
func assignments(unknowns []unknown) iter.Seq[[]ast.Kind] {
	return func(yield func([]ast.Kind) bool) {
		var depart func(kinds []ast.Kind, from, departures int) bool
		depart = func(kinds []ast.Kind, from, departures int) bool {
			if departures == 0 {
				return yield(kinds)
			}
			for k := from; k < len(unknowns); k++ {
				for _, kind := range unknowns[k].kinds[1:] {
					if !depart(slices.Replace(slices.Clone(kinds), k, k+1, kind), k+1, departures-1) {
						return false
					}
				}
			}
			return true
		}
		var likeliest []ast.Kind
		for _, u := range unknowns {
			likeliest = append(likeliest, u.kinds[0])
		}
		for departures := 0; departures <= len(unknowns) && depart(likeliest, 0, departures); {
			departures++
		}
	}
}

// agreed returns what both compilations say, with n for the size of the stand-ins. It fails if
// they differ otherwise, or set that size against a number, which the real size may well meet.
func agreed(one, other string) (string, bool) {
	if one == other {
		return one, true
	}
	general := strings.NewReplacer(strconv.Itoa(oneStandIn.size), "n", strconv.Itoa(otherStandIn.size), "n")
	one = general.Replace(one)
	return one, one == general.Replace(other) && !strings.ContainsAny(one, "0123456789")
}

// failure returns the error that the real values would give too, if there is one.
func (g guess) failure() *ast.Diagnostic {
	one, other := diagnosticOf(g.one), diagnosticOf(g.other)
	if one == nil || g.one == g.other {
		return one
	}
	message, same := agreed(one.Message, other.Message)
	// Stand-ins have no names for their columns and classes.
	asksByName := !g.one.Checked && strings.ContainsAny(content(g.source).at(one.Span), `"“”`)
	if !same || one.Span != other.Span || asksByName {
		return nil
	}
	otherLines := strings.Split(other.Hint, "\n")
	hint := slices.DeleteFunc(strings.Split(one.Hint, "\n"), func(line string) bool { return !slices.Contains(otherLines, line) })
	return &ast.Diagnostic{Span: one.Span, Message: message, Hint: strings.Join(hint, "\n"), Caller: one.Caller}
}

var standInNames = map[ast.Kind]string{ast.Scalar: "a positive scalar", ast.Vector: "a positive vector", ast.Matrix: "a matrix"}

// assumption tells the user of the guess.
func (g guess) assumption() string {
	var clauses []string
	for k, u := range g.unknowns {
		clauses = append(clauses, u.name+" as "+standInNames[g.kinds[k]])
	}
	return "This takes " + strings.Join(clauses, ", ") + "."
}
