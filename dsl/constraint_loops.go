package dsl

import (
	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/keyed"
	"github.com/local-curvature/lcdc/internal/tree"
)

// loopedConstraint checks a constraint with `for` as one comparison of long vectors.
func (c *checker) loopedConstraint(s *ast.Constraint, e *ast.For) {
	outside, place := once(), c.slot(e)
	l, plain := c.run(outside, e), &ast.Constraint{Span: s.Span, Name: s.Name, Condition: e.Body}
	chain, ok := e.Body.(*ast.Chain)
	if !ok || !isComparison(chain.Operators[0]) {
		c.constraint(plain) // It is refused.
	}
	var sides []*tree.Node
	var model batch
	if l.n > 0 && isMatrixInequality(chain.Operators[0]) {
		c.eachConstraint(l, plain, chain)
		return
	}
	if l.n > 0 {
		sides, model = c.conformedBatches(l, c.batchesOf(l, chain.Operands), place)
	}
	if model.isEmpty() {
		c.note(place, "this constraint has no entries, since its loop gives none")
		return
	}
	keys := keyed.ProductOf(keyed.NewSet(entryKeys(outside, l, model)...))
	for k, side := range sides {
		if side == model.node || side.Kind != ast.Scalar || !side.IsConstant() {
			sides[k] = c.withKeys(c.asEntries(side, keys.Len()), keys)
		}
	}
	c.lowering(chain.Operands, sides, func() *tree.Node {
		c.constraint(plain)
		return nil
	})
	added := c.problem.Constraints[len(c.problem.Constraints)-1]
	added.Place, added.Text = place, place.WholeText()
}

// eachConstraint adds a constraint for each tuple, since each is a cone of its own. A name gains the keys, as in stable[2].
func (c *checker) eachConstraint(l *loop, s *ast.Constraint, chain *ast.Chain) {
	batches, columns := c.flatBatches(l, c.batchesOf(l, chain.Operands)), l.columnsAfter(once())
	for i := range l.n {
		one, keys := *s, keyed.List(keyed.ProductOf(keyed.NewSet(columns...)).Row(i))
		if s.Name != nil {
			one.Name = &ast.Name{Span: s.Name.Span, Text: s.Name.Text + "[" + keys + "]"}
		}
		c.lowering(chain.Operands, c.membersAt(l, batches, i), func() *tree.Node {
			c.constraint(&one)
			return nil
		})
		c.problem.Constraints[len(c.problem.Constraints)-1].Text += l.describe(i)
	}
}
