package dsl

import (
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/spectral"
	"github.com/local-curvature/lcdc/internal/tree"
)

// checker resolves names and shapes and folds constants, in one round over the statements.
// A length that a later use reveals takes another round, which finds the constants done.
type checker struct {
	*unit
	// source is the text being checked: the problem, or an expression about it.
	source    *ast.File
	constants map[ast.Expr]*tree.Node
	lengths   *lengths
	used      map[string]bool
	// point, if not nil, gives the variables values, so that every expression is constant.
	point map[string][]float64
	// axes are those of each variable, down and across.
	axes      map[string]*[2]tree.Axis
	splits    map[repetition]*cluster.Split
	operators map[operatorKey]*linear.Source
	// factors are those of each product of two matrices that depends on the variables.
	factors map[*tree.Node][2]*tree.Node
	tails   tails
	// training holds the data that the point was fitted to, if the given data is held-out rows.
	training map[string]*tree.Node
	// largestSummand is that of all sums of matrices at the point, whose rounding may spoil a symmetry.
	largestSummand float64
	// fit is nil unless the point may have been fitted to other rows.
	fit *fit
	// hasNarrowVariable says that one is declared with a size of 1, as x[3, 1] and t[1] are.
	hasNarrowVariable bool

	keying
	round
}

// round is what starts afresh in each round.
type round struct {
	scope   map[string]*entity
	problem *tree.Problem
	// statement is the index of the statement being checked, which sees only earlier ones.
	statement int
	// computing is the innermost expression under way, or nil.
	computing ast.Expr
	// end is nil outside an index.
	end *brackets
	// unusedChecked marks the arguments that no function uses, once they are found sound.
	unusedChecked map[ast.Expr]bool
	// blocked is the error of the first place that needed a length or names not yet known, and
	// awaited are the axes whose names were needed.
	blocked *ast.Diagnostic
	awaited []*tree.Axis
}

func newChecker(u *unit) *checker {
	return &checker{
		unit: u, source: u.file, constants: map[ast.Expr]*tree.Node{}, lengths: newLengths(), used: map[string]bool{}, keying: newKeying(),
		axes: map[string]*[2]tree.Axis{}, splits: map[repetition]*cluster.Split{}, operators: map[operatorKey]*linear.Source{},
		factors: map[*tree.Node][2]*tree.Node{},
	}
}

func check(u *unit) *checker {
	c := newChecker(u)
	for {
		learnt := c.lengths.learnt
		switch err := c.runRound(); {
		case c.lengths.learnt > learnt && (err == nil || c.blocked != nil):
			continue
		case slices.ContainsFunc(c.awaited, func(axis *tree.Axis) bool { return axis.Data() != nil }):
			continue
		case c.blocked != nil:
			diagnose.Raise(c.blocked)
		case err != nil:
			diagnose.Raise(err)
		}
		c.finish()
		return c
	}
}

func (c *checker) runRound() (err error) {
	defer func() {
		if c.computing != nil {
			err = placedAt(c.place(c.computing), err)
		}
	}()
	defer diagnose.Catch(&err)
	c.declare()
	for index, statement := range c.file.Statements {
		c.statement = index
		c.unlessBlocked(func() { c.checkStatement(statement) })
	}
	return nil
}

// blockage abandons an expression that must wait for the next round.
type blockage struct{}

// unlessBlocked runs check and reports whether it got through.
func (c *checker) unlessBlocked(check func()) (done bool) {
	statement := c.statement
	defer func() {
		if r := recover(); r != nil && r != (blockage{}) {
			panic(r)
		}
		c.statement = statement
	}()
	check()
	return true
}

// knownLength returns the length of a vector, or puts the expression off.
func (c *checker) knownLength(n *tree.Node) int {
	if n.Extent = c.lengths.resolve(n.Extent); isOpen(n.Extent) {
		c.block(n.Place.Diagnostic("Declare the variable with its length, as in var x[13] or var x[cols(A)].",
			"the length of %s is needed here, and does not follow from its use", n.Place.Text()))
	}
	return n.Total()
}

// block puts the expression off, with the error to report if waiting does not help.
func (c *checker) block(otherwise *ast.Diagnostic) {
	if c.blocked == nil {
		c.blocked = otherwise
	}
	panic(blockage{})
}

// attempt runs check and returns its error, after which the names that it needed may be tried again.
func (c *checker) attempt(check func()) (err error) {
	source, statement := c.source, c.statement
	var defining []*entity
	for _, e := range c.scope {
		if e.tried && e.node == nil {
			defining = append(defining, e)
		}
	}
	defer func() {
		c.source, c.statement = source, statement
		for _, e := range c.scope {
			e.tried = e.node != nil || slices.Contains(defining, e)
		}
	}()
	defer diagnose.Catch(&err)
	check()
	return nil
}

func (c *checker) checkStatement(statement ast.Statement) {
	if c.declaresSymbol(statement) {
		return
	}
	switch s := statement.(type) {
	case *ast.Objective:
		c.objective(s)
	case *ast.Constraint:
		if loop, ok := s.Condition.(*ast.For); ok {
			c.loopedConstraint(s, loop)
		} else {
			c.constraint(s)
		}
	case *ast.Function:
		c.mention(s)
	case *ast.Data:
		if loadCall(s) == nil {
			c.define(c.scope[s.Names[0].Text])
		}
	default:
		for _, name := range declaredBy(s) {
			c.define(c.scope[name.Text])
		}
	}
}

func (c *checker) objective(s *ast.Objective) {
	if first := c.problem.Objective; first != nil {
		c.place(s).Fail("Add the terms up in one statement.", "there is already an objective, on line %d", first.Place.Span.Start.Line)
	}
	objective := c.asScalar(c.expr(s.Value))
	if objective.Kind != ast.Scalar && hasLoop(s) {
		objective.Place.Fail("A sum of vectors is a vector. For the sum of all their entries, write sum(sum(…) for …).", "the objective must be a scalar, but it is %s", c.describe(objective))
	}
	if objective.Kind != ast.Scalar {
		objective.Place.Fail("Reduce it with sum(…) or mean(…). If x is meant to be one number, declare it with var x.", "the objective must be a scalar, but it is %s", c.describe(objective))
	}
	c.problem.Objective, c.problem.Maximize = objective, s.Maximize
}

// finish lays the variables out in x, once all lengths are settled.
func (c *checker) finish() {
	if c.problem.Objective == nil && c.constrainsVariables() {
		c.fail("To find any point that meets the constraints, add the line: minimize 0", "the problem has no objective")
	}
	if c.problem.Objective == nil {
		c.fail("Add a line such as: minimize sum_squares(A*x - b)", "the problem has no objective")
	}
	if c.problem.Objective.IsConstant() && !c.constrainsVariables() {
		c.problem.Objective.Place.Fail("A file without var has the one variable x. Declare others with var.", "the objective does not depend on any variable")
	}
	c.checkSupplied()
	for _, e := range c.variables() {
		if isOpen(e.node.Extent) {
			c.whereIs(e).Fail("Declare it as var "+e.name+"[13] for a vector, or as var "+e.name+" for a scalar.", "the length of %s does not follow from its use", e.name)
		}
		v := e.node.Var
		v.Offset, v.Length = c.problem.Dim, e.node.N
		if v.Symmetric {
			v.Length = spectral.Entries(v.Cols)
		}
		c.problem.Vars = append(c.problem.Vars, v)
		if c.problem.Dim += v.Length; c.problem.Dim > maxLength {
			c.whereIs(e).Fail("", "the variables have more than %d entries together", maxLength)
		}
		if shortage := memory.Shortage(float64(c.problem.Dim) * memory.PerVariable); shortage != "" {
			refusal := c.whereIs(e).Diagnostic(memory.Remedy, "solving for %d entries needs at least %s", c.problem.Dim, shortage)
			refusal.Cause = ErrMemory
			diagnose.Raise(refusal)
		}
	}
	for name := range c.used {
		if given := c.given[name]; given != nil && given.Split != nil {
			c.problem.Split = given.Split
		}
	}
	c.standIns.layOut(c.problem)
	c.finishConstraints()
}
