package scoring

import (
	"errors"

	"github.com/local-curvature/lcdc/ast"
)

// further returns the error that the compiler met later, so that a mistake in the expression
// is not hidden by a width that padding mends.
func further(problem string, first, second error) error {
	a, aOK := errors.AsType[*ast.Diagnostic](first)
	b, bOK := errors.AsType[*ast.Diagnostic](second)
	if aOK && bOK && (a.File == b.File && b.Span.End.Offset > a.Span.End.Offset || a.File == problem && b.File != problem) {
		return second
	}
	return first
}
