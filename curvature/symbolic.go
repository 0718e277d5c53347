package curvature

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/tree"
)

// symbolsOf writes the C of an expression. Through sums and scalings it follows the text, so
// that constants keep their names; below them it follows the normal form.
func (e *explainer) symbolsOf(t *tree.Node) symbols {
	if known, ok := e.written[t]; ok || t.IsConstant() {
		return known
	}
	var result symbols
	switch parts := summands(t); {
	case t.Op == tree.Sum:
		result = e.symbolsOf(t.Args[0])
	case parts == nil || t.Op == tree.Add && len(e.rules) > 0 && len(e.made(t)) > 0:
		result = e.symbolsOfNode(e.value(t))
	default:
		for _, s := range parts {
			result = result.plus(e.symbolsOf(s.part).each(func(term *symbol) {
				term.multiply(s.factor, false)
				term.multiply(s.divisor, true)
			}))
		}
	}
	e.written[t] = result
	return result
}

// multiply takes a constant apart into a number and names.
func (s *symbol) multiply(c *tree.Node, inverse bool) {
	switch {
	case c == nil:
	case c.Extent != linear.Single && inverse:
		s.inner = append(s.inner, "1/("+c.Place.Text()+")")
	case c.Extent != linear.Single:
		s.inner = append(s.inner, c.Place.Text())
	case c.Text != "" && c.Op == tree.Literal && inverse:
		s.below = append(s.below, cmp.Or(greek[c.Text], c.Text))
	case c.Text != "" && c.Op == tree.Literal:
		s.above = append(s.above, cmp.Or(greek[c.Text], c.Text))
	case c.Op == tree.Mul || c.Op == tree.Div:
		s.multiply(c.Args[0], inverse)
		s.multiply(c.Args[1], inverse != (c.Op == tree.Div))
	case inverse:
		s.number /= c.Values[0]
	default:
		s.number *= c.Values[0]
	}
}

func (s *symbol) weigh(weights linear.Vec) {
	if s.number *= weights.Scale; !weights.IsUniform() {
		s.inner = append(s.inner, "weights")
	}
}

func (e *explainer) symbolsOfNode(n *node) symbols {
	if known, ok := e.derived[n]; ok || !n.curved {
		return known
	}
	var result symbols
	switch {
	case n.Op == ir.Linear:
		for _, term := range n.Terms {
			result = result.plus(e.symbolsOfNode(e.of(term.Node)).each(func(s *symbol) { s.weigh(term.Weight) }))
		}
	case n.Op == ir.Sum:
		result = e.symbolsOfNode(e.arg(n, 0)).each(func(s *symbol) { s.weigh(n.Weights) })
	case n.ruledBy != nil && n.Mapping.RankOne:
		result = symbols{{number: 1, whole: "vvᵀ[" + n.header.Name + "]"}}
	case n.ruledBy != nil:
		s := e.sandwich(e.arg(n, 1))
		s.inner = append(s.inner, "c["+n.header.Name+"]("+e.arg(n, 1).text()+")")
		result = symbols{s}
	case n.Op == ir.Choice:
		result = symbols{{number: 1, whole: fmt.Sprintf("∇f∇fᵀ/(%gf)", n.Degree)}}
	case n.Op == ir.Quadratic:
		around := e.sandwich(e.arg(n, 0))
		if around.whole = n.header.Name; around.outer != "" {
			around.whole = around.outer + "ᵀ" + around.whole + around.outer
		}
		around.number *= 2
		result = symbols{around}
	case n.Own:
		result = symbols{e.ownSymbol(n)}
	default:
		for _, arg := range e.parts(n) {
			slope := "∂(" + n.text() + ")/∂(" + arg.text() + ")"
			result = result.plus(e.symbolsOfNode(arg).each(func(s *symbol) {
				if n.Extent == linear.Single {
					s.above = append(s.above, slope)
				} else {
					s.inner = append(s.inner, slope)
				}
			}))
		}
	}
	e.derived[n] = result
	return result
}

func (e *explainer) ownSymbol(n *node) symbol {
	arg := e.arg(n, 0)
	s := e.sandwich(arg)
	factor, formula := n.header.Symbol(arg.text(), n.ranges)
	switch s.number *= factor; {
	case formula == "":
	case strings.HasPrefix(formula, "‖"):
		s.above = append(s.above, formula)
	default:
		s.inner = append(s.inner, formula)
	}
	return s
}

// sandwich writes JᵀJ for the Jacobian J of an argument.
func (e *explainer) sandwich(arg *node) symbol {
	s := symbol{number: 1, outer: "J[" + arg.text() + "]"}
	if !arg.IsAffine() {
		return s
	}
	var names []string
	for _, block := range arg.Map.Blocks {
		sizes := bounds(mapped(block.Rows, func(value float64) float64 { return value * value }), arg.Extent)
		switch {
		case sizes.Lo != sizes.Hi || block.Columns != nil || names != nil && sizes.Lo != s.number:
			return symbol{number: 1, outer: s.outer}
		case block.Source != nil:
			names = append(names, block.Source.Name)
		case block.IsIdentity() || arg.Extent == linear.Single && slices.Equal(block.Row, []float64{1}) && len(arg.Map.Blocks) == 1:
			names = append(names, "I")
		case slices.Equal(block.Row, []float64{1}):
			names = append(names, "1")
		default:
			return symbol{number: 1, outer: s.outer}
		}
		s.number = sizes.Lo
	}
	switch {
	case slices.Equal(names, []string{"I"}):
		if s.outer = ""; e.several || arg.source.Bare().Op == tree.Slice {
			s.on = arg.text()
		}
	case len(names) == 1:
		s.outer = names[0]
	case sameSigns(arg.Map):
		s.outer = "[" + strings.Join(names, " ") + "]"
	default:
		s.number = 1
	}
	return s
}

// sameSigns reports whether the blocks stand side by side, with equal row factors.
func sameSigns(m *linear.Map) bool {
	return m.Overlap() == 1 && !slices.ContainsFunc(m.Blocks, func(block linear.Block) bool {
		return !block.Rows.Equal(m.Blocks[0].Rows, m.Split)
	})
}
