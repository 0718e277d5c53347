package dsl

import (
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/tree"
)

// These methods let the checker speak of the text as it was written, before the resolver's work.

// place returns where a node is written, which may be inside a function or among its arguments.
func (c *checker) place(node ast.Node) diagnose.Place {
	if from, ok := c.library.own.origins[node]; ok {
		return from.place
	}
	return diagnose.Place{File: c.source, Span: node.Where()}
}

// slot returns what stands for an expression in the text around it: itself, a call or a parameter.
func (c *checker) slot(expr ast.Expr) diagnose.Place {
	if replaced := c.library.own.origins[expr].replaced; len(replaced) > 0 {
		return replaced[len(replaced)-1]
	}
	return c.place(expr)
}

// constantKey is the same for all copies of an argument, so that they share their matrices. Under a
// fit, the copies may differ in value.
func (c *checker) constantKey(expr ast.Expr) ast.Expr {
	if first := c.library.own.origins[expr].first; first != nil && c.fit == nil {
		return first
	}
	return expr
}

// asWritten gives the value of an expression the place of each call and parameter that it has replaced.
func (c *checker) asWritten(expr ast.Expr, n *tree.Node) *tree.Node {
	from := c.library.own.origins[expr]
	if c.point == nil {
		for _, argument := range from.unused {
			if !c.unusedChecked[argument] && !c.varies(argument) && c.symbolOf(argument) == nil {
				c.limit(argument)
				c.unusedChecked[argument] = true
			}
		}
	}
	c.witness.see(c.place(expr), n)
	for _, place := range from.replaced {
		n = c.alias(n, place, n.Text)
		c.witness.see(place, n)
	}
	return n
}

// alias returns a value at another place. A constant goes by the given name there.
func (c *checker) alias(value *tree.Node, place diagnose.Place, name string) *tree.Node {
	n := tree.Node{Kind: value.Kind, Extent: c.lengths.resolve(value.Extent), Height: value.Height, Cols: value.Cols, Down: value.Down, Across: value.Across, Keys: value.Keys, Place: place}
	if !value.IsConstant() {
		n.Op = tree.Same
		return c.make(n, value)
	}
	n.Values, n.Matrix, n.Text = value.Values, value.Matrix, name
	return &n
}

// mention counts the global names in a function as used, since only a call checks its body.
func (c *checker) mention(function *ast.Function) {
	parameters := parametersOf(function)
	ast.Inspect(function.Value, func(node ast.Node) bool {
		if name, ok := node.(*ast.Name); ok && !slices.Contains(parameters, name.Text) {
			c.used[name.Text] = true
		}
		return true
	})
}

// brackets are those of an index that is being checked.
type brackets struct {
	// call is the one in whose function they are written, or nil.
	call  *diagnose.Place
	last  int
	outer *brackets
}

// lastAround returns the last position of the innermost index that is written around a place, or 0.
func (b *brackets) lastAround(place diagnose.Place) int {
	for ; b != nil; b = b.outer {
		if b.call == place.Call {
			return b.last
		}
	}
	return 0
}
