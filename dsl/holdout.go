package dsl

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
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
	// scattered says that they are not one block of consecutive rows.
	scattered bool
	// rowVariables marks the variables that have entries for each of the other rows.
	rowVariables map[string]bool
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
	return withinBudget(p, func() *Problem { return p.without(rows, kept) })
}

func (p *Problem) without(rows, kept []int) *Problem {
	u := p.unit.derived()
	u.held = &holdout{table: table{len(rows), map[string]*tree.Node{}}, scattered: slices.Max(rows)-slices.Min(rows) >= len(rows)}
	for name, n := range p.table.data {
		u.given[name], u.held.data[name] = withRows(n, kept), withRows(n, rows)
	}
	problem := u.compile()
	u.held.rowVariables = map[string]bool{}
	for k, v := range problem.checked.Vars {
		u.held.rowVariables[v.Name] = v.Length*p.table.rows == p.checked.Vars[k].Length*len(kept)
	}
	return problem
}

// Evaluate computes an expression over the problem's names at the point x, as the function
// [Evaluate] does. If the problem comes from [Problem.Without], it does so on the rows that were
// left out, with the [Problem.Constants] of the other rows. A std of named data in the expression
// is then that of the other rows too.
func (p *Problem) Evaluate(expression string, x []float64) (Value, error) {
	return p.evaluate(expression, x, p.unit.held)
}

// EvaluateInSample is [Problem.Evaluate] on the problem's own rows, also if others were left out.
func (p *Problem) EvaluateInSample(expression string, x []float64) (Value, error) {
	return p.evaluate(expression, x, nil)
}

func (p *Problem) evaluate(expression string, x []float64, held *holdout) (value Value, err error) {
	defer diagnose.Catch(&err)
	if x != nil && len(x) != p.checked.Dim {
		return Value{}, fmt.Errorf("the point has %d entries, but the variables have %d", len(x), p.checked.Dim)
	}
	point := map[string][]float64{}
	for _, v := range p.checked.Vars {
		if x != nil {
			point[v.Name] = v.Values(x)
		}
	}
	return withinBudget(p, func() Value {
		return valueOrLimit(point, func(point map[string][]float64) Value { return p.valueAt(expression, point, held) })
	})
}

func (p *Problem) valueAt(expression string, point map[string][]float64, held *holdout) Value {
	c := newChecker(p.unit.derived())
	c.held = held
	asked := c.ask(expression, point)
	if held == nil {
		return c.evaluate(asked)
	}
	c.training = p.unit.given
	maps.Copy(c.given, held.data)
	c.fit = newFit(c, p.Constants(), asked)
	if held.scattered && len(c.fit.ordered) > 0 {
		c.fit.note("%.80s relies on the order of the rows, and a fold of scattered rows makes neighbours of distant ones; "+
			"hold out consecutive rows, as cv does with --no-shuffle and without --stratify or --group", spelling(c.fit.ordered[0]))
	}
	value := c.evaluate(asked)
	value.Notes = c.fit.notes
	return value
}

// trained returns the training rows of named data, in an expression that scores held-out rows.
func (c *checker) trained(expr ast.Expr, n *tree.Node) *tree.Node {
	if name, ok := expr.(*ast.Name); ok && c.source != c.file && c.training[name.Text] != nil {
		return c.training[name.Text]
	}
	return n
}
