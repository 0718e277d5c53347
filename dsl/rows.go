package dsl

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/tree"
)

// loaded is a file that was read, with its number of rows and those that missing="drop" left out.
type loaded struct {
	loadRequest
	rows    int
	dropped []int
	// levels holds those of each target that numbers the levels of a column.
	levels map[string][]string
}

// outOfLine reports whether two files had as many rows, and lost different ones.
func (a loaded) outOfLine(b loaded) bool {
	return a.rows+len(a.dropped) == b.rows+len(b.dropped) && !slices.Equal(a.dropped, b.dropped)
}

// withRowsInLine runs a check, and refuses a problem that combines loads row by row although they
// lost different rows. It combines them if it needs their numbers of rows to be equal.
func (u *unit) withRowsInLine(check func(*unit)) {
	sizesDiffer := func(u *unit) (differ bool) {
		var err error
		defer func() {
			failure, ok := errors.AsType[*ast.Diagnostic](err)
			differ = ok && strings.HasPrefix(failure.Message, "sizes differ")
		}()
		defer diagnose.Catch(&err)
		check(u)
		return false
	}
	for k, b := range u.loads {
		for _, a := range u.loads[:k] {
			if !a.outOfLine(b) {
				continue
			}
			a, b := a, b
			if u.given[b.Names[0]].Split != nil {
				a, b = b, a
			}
			if u.given[b.Names[0]].Split == nil && sizesDiffer(u.resized(b, a.rows+1)) && !sizesDiffer(u.resized(b, a.rows)) {
				u.failOutOfLine(a, b)
			}
		}
	}
	check(u)
}

func (u *unit) failOutOfLine(a, b loaded) {
	hint := `Load the columns together, as in data A, b, e = load(…, target=["y", "e"]), so that they lose the same rows.`
	if a.Path != b.Path {
		hint = "Fill in the missing cells, or join the files. " + strings.Replace(hint, "Load", "Then load", 1)
	}
	message := fmt.Sprintf(`%s and %s are combined row by row, but missing="drop" left out different rows of them`, a.Names[0], b.Names[0])
	if b.call != nil {
		u.place(b.call).Fail(hint, "%s", message)
	}
	u.fail(hint, "%s", message)
}

// resized repeats or cuts the rows of a load, and of those that are in line with it.
func (u *unit) resized(like loaded, length int) *unit {
	other, rows := *u, make([]int, length)
	other.given = maps.Clone(u.given)
	for i := range rows {
		rows[i] = i % like.rows
	}
	for _, l := range u.loads {
		for _, name := range l.Names {
			if n := u.given[name]; n != nil && n.Split == nil && n.N == like.rows && slices.Equal(l.dropped, like.dropped) {
				other.given[name] = withRows(n, rows)
			}
		}
	}
	return &other
}

// withRows copies the given rows of a vector, or of a matrix that is not transposed.
func withRows(n *tree.Node, rows []int) *tree.Node {
	if n.Matrix != nil {
		source := linear.NewSource(matrix.CopyRows(n.Matrix.Matrix, rows), n.Matrix.Name, nil)
		source.Labels = n.Matrix.Labels
		return matrixNode(tree.Matrix{Source: source, Scale: n.Matrix.Scale})
	}
	values := memory.Make[float64](len(rows))
	for k, i := range rows {
		values[k] = n.Values[i]
	}
	return &tree.Node{Kind: n.Kind, Extent: linear.Extent{N: len(rows)}, Values: values}
}
