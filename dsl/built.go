package dsl

import (
	"cmp"
	"context"

	"github.com/local-curvature/lcdc/ast"
)

// CompileFile is [CompileContext] for a tree that a program has built, or parsed and changed. The
// tree needs no spans, and is neither changed nor kept.
//
// Diagnostics point into the text that [ast.Format] gives, or into File.Text if that still says the same.
func CompileFile(ctx context.Context, file *ast.File, options Options) (*Problem, error) {
	if file != nil {
		options.Name = cmp.Or(options.Name, file.Name)
	}
	source, err := ast.Format(file)
	if err != nil {
		return nil, &ast.Diagnostic{File: options.name(), Message: err.Error(), Cause: err}
	}
	if formatted(ctx, file.Text, options.MemoryBudget) == source {
		source = file.Text
	}
	return CompileContext(ctx, source, options)
}

// formatted returns a text as ast.Format writes it, or "" if it does not parse.
func formatted(ctx context.Context, source string, budget int64) string {
	file, err := limited(ctx, "", budget, func() *ast.File { return parse("", source) })
	if err != nil {
		return ""
	}
	text, _ := ast.Format(file)
	return text
}
