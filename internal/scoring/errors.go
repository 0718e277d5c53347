package scoring

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/text"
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

// checkSupplied refuses a name from the caller that occurs nowhere. The result would
// otherwise be that of the problem's own data or parameter, without a word.
func checkSupplied(r Request) error {
	file, err := dsl.Parse(r.Options.Name, r.Source)
	if err != nil {
		return err
	}
	supplied := slices.Sorted(maps.Keys(r.Options.Values))
	for _, source := range r.Options.Sources {
		supplied = append(supplied, source.Names[0])
	}
	written := namesIn(file.Text + "\n" + r.Expression)
	for _, name := range supplied {
		if slices.Contains(written, name) {
			continue
		}
		hint := "Use the problem's own names, or use this one in --expr"
		if nearest, ok := text.Nearest(name, written); ok && len(name) > 1 {
			hint = "Did you mean " + nearest + "?"
		}
		return fmt.Errorf("%s: a value is given for %s, but the problem has no such name\n%s", file.Name, name, hint)
	}
	return nil
}

func namesIn(source string) []string {
	commentsAndStrings, name := regexp.MustCompile(`#[^\r\n]*|"[^"\r\n]*"`), regexp.MustCompile(`[\pL_][\pL\pM\pN_]*`)
	return name.FindAllString(commentsAndStrings.ReplaceAllString(source, " "), -1)
}
