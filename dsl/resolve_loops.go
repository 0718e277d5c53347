package dsl

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/local-curvature/lcdc/ast"
)

// The resolver gives each name that a `for` binds a number of its own, as in t#3, which no text
// can spell. So an argument keeps its meaning inside a function that loops over the same name.

const localMark = "#"

func isLocal(name string) bool { return strings.Contains(name, localMark) }

// writtenName returns a name as the text has it.
func writtenName(name string) string {
	written, _, _ := strings.Cut(name, localMark)
	return written
}

func hasLoop(node ast.Node) (found bool) {
	ast.Inspect(node, func(node ast.Node) bool {
		_, isLoop := node.(*ast.For)
		found = found || isLoop
		return !found
	})
	return found
}

// loop resolves each set in the scope of the generators before it.
func (r *resolver) loop(e *ast.For, in frame) *ast.For {
	in.locals = maps.Clone(in.locals)
	if in.locals == nil {
		in.locals = map[string]string{}
	}
	resolved, own := &ast.For{Span: e.Span}, map[string]bool{}
	for _, generator := range e.Generators {
		set := r.expr(generator.Set, in)
		resolved.Generators = append(resolved.Generators, ast.Generator{Pattern: r.pattern(generator.Pattern, in, own), Set: set})
	}
	inside := func(expr ast.Expr) ast.Expr { return r.expr(expr, in) }
	resolved.Condition, resolved.Body = ifPresent(e.Condition, inside), inside(e.Body)
	return resolved
}

// pattern adds the names that it binds to the frame, and to those of its loop.
func (r *resolver) pattern(pattern ast.Expr, in frame, own map[string]bool) ast.Expr {
	switch p := pattern.(type) {
	case *ast.Name:
		if own[p.Text] {
			r.place(p, in).Fail("Choose another name. To keep the keys that lie in both sets, write if "+p.Text+" in ….", "this loop binds %s twice", p.Text)
		}
		own[p.Text] = true
		return r.binder(p, in)
	case *ast.Tuple:
		return r.tuple(p, in, own)
	}
	r.place(pattern, in).Fail("Write for i in 1:n, or for (p, c) in lanes.", "for needs a name or a tuple here")
	return nil
}

func (r *resolver) tuple(p *ast.Tuple, in frame, own map[string]bool) ast.Expr {
	before := in
	before.locals = maps.Clone(in.locals)
	var bound []string
	resolved := withOperands(p, func(item ast.Expr) ast.Expr {
		name, isName := item.(*ast.Name)
		switch {
		case !isName || name.Text != "_" && (before.locals[name.Text] != "" || in.arguments[name.Text] != nil):
			return r.expr(item, before)
		case name.Text != "_" && slices.Contains(bound, name.Text):
			r.place(name, in).Fail("Give each key a name of its own, and compare them after if.", "this tuple binds %s twice", name.Text)
		}
		bound, own[name.Text] = append(bound, name.Text), name.Text != "_"
		return r.binder(name, in)
	})
	r.record(resolved, origin{place: r.place(p, in), first: resolved})
	return resolved
}

func (r *resolver) binder(name *ast.Name, in frame) ast.Expr {
	if isReserved(name.Text) {
		r.place(name, in).Fail("Choose another name.", "%s is a word of the language", name.Text)
	}
	local := name.Text + localMark + strconv.Itoa(len(r.binders))
	in.locals[name.Text], r.binders[local] = local, name.Span
	return r.expr(name, in)
}
