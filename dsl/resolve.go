package dsl

import (
	"maps"
	"slices"
	"strings"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/request"
)

// resolver is the stage that settles local names. It replaces each call of the file's own functions
// by the function's body, with the arguments in place of the parameters. Later stages thus see what
// the user could have written out, in which each name has one meaning.
type resolver struct {
	*resolution
	// source is the text that is being resolved: the problem, or an expression about it.
	source *ast.File
	// made counts the expressions that calls have added, and depth those around the current one.
	made, depth int
}

// resolution is what later stages need to know of the resolver's work.
type resolution struct {
	file      *ast.File
	functions map[string]*ast.Function
	// origins has the nodes that the resolver made.
	origins map[ast.Node]origin
	// binders has the place where a loop binds each of its names.
	binders map[string]ast.Span
}

// origin says where a node was written, and what it has replaced.
type origin struct {
	place diagnose.Place
	// replaced are the calls and parameters that it stands for, from the inside out.
	replaced []diagnose.Place
	// first is the node that it is a copy of, or itself. An argument is copied for each use.
	first ast.Expr
	// unused are the arguments that those calls have no use for.
	unused []ast.Expr
}

// frame is the scope inside one call. The zero frame is the top level.
type frame struct {
	function *ast.Function
	call     *diagnose.Place
	// arguments are resolved, and keyed by their parameters.
	arguments map[string]ast.Expr
	used      map[string]bool
	// locals gives the names that the loops around an expression bind, as the resolver has renamed them.
	locals map[string]string
}

// resolve returns a file that calls none of its own functions.
func resolve(file *ast.File) (*ast.File, *resolution) {
	resolved := &ast.File{Name: file.Name, Text: file.Text}
	r := &resolver{resolution: &resolution{file: resolved, functions: map[string]*ast.Function{}, origins: map[ast.Node]origin{}, binders: map[string]ast.Span{}}, source: resolved}
	for _, statement := range file.Statements {
		if function, ok := statement.(*ast.Function); ok {
			r.declare(function)
		}
	}
	resolved.Statements = slices.Clone(file.Statements)
	for k, statement := range file.Statements {
		if len(r.functions) > 0 || hasLoop(statement) {
			resolved.Statements[k] = r.statement(statement)
		}
	}
	return resolved, r.resolution
}

// resolveAsked resolves an expression about the problem, and leaves the receiver as it is.
func (known *resolution) resolveAsked(source *ast.File, asked ast.Expr) (ast.Expr, *resolution) {
	if len(known.functions) == 0 && !hasLoop(asked) {
		return asked, known
	}
	r := &resolver{resolution: &resolution{file: known.file, functions: known.functions, origins: maps.Clone(known.origins), binders: maps.Clone(known.binders)}, source: source}
	return r.expr(asked, frame{}), r.resolution
}

func (r *resolver) place(node ast.Node, in frame) diagnose.Place {
	if in.function == nil {
		return diagnose.Place{File: r.source, Span: node.Where()}
	}
	return diagnose.Place{File: r.file, Span: node.Where(), Call: in.call}
}

func (r *resolver) declare(function *ast.Function) {
	name := function.Name
	if first := r.functions[name.Text]; first != nil {
		r.place(name, frame{}).Fail("Choose another name.", "the function %s is already declared, on line %d", name.Text, first.Start.Line)
	}
	if name.Text == "load" || isReserved(name.Text) {
		r.place(name, frame{}).Fail("Choose another name.", "%s is a word of the language", name.Text)
	}
	seen := map[string]bool{}
	for _, parameter := range function.Parameters {
		if isReserved(parameter.Text) {
			r.place(parameter, frame{}).Fail("Choose another name.", "%s is a word of the language", parameter.Text)
		}
		if seen[parameter.Text] {
			r.place(parameter, frame{}).Fail("Choose another name.", "%s has two parameters named %s", name.Text, parameter.Text)
		}
		seen[parameter.Text] = true
	}
	r.functions[name.Text] = function
	ast.Inspect(function.Value, func(node ast.Node) bool {
		if call, ok := node.(*ast.Call); ok && call.Function.Text == name.Text {
			r.place(call, frame{}).Fail("A function cannot be recursive. To build on a built-in function, give yours another name.", "%s calls itself", name.Text)
		}
		return true
	})
}

func (r *resolver) statement(statement ast.Statement) ast.Statement {
	top := func(expr ast.Expr) ast.Expr { return r.expr(expr, frame{}) }
	if data, ok := statement.(*ast.Data); ok && isTableCall(data.Value) && r.functions["table"] != nil {
		return &ast.Data{Span: data.Span, Names: data.Names, Value: top(data.Value)}
	}
	resolved := withExpressions(statement, top)
	if data, ok := resolved.(*ast.Data); ok && resolved != statement && loadCall(data) != nil {
		r.origins[data.Value].place.Fail(foreignFunctions["load"], "a function cannot load data")
	}
	return resolved
}

func (r *resolver) expr(expr ast.Expr, in frame) ast.Expr {
	place := r.place(expr, in)
	defer r.enter(place, in.function != nil)()
	switch e := expr.(type) {
	case *ast.Name:
		if local := in.locals[e.Text]; local != "" {
			expr = &ast.Name{Span: e.Span, Text: local}
		} else if argument := in.arguments[e.Text]; argument != nil {
			in.used[e.Text] = true
			return r.replacing(place, r.copyOf(argument, place))
		}
	case *ast.Call:
		if function := r.functions[e.Function.Text]; function != nil {
			return r.replacing(place, r.expand(e, function, in))
		}
	case *ast.For:
		resolved := r.loop(e, in)
		r.record(resolved, origin{place: place, first: resolved})
		return resolved
	case *ast.Number:
		if in.function == nil {
			return e // A list may have millions.
		}
	}
	resolved := withOperands(expr, func(operand ast.Expr) ast.Expr { return r.expr(operand, in) })
	r.record(resolved, origin{place: place, first: resolved})
	return resolved
}

// enter counts an expression against the limits, and returns the function that leaves it.
func (r *resolver) enter(place diagnose.Place, added bool) (leave func()) {
	const hint = "Each use of a parameter repeats its argument. Name the inner results with let."
	request.Check()
	if added {
		r.made++
	}
	r.depth++
	if r.made > maxExpanded {
		place.Outermost().Fail(hint, "with its functions written out, the problem has more than %d further operations", maxExpanded)
	}
	if r.depth > maxExpandedNesting {
		place.Outermost().Fail(hint, "with its functions written out, the expression is nested more than %d deep", maxExpandedNesting)
	}
	return func() { r.depth-- }
}

// record notes the origin of an expression, and of the names in it that are no expressions.
func (r *resolver) record(expr ast.Expr, from origin) {
	memory.Claim(bytesPerResolved)
	r.origins[expr] = from
	if call, ok := expr.(*ast.Call); ok {
		names := []*ast.Name{call.Function}
		for _, option := range call.Options {
			names = append(names, option.Name)
		}
		for _, name := range names {
			r.origins[name] = origin{place: diagnose.Place{File: from.place.File, Span: name.Span, Call: from.place.Call}}
		}
	}
}

func (r *resolver) replacing(place diagnose.Place, expr ast.Expr) ast.Expr {
	from := r.origins[expr]
	from.replaced = append(slices.Clip(from.replaced), place)
	r.made += len(from.replaced) - 1
	r.origins[expr] = from
	return expr
}

// copyOf copies a resolved argument for its use at a place, since each use has a role of its own in a fit.
func (r *resolver) copyOf(argument ast.Expr, use diagnose.Place) ast.Expr {
	defer r.enter(use, true)()
	from, known := r.origins[argument]
	if !known {
		from = origin{place: r.place(argument, frame{}), first: argument}
	}
	copied := withOperands(argument, func(operand ast.Expr) ast.Expr { return r.copyOf(operand, use) })
	r.record(copied, from)
	return copied
}

func (r *resolver) expand(call *ast.Call, function *ast.Function, caller frame) ast.Expr {
	place := r.place(call, caller)
	if place.File == r.file && call.Start.Offset < function.Start.Offset {
		r.place(call.Function, caller).Fail("Move the declaration up. Functions cannot call each other in a circle.",
			"%s is used before its declaration on line %d", function.Name.Text, function.Start.Line)
	}
	inside := frame{function: function, call: &place, arguments: r.bind(call, function, caller), used: map[string]bool{}}
	body := r.expr(function.Value, inside)
	from := r.origins[body]
	for _, parameter := range function.Parameters {
		if !inside.used[parameter.Text] {
			from.unused = append(slices.Clip(from.unused), inside.arguments[parameter.Text])
		}
	}
	r.origins[body] = from
	return body
}

// bind gives each parameter its argument, by position or by name.
func (r *resolver) bind(call *ast.Call, function *ast.Function, caller frame) map[string]ast.Expr {
	name, parameters := function.Name.Text, parametersOf(function)
	if given := len(call.Arguments) + len(call.Options); given != len(parameters) {
		r.place(call, caller).Fail("Write "+signatureOf(function)+".", "%s cannot take %s", name, arguments(given))
	}
	bound := map[string]ast.Expr{}
	for k, argument := range call.Arguments {
		bound[parameters[k]] = r.expr(argument, caller)
	}
	for _, option := range call.Options {
		place, parameter := r.place(option.Name, caller), option.Name.Text
		if !slices.Contains(parameters, parameter) {
			place.Fail("Write "+signatureOf(function)+".", "%s has no parameter %s", name, parameter)
		}
		if bound[parameter] != nil {
			place.Fail("Write "+signatureOf(function)+".", "%s of %s is given twice", parameter, name)
		}
		bound[parameter] = r.expr(option.Value, caller)
	}
	return bound
}

func parametersOf(function *ast.Function) (names []string) {
	for _, parameter := range function.Parameters {
		names = append(names, parameter.Text)
	}
	return names
}

func signatureOf(function *ast.Function) string {
	return function.Name.Text + "(" + strings.Join(parametersOf(function), ", ") + ")"
}
