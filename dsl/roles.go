package dsl

import (
	"maps"
	"slices"

	"github.com/local-curvature/lcdc/ast"
)

// role is what a value is used for. A name has the greatest role of its uses.
type role uint8

const (
	// inStatistic lies inside a reduction of the observations to a constant.
	inStatistic role = iota
	// standsAlone is all that was asked for, and constant.
	standsAlone
	// besideSum scales or shifts a sum over the observations.
	besideSum
	// besideVariables meets the variables but no row, as in a penalty.
	besideVariables
	// inSum has an entry for each row, and a factor of it is a factor of their sum.
	inSum
	// transforms enters the value of each row.
	transforms
)

// roles decides, for each use of a summary of the observations, whether it keeps the value of the
// fit or is computed from the rows being scored. docs/statistics.md states the rules.
type roles struct {
	*dependences
	// ofFit marks the uses that keep the value of the fit.
	ofFit map[ast.Expr]bool
	// transforming holds the spellings of the summaries that the problem transforms rows with.
	transforming map[string]bool
	uses         []summaryUse
	// ofName is the role of each name in the problem, and askedOfName that in the asked expression.
	ofName, askedOfName map[string]role
}

type summaryUse struct {
	expr ast.Expr
	role role
	// asked says that it stands in the asked expression, and not in the problem.
	asked bool
}

// newRoles takes an expression that is asked about the problem, or nil.
func newRoles(u *unit, asked ast.Expr) *roles {
	r := &roles{
		dependences: newDependences(u), ofFit: map[ast.Expr]bool{}, transforming: map[string]bool{},
		ofName: map[string]role{}, askedOfName: map[string]role{},
	}
	if asked != nil {
		role := besideVariables
		if r.add(asked).isSummary() {
			role = standsAlone
		}
		r.visit(asked, role, true)
	}
	// Every use of a name comes after its declaration.
	for _, statement := range slices.Backward(u.file.Statements) {
		r.visitStatement(statement)
	}
	for _, use := range r.uses {
		if use.role == transforms && !use.asked {
			r.markTransforming(use.expr)
		}
	}
	for k := 0; k < len(r.uses); k++ {
		r.decide(r.uses[k])
	}
	return r
}

func (r *roles) visitStatement(statement ast.Statement) {
	names := declaredBy(statement)
	_, isVar := statement.(*ast.Var)
	for _, expr := range expressionsOf(statement) {
		switch {
		case isVar:
			r.visit(expr, r.roleOfSize(expr), false)
		case names == nil:
			r.visit(expr, besideVariables, false)
		case r.definitions[names[0].Text] == expr:
			r.visit(expr, r.roleOfDefinition(names[0].Text), false)
		}
	}
}

func (r *roles) roleOfDefinition(name string) role {
	switch d, role := r.names[name], r.ofName[name]; {
	case d.isSummary():
		return besideSum // Each use with a greater role takes the fit's value by itself.
	case !d.isPerRow():
		return max(role, besideVariables)
	case role == inSum, role == inStatistic && r.askedOfName[name] == inSum:
		return inSum
	}
	return transforms
}

// roleOfSize lets ones(rows(A)) follow the rows at hand, and var u[max(g)] keep its length.
func (r *roles) roleOfSize(expr ast.Expr) role {
	if r.of[expr].isCount() {
		return besideSum
	}
	return transforms
}

// visit passes roles down to the outermost summaries.
func (r *roles) visit(expr ast.Expr, role role, asked bool) {
	d := r.of[expr]
	if d.isSummary() {
		r.uses = append(r.uses, summaryUse{expr, role, asked})
		return
	}
	if name, ok := expr.(*ast.Name); ok && asked {
		r.askedOfName[name.Text] = max(r.askedOfName[name.Text], role)
	} else if ok {
		r.ofName[name.Text] = max(r.ofName[name.Text], role)
	}
	if !d.variable && !d.isPerRow() {
		return
	}
	operands := operandsOf(expr)
	user := operation{expr: expr, role: role}
	for _, operand := range operands {
		user.meetsRows = user.meetsRows || r.of[operand].isPerRow()
		user.meetsSum = user.meetsSum || r.of[operand].summed
	}
	for k, operand := range operands {
		if r.isSize(expr, k) {
			r.visit(operand, r.roleOfSize(operand), asked)
		} else {
			r.visit(operand, r.roleIn(user, r.of[operand]), asked)
		}
	}
}

// operation is an expression in its role, with what is among its operands.
type operation struct {
	expr                ast.Expr
	role                role
	meetsRows, meetsSum bool
}

// isSize reports whether operand k is a length or a position.
func (r *roles) isSize(expr ast.Expr, k int) bool {
	_, isIndex := expr.(*ast.Index)
	_, isRange := expr.(*ast.Interval)
	function := r.builtinCalled(expr)
	return isRange || function == "ones" || function == "zeros" || k > 0 && (isIndex || function == "reshape")
}

func (r *roles) roleIn(user operation, operand dependence) role {
	result := r.of[user.expr]
	isFactor := operand.isSummary() && operand.isScalar()
	switch {
	case user.role == inStatistic:
		return inStatistic
	case result.isPerRow() && user.role != inSum:
		return transforms
	case operand.isPerRow() && r.passesFactors(user.expr, operand):
		return inSum
	case isFactor && result.isPerRow() && isProduct(user.expr):
		return besideSum
	case isFactor && !result.isPerRow() && user.meetsRows:
		return besideSum
	case result.isPerRow() || user.meetsRows:
		return transforms
	case operand.isSummary() && user.meetsSum:
		return besideSum
	}
	return max(user.role, besideVariables)
}

var homogeneousSums = []string{"sum", "mean", "dot", "sum_squares", "norm"}

// passesFactors reports whether a factor of an operand with an entry for each row only scales the
// result, or a part of constant weights.
func (r *roles) passesFactors(expr ast.Expr, operand dependence) bool {
	isWeights := !r.of[expr].variable
	switch e := expr.(type) {
	case *ast.Unary, *ast.For:
		return true
	case *ast.Chain:
		isFeatures := operand.isMatrix() && slices.Contains(e.Operators, "*")
		return !isFeatures && (isProduct(e) || isWeights && (e.Operators[0] == "+" || e.Operators[0] == "-"))
	case *ast.Call:
		return slices.Contains(homogeneousSums, r.builtinCalled(e)) || isWeights && e.Function.Text == "sqrt"
	}
	return false
}

func isProduct(expr ast.Expr) bool {
	chain, ok := expr.(*ast.Chain)
	return ok && slices.Contains([]string{"*", "/", ".*", "./"}, chain.Operators[0])
}

// markTransforming marks a summary and its parts, but no count, and not the sum and the total
// weight that make up a mean: those may well scale a loss too.
func (r *roles) markTransforming(expr ast.Expr) {
	if !r.of[expr].measured || r.transforming[spelling(expr)] {
		return
	}
	r.transforming[spelling(expr)] = true
	if name, ok := expr.(*ast.Name); ok {
		r.markTransforming(r.definitions[name.Text])
	}
	parts := slices.DeleteFunc(slices.Clone(operandsOf(expr)), func(part ast.Expr) bool { return !r.of[part].isSummary() })
	if len(parts) > 1 && isProduct(expr) {
		return
	}
	for _, part := range parts {
		r.markTransforming(part)
	}
}

// decide gives a use the value of the fit, or else adds the uses inside it.
func (r *roles) decide(use summaryUse) {
	if r.keepsFit(use) {
		r.ofFit[use.expr] = true
		return
	}
	if r.of[use.expr].statistic {
		use.role = inStatistic
	}
	for _, operand := range operandsOf(use.expr) {
		r.visit(operand, use.role, use.asked)
	}
}

func (r *roles) keepsFit(use summaryUse) bool {
	d := r.of[use.expr]
	_, isName := use.expr.(*ast.Name)
	switch {
	case use.role == transforms:
		return true
	case use.role == inStatistic:
		return isName && use.asked && d.measured
	case use.asked && !isName && use.role != besideVariables:
		return false
	case d.tuned && use.role != besideSum && (isName || d.statistic):
		return true
	}
	return r.transforming[spelling(use.expr)]
}

// saved lists the statistics that a fit must keep: those of its uses, and those with a name, which
// an expression may yet transform rows with.
func (r *roles) saved() []ast.Expr {
	summaries := slices.Collect(maps.Keys(r.ofFit))
	for name, definition := range r.definitions {
		if !r.names[name].isMatrix() {
			summaries = append(summaries, definition)
		}
	}
	return r.statisticsOf(summaries...)
}
