package dsl

import (
	"slices"

	"github.com/local-curvature/lcdc/ast"
)

// dimension is what the rows or the columns of a value run over.
type dimension uint8

const (
	absent dimension = iota
	fixedLength
	observations
)

// dependence says how an expression depends on the observations, which are the rows of the data.
// It follows from the text alone, since new data may lack a name or have as many rows as columns.
type dependence struct {
	down, across dimension
	variable     bool
	// summed marks a function of the variables that has reduced the observations, as a loss has.
	summed bool
	// A summary is a constant that depends on the observations and has no entry for each. It rests on
	// statistics, which reduce them. statistic says that it is one itself.
	statistic bool
	// counted says that a summary rests on the number of rows, and measured on any other statistic.
	counted, measured bool
	// tuned says that it is, or rests on, a param or a standard deviation.
	tuned bool
}

func (d dependence) isPerRow() bool { return d.down == observations || d.across == observations }
func (d dependence) isScalar() bool { return d.down == absent && d.across == absent }
func (d dependence) isMatrix() bool { return d.down != absent && d.across != absent }

func (d dependence) isSummary() bool { return d.counted || d.measured }
func (d dependence) isCount() bool   { return d.counted && !d.measured }

// length is the dimension of a vector whose length is this value.
func (d dependence) length() dimension {
	if d.isCount() {
		return observations
	}
	return fixedLength
}

// dependences holds the dependence of each name and expression of a problem.
type dependences struct {
	library *library
	names   map[string]dependence
	of      map[ast.Expr]dependence
	// definitions are the values of the names that the text computes.
	definitions map[string]ast.Expr
	// ordered lists the expressions that rely on the order of the observations.
	ordered []ast.Expr
}

func newDependences(u *unit) *dependences {
	a := &dependences{library: u.library, names: u.givenDependences(), of: map[ast.Expr]dependence{}, definitions: map[string]ast.Expr{}}
	for _, statement := range u.file.Statements {
		a.addStatement(statement)
	}
	return a
}

// givenDependences covers the supplied and loaded names. New data may lack a target.
func (u *unit) givenDependences() map[string]dependence {
	names := map[string]dependence{"x": {down: fixedLength, variable: true}}
	for _, l := range u.loads {
		for _, target := range l.Names[1:] {
			names[target] = dependence{down: observations}
		}
	}
	for name, n := range u.given {
		var d dependence
		if n.Kind != ast.Scalar {
			d.down = fixedLength
		}
		if n.Kind == ast.Matrix {
			d.across = fixedLength
		}
		if u.holdsObservations(name) {
			d.down = observations
		}
		names[name] = d
	}
	return names
}

// holdsObservations takes data with as many rows as a load with a target, or all data if there is no such load.
func (u *unit) holdsObservations(name string) bool {
	if u.held != nil {
		return u.held.data[name] != nil
	}
	n := u.given[name]
	hasTarget := func(l loaded) bool { return len(l.Names) > 1 }
	isAlongside := func(l loaded) bool { return hasTarget(l) && u.given[l.Names[0]].Total() == n.Total() }
	return n.Kind != ast.Scalar && (slices.ContainsFunc(u.loads, isAlongside) || !slices.ContainsFunc(u.loads, hasTarget))
}

func (a *dependences) addStatement(statement ast.Statement) {
	for _, expr := range expressionsOf(statement) {
		a.add(expr)
	}
	switch s := statement.(type) {
	case *ast.Var:
		d := dependence{variable: true}
		if s.Vector {
			d.down = max(a.of[s.Length].length(), a.of[s.Length].down)
		}
		if s.Columns != nil {
			d.across = a.of[s.Columns].length()
		}
		a.names[s.Name.Text] = d
	case *ast.Data:
		if loadCall(s) == nil {
			a.define(s.Names[0].Text, s.Value, false)
		}
	case *ast.Let:
		a.define(s.Name.Text, s.Value, false)
	case *ast.Set:
		a.define(s.Name.Text, s.Value, false)
	case *ast.Param:
		a.define(s.Name.Text, s.Value, true)
	}
}

// define leaves a name that the caller has replaced as it is.
func (a *dependences) define(name string, value ast.Expr, isParam bool) {
	if known, given := a.names[name]; given && !known.variable {
		return
	}
	d := a.of[value]
	d.statistic = false
	d.tuned = d.tuned || isParam && d.isSummary()
	a.names[name], a.definitions[name] = d, value
}

func (a *dependences) add(expr ast.Expr) dependence {
	if known, ok := a.of[expr]; ok {
		return known
	}
	switch e := expr.(type) {
	case *ast.Number, *ast.String, *ast.OpenEnd:
		return dependence{}
	case *ast.Name:
		a.of[e] = a.names[e.Text]
		return a.of[e]
	case *ast.For:
		a.addGenerators(e)
	}
	var operands []dependence
	for _, operand := range operandsOf(expr) {
		operands = append(operands, a.add(operand))
	}
	a.of[expr] = a.combine(expr, operands)
	return a.of[expr]
}

// addGenerators takes a name of a loop as the vector of its values, so that b[i] has an entry for each row.
func (a *dependences) addGenerators(e *ast.For) {
	for _, generator := range e.Generators {
		set := a.add(generator.Set)
		for _, item := range itemsOf(generator.Pattern) {
			if name, ok := item.(*ast.Name); ok && a.library.own.binders[name.Text] == name.Span {
				a.names[name.Text] = dimensions(max(set.down, set.across, fixedLength), absent)
			}
		}
	}
}

func (a *dependences) combine(expr ast.Expr, operands []dependence) (d dependence) {
	function := a.builtinCalled(expr)
	if len(operands) > 0 && slices.Contains(sizeFunctions, function) {
		return sizeOf(function, operands[0])
	}
	d = a.dimensionsOf(expr, operands)
	d.variable = slices.ContainsFunc(operands, func(o dependence) bool { return o.variable })
	reduces := slices.ContainsFunc(operands, dependence.isPerRow)
	// A norm of AᵀA is one number to save, where AᵀA is many.
	condenses := d.isScalar() && slices.ContainsFunc(operands, func(o dependence) bool { return o.isSummary() && o.isMatrix() })
	switch {
	case d.isPerRow():
	case d.variable:
		d.summed = reduces || slices.ContainsFunc(operands, func(o dependence) bool { return o.summed })
	case reduces || condenses:
		d.statistic, d.measured, d.tuned = true, true, function == "std"
	default:
		for _, operand := range operands {
			d.inherit(operand)
		}
	}
	return d
}

func (d *dependence) inherit(operand dependence) {
	d.counted = d.counted || operand.counted
	d.measured = d.measured || operand.measured
	d.tuned = d.tuned || operand.tuned
}

func sizeOf(function string, of dependence) dependence {
	along := map[string]dimension{"rows": of.down, "cols": of.across, "len": max(of.down, of.across)}[function]
	if along != observations {
		return dependence{}
	}
	return dependence{statistic: true, counted: true}
}

// statisticsOf returns the statistics that some summaries rest on, through any names.
func (a *dependences) statisticsOf(summaries ...ast.Expr) (statistics []ast.Expr) {
	seen, pending := map[ast.Expr]bool{}, slices.Clone(summaries)
	for ; len(pending) > 0; pending = pending[1:] {
		expr := pending[0]
		name, isName := expr.(*ast.Name)
		switch d := a.of[expr]; {
		case seen[expr] || !d.isSummary():
		case d.statistic:
			statistics = append(statistics, expr)
		case isName:
			pending = append(pending, a.definitions[name.Text])
		default:
			pending = append(pending, operandsOf(expr)...)
		}
		seen[expr] = true
	}
	return statistics
}

// builtinCalled is empty for anything but a call of a function that is not elementwise.
func (a *dependences) builtinCalled(expr ast.Expr) string {
	if call, ok := expr.(*ast.Call); ok && a.library.curves[call.Function.Text] == nil {
		return call.Function.Text
	}
	return ""
}
