package dsl

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/dsl/internal/parametric"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/tree"
)

// A template writes out the matrices that change entry by entry. Where that takes more than these
// bytes, compiling is a small part of a solve.
const templateBudget = 256 << 20

var errNoTemplate = errors.New("a name that changes is no plain, dense constant")

// standIns are the variables that the checker sees in place of the names that change. It then
// refuses any use of them in a size, an index or an exponent.
type standIns struct {
	// byName has an entry for each such name, which is nil until its value is known.
	byName map[string]*placeholder
	all    []*placeholder
	// unknowns counts the entries of the user's variables.
	unknowns int
}

type placeholder struct {
	variable *tree.Node
	values   []float64
}

// derive makes the template of the compiled problem, if it has one.
func (f *family) derive() {
	u := f.compiled.unit.derived()
	u.standIns = &standIns{byName: map[string]*placeholder{}}
	for k := range f.names {
		u.standIns.byName[f.names[k].name], f.names[k].slot = nil, nil
	}
	f.stale = false
	f.template, _ = limited(context.Background(), u.file.Name, min(cmp.Or(u.budget, templateBudget), templateBudget), func() *parametric.Template {
		for _, n := range f.names {
			if given := u.given[n.name]; given != nil {
				u.given[n.name] = u.standIns.replace(n.name, given)
			}
		}
		checked := check(u).problem
		if checked.Split != nil || len(u.standIns.all) < len(f.names) || !slices.EqualFunc(checked.Vars, f.compiled.checked.Vars, haveOneShape) {
			return nil
		}
		template := parametric.Derive(checked, u.standIns.unknowns)
		template.Example = f.compiled.model
		return template
	})
	for k := range f.names {
		n := &f.names[k]
		s := u.standIns.byName[n.name]
		if s != nil {
			n.shape = s.variable.Shape()
		}
		if f.template != nil {
			n.slot = f.template.Values[s.variable.Var.Offset:][:len(s.values)]
			copy(n.slot, s.values)
		}
	}
}

func haveOneShape(a, b *tree.Var) bool { return a.Variable == b.Variable && a.Cols == b.Cols }

// replace returns the variable for a name that changes, and any other value as it is.
func (s *standIns) replace(name string, value *tree.Node) *tree.Node {
	if s == nil {
		return value
	}
	known, changes := s.byName[name]
	switch {
	case !changes:
		return value
	case known != nil:
		return known.variable
	case value == nil || !value.IsConstant() || value.Split != nil:
		diagnose.Raise(errNoTemplate)
	case value.Keys != nil || value.Down.Labels() != nil || value.Across.Labels() != nil: // it may be joined by them
		diagnose.Raise(errNoTemplate)
	}
	known = &placeholder{parametric.StandIn(name, value), value.Values}
	if value.Matrix != nil {
		if _, isDense := value.Matrix.Matrix.(*matrix.Dense); !isDense {
			diagnose.Raise(errNoTemplate)
		}
		known.values = entries(value)
	}
	s.byName[name], s.all = known, append(s.all, known)
	return known.variable
}

// formulaOf returns the expression of a param or of data, which in a template may read the names that change.
func (s *standIns) formulaOf(e *entity) ast.Expr {
	if s == nil {
		return nil
	}
	switch statement := e.statement.(type) {
	case *ast.Param:
		return statement.Value
	case *ast.Data:
		return statement.Value
	}
	return nil
}

// layOut puts the variables after the user's.
func (s *standIns) layOut(problem *tree.Problem) {
	if s == nil {
		return
	}
	s.unknowns = problem.Dim
	for _, known := range s.all {
		known.variable.Var.Offset = problem.Dim
		problem.Dim += known.variable.N
	}
}

// productOfEntries returns the flat product of two tables as sums of products of their entries.
func (c *checker) productOfEntries(left, right *tree.Node, place diagnose.Place) *tree.Node {
	a, b := c.layoutOf(left), c.layoutOf(right)
	rows, inner, cols := a.height.N, a.cols, b.cols
	memory.Claim(bytesPerResolved * rows * inner * cols)
	all := tree.Node{Op: tree.Gather, Kind: ast.Vector, Extent: linear.Extent{N: rows * cols * inner}, Place: place}
	fromLeft, fromRight, products := all, all, all
	fromLeft.Positions = matrix.Table(0, matrix.Steps(rows, inner), matrix.Steps(cols, 0), matrix.Steps(inner, 1))
	fromRight.Positions = matrix.Table(0, matrix.Steps(rows, 0), matrix.Steps(cols, 1), matrix.Steps(inner, cols))
	products.Op = tree.Mul
	groups := &linear.Groups{Extent: linear.Extent{N: rows * cols}, Entries: all.Extent}
	terms := c.make(products, c.make(fromLeft, c.flat(left)), c.make(fromRight, c.flat(right)))
	return c.make(tree.Node{Op: tree.Sum, Kind: ast.Vector, Extent: groups.Extent, Groups: groups, Place: place}, terms)
}
