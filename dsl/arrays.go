package dsl

import (
	"errors"
	"maps"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/tree"
)

// A file's array of the shape (n, 1) or (1, n) has two readings: as a vector, and as the matrix that
// it was saved as. The whole problem decides, since rows(C) has a value under both.

// narrowness says which values with a size of 1 serve as vectors or scalars too.
type narrowness int

const (
	narrowVariables narrowness = iota
	narrowNothing
	narrowEverything
)

// settleArrays takes all such arrays as matrices, unless the sizes fit exactly with vectors or the
// problem gets further with them. An inexact fit will not do: with cols(C) = 1, C*x would scale C.
func (u *unit) settleArrays() {
	if len(u.narrowArrays) == 0 || u.refusalWith(u.given, narrowNothing) == nil {
		return
	}
	matrices := maps.Clone(u.given)
	maps.Copy(matrices, u.narrowArrays)
	matrixErr := u.refusalWith(matrices, narrowEverything)
	if matrixErr == nil || comesLater(matrixErr, u.refusalWith(u.given, narrowVariables)) {
		u.given, u.narrowness = matrices, narrowEverything
	}
}

func (u *unit) refusalWith(given map[string]*tree.Node, narrowness narrowness) error {
	trial := *u
	trial.given, trial.narrowness, trial.witness = given, narrowness, nil
	return refusalOf(func() { check(&trial) })
}

func comesLater(err, than error) bool {
	a, aHasPlace := errors.AsType[*ast.Diagnostic](err)
	b, bHasPlace := errors.AsType[*ast.Diagnostic](than)
	return aHasPlace && bHasPlace && a.Span.End.Offset > b.Span.End.Offset
}
