// Package ast holds the syntax tree of a problem file, the shapes of its values and the
// diagnostics that point into its text.
//
// Most programs need only [Diagnostic]: every error that dsl.Compile finds in a problem is
// one. dsl.Parse gives the tree of a text, [Inspect] walks it, and [Format] writes it. A program
// may also build a tree, without spans, for dsl.CompileFile. Later releases may add
// kinds of [Statement] and [Expr], so a switch over them needs a default case.
package ast
