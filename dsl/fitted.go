package dsl

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/tree"
)

// largestSaved is the most entries of a constant that a fit keeps.
const largestSaved = 10_000_000

// Constants returns what the problem has computed from its rows and must keep for other rows, such
// as the std(A) that scales the features. Each is under its expression. [Evaluate] takes them in
// Options.Constants.
func (p *Problem) Constants() map[string]Value {
	constants := map[string]Value{}
	for text, n := range p.statistics {
		if value := valueOf(n); value.isFinite() {
			constants[text] = value
		}
	}
	return constants
}

func (v Value) isFinite() bool {
	return !slices.ContainsFunc(v.Entries, func(entry float64) bool { return math.IsInf(entry, 0) || math.IsNaN(entry) })
}

// savedStatistics returns the values of a checked problem that are part of a fit.
func (c *checker) savedStatistics() map[string]*tree.Node {
	statistics := map[string]*tree.Node{}
	for _, expr := range newRoles(c.unit, nil).saved() {
		if n := c.constants[c.constantKey(expr)]; n != nil && n.Split == nil && n.Shape().Rows*n.Shape().Cols <= largestSaved {
			statistics[spelling(expr)] = n
		}
	}
	return statistics
}

// fit gives an evaluation the summaries of the rows that its point was fitted to.
type fit struct {
	*roles
	constants map[string]Value
	// checker computes summaries from the constants. It has names of its own, since one name, such
	// as a number of rows, may be needed with both values.
	checker *checker
	notes   []string
}

func newFit(c *checker, constants map[string]Value, asked ast.Expr) *fit {
	for _, text := range slices.Sorted(maps.Keys(constants)) {
		if v := constants[text]; !v.fillsItsShape() || !v.isFinite() {
			c.fail("Give what Problem.Constants returned.", "the constant %.60q does not have a finite number for each entry of its shape", text)
		}
	}
	f := &fit{roles: newRoles(c.unit, asked), constants: constants, checker: newChecker(c.unit)}
	f.checker.point, f.checker.axes, f.checker.fit = c.point, c.axes, f
	f.checker.declare()
	return f
}

func (v Value) fillsItsShape() bool {
	rows, cols := v.Shape.Rows, v.Shape.Cols
	fits := map[ast.Kind]bool{ast.Scalar: rows == 1 && cols == 1, ast.Vector: cols == 1, ast.RowVector: rows == 1, ast.Matrix: true}
	return fits[v.Shape.Kind] && rows > 0 && cols > 0 && len(v.Entries) == rows*cols
}

// fromFit returns nil for an expression that is computed from the data at hand.
func (c *checker) fromFit(expr ast.Expr) *tree.Node {
	switch f := c.fit; {
	case f == nil:
	case c == f.checker && f.of[expr].statistic:
		return f.restore(expr)
	case c != f.checker && f.ofFit[expr]:
		return f.summary(expr, c)
	}
	return nil
}

// summary takes all of its statistics from the fit, or else none.
func (f *fit) summary(expr ast.Expr, user *checker) (n *tree.Node) {
	complete := true
	for _, statistic := range f.statisticsOf(expr) {
		if text := spelling(statistic); f.constants[text].Entries == nil {
			complete = false
			f.note("%s is computed from the rows being scored, since the solution has no saved value for it; "+
				"to keep that of the fitted rows, solve again with it in the problem", text)
		}
	}
	if !complete {
		return nil
	}
	f.checker.source, f.checker.statement = user.source, user.statement
	if err := f.checker.attempt(func() { n = f.checker.valueOf(expr) }); err != nil {
		diagnose.Raise(err)
	}
	return n
}

// restore lays a saved statistic out as the data at hand would, which gives it its column names.
func (f *fit) restore(expr ast.Expr) *tree.Node {
	c := f.checker
	saved, ok := f.constants[spelling(expr)]
	if !ok {
		return nil
	}
	l := layout{kind: saved.Shape.Kind, height: linear.Extent{N: saved.Shape.Rows}, cols: saved.Shape.Cols}
	_ = c.attempt(func() { // the data may lack a target that the statistic reads
		if own := c.layoutOf(c.compute(expr)); own.height == l.height && own.cols == l.cols {
			l = own
		}
	})
	place := c.place(expr)
	return c.shaped(vector(saved.Entries, linear.Extent{N: len(saved.Entries)}, place), l, place)
}

func (f *fit) note(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(f.notes, note) {
		f.notes = append(f.notes, note)
	}
}
