// Package outline holds what the compiler tells an editor about a text, sound or not.
package outline

import (
	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/curvature"
)

// Outline is what the compiler found before it ended or failed.
type Outline struct {
	// Err is the compiler's error. Checked says that names and shapes are sound, so that any
	// error comes from the calculus.
	Err     error
	Checked bool
	Notes   []string
	// Terms holds the expressions and the declared names, by their places.
	Terms map[ast.Span]Term
	// Functions includes those of the text's plugins. Statements is keyed by the opening word.
	Functions, Statements map[string]Entry
	// Columns holds the names of those of each table.
	Columns map[string][]string
}

// Term is a checked expression.
type Term struct {
	// Shape has a negative size while a length is unknown.
	Shape    ast.Shape
	Constant bool
	// Value is that of a constant scalar.
	Value float64
	// Keys describes the keys of a vector, or else what Symbolic or Looped mark.
	Keys string
	// Symbolic marks a set, a table, a column or a key, which has no shape. Looped marks a term
	// that varies with a loop, whose Shape is that for one tuple.
	Symbolic, Looped bool
	// Step, if not nil, derives the class, C and L_C. It may take as long as a solve.
	Step func() (*curvature.Step, error)
}

// Entry is an entry of the reference. Facts and Curvature are empty for all but atoms.
type Entry struct {
	Signature, Doc, Facts, Curvature string
	// Options are the names of its named arguments.
	Options []string
}

// Cursor describes the surroundings of a place in a text that need not parse.
type Cursor struct {
	// Word is the name that touches the cursor, or an empty span at it. Only offsets are set.
	Word ast.Span
	// Called says that a bracket follows the word, and Assigned that = does.
	Called, Assigned bool
	// InText says that the cursor is in a comment or in quotes.
	InText                          bool
	StartsStatement, StartsArgument bool
	// Function is the one whose brackets directly enclose the cursor, if any.
	Function string
	// Table is what stands before the dot that the word follows, if it does.
	Table string
	// Names are those that the text uses elsewhere for values.
	Names []string
}
