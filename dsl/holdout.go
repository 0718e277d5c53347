package dsl

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/tree"
)

// table is the data of a problem that has a row for each observation.
type table struct {
	rows int
	data map[string]*tree.Node
}

// table takes the rows of the first load with a target, or else those of the longest data.
func (c *checker) table() table {
	t := table{data: maps.Clone(c.given)}
	for name, e := range c.scope {
		if s, ok := e.statement.(*ast.Data); ok && e.node != nil {
			if _, written := s.Value.(*ast.List); written {
				t.data[name] = e.node
			}
		}
	}
	for _, n := range t.data {
		t.rows = max(t.rows, n.Total())
	}
	if k := slices.IndexFunc(c.loads, func(l loaded) bool { return len(l.Names) > 1 }); k >= 0 {
		t.rows = c.loads[k].rows
	}
	maps.DeleteFunc(t.data, func(_ string, n *tree.Node) bool { return n.Kind == ast.Scalar || n.Total() != t.rows })
	return t
}

// holdout is the rows that a problem was made without.
type holdout struct {
	table
	// shapes are those of the constant expressions under all rows.
	shapes map[ast.Expr]ast.Shape
}

// Rows returns the number of observations: the rows of the first load that has a target, or else
// those of the longest data.
func (p *Problem) Rows() int { return p.table.rows }

// Without returns the problem on the other rows, given some that count from 0. It copies them
// from all data that has [Problem.Rows] rows, and computes every constant anew.
func (p *Problem) Without(rows []int) (problem *Problem, err error) {
	defer diagnose.Catch(&err)
	isHeld := make([]bool, p.table.rows)
	for _, i := range rows {
		if i < 0 || i >= len(isHeld) || isHeld[i] {
			return nil, fmt.Errorf("row %d is repeated, or is not from 0 to %d", i, len(isHeld)-1)
		}
		isHeld[i] = true
	}
	if len(rows) == 0 || len(rows) == len(isHeld) || p.checked.Split != nil {
		return nil, errors.New("some rows must be left out and some kept, and all must be in one process")
	}
	var kept []int
	for i, held := range isHeld {
		if !held {
			kept = append(kept, i)
		}
	}
	u := &unit{file: p.unit.file, library: p.unit.library, given: maps.Clone(p.unit.given)}
	u.held = &holdout{table{len(rows), map[string]*tree.Node{}}, p.shapes}
	for name, n := range p.table.data {
		u.given[name], u.held.data[name] = withRows(n, kept), withRows(n, rows)
	}
	return u.compile()
}

// Evaluate computes an expression over the problem's names at the point x, as the function
// [Evaluate] does. If the problem comes from [Problem.Without], it does so on the rows that were
// left out. Each param, each constant of the problem's text that has no entry for each row, and
// std of named data then keep the values that they have on the other rows.
func (p *Problem) Evaluate(expression string, x []float64) (value Value, err error) {
	defer diagnose.Catch(&err)
	if x != nil && len(x) != p.checked.Dim {
		return Value{}, fmt.Errorf("the point has %d entries, but the variables have %d", len(x), p.checked.Dim)
	}
	point := map[string][]float64{}
	for _, v := range p.checked.Vars {
		if x != nil {
			point[v.Name] = x[v.Offset:][:v.Length]
		}
	}
	c := newChecker(&unit{file: p.unit.file, library: p.unit.library, given: maps.Clone(p.unit.given)})
	if held := p.unit.held; held != nil {
		c.constants, c.training = held.carriedOver(p.constants), map[string]*tree.Node{}
		for name, n := range held.data {
			c.training[name], c.given[name] = c.given[name], n
		}
	}
	return c.evaluate(expression, point), nil
}

// carriedOver returns the constants whose shape does not depend on the rows, as that of a mean.
func (h *holdout) carriedOver(constants map[ast.Expr]*tree.Node) map[ast.Expr]*tree.Node {
	carried := map[ast.Expr]*tree.Node{}
	for expr, n := range constants {
		switch call, isCall := expr.(*ast.Call); {
		case n.Shape() == h.shapes[expr]:
			carried[expr] = n
		case isCall && (call.Function.Text == "ones" || call.Function.Text == "zeros") && n.Kind == ast.Vector && n.N+h.rows == h.shapes[expr].Rows:
			// Its length is a constant that is carried over, but stands for the rows at hand.
			carried[expr] = vector(slices.Repeat(n.Values[:1], h.rows), linear.Extent{N: h.rows}, n.Place)
		}
	}
	return carried
}

// trained returns the training rows of named data, if held-out rows are being scored.
func (c *checker) trained(expr ast.Expr, n *tree.Node) *tree.Node {
	if name, ok := expr.(*ast.Name); ok && c.training[name.Text] != nil {
		return c.training[name.Text]
	}
	return n
}
