// Package ast holds the syntax tree of a problem file, the shapes of its values and the
// diagnostics that point into its text.
//
// Most programs need only [Diagnostic]: every error that dsl.Compile finds in a problem is
// one. Tools that read problem files get the tree from dsl.Parse. Later releases may add
// kinds of [Statement] and [Expr], so a switch over them needs a default case.
package ast
