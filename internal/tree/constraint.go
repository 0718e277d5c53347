package tree

import (
	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/keyed"
	"github.com/local-curvature/lcdc/internal/linear"
)

// Constraint is one condition after `subject to`: a comparison, or a chain of them.
type Constraint struct {
	Name  string // may be empty
	Place diagnose.Place
	// Text is that of the Place, but without the sizes of a declaration, which would read as an index.
	Text  string
	Links []*Link
	// Keys are those of the entries, or nil.
	Keys *keyed.Product
}

// Label returns the name, or else the place and the text.
func (c *Constraint) Label() string {
	if c.Name != "" {
		return c.Name
	}
	return c.Text + " (" + c.Place.String() + ")"
}

// Link is one comparison: Lesser ≤ Greater, or Lesser = Greater, entry by entry.
type Link struct {
	Lesser, Greater *Node
	Equality        bool
	Shape           ast.Shape
	Down, Across    *Axis
	// Order, if not 0, says that Greater − Lesser must instead be a semidefinite matrix. Asymmetric
	// is then the text to blame if that is not symmetric.
	Order      int
	Asymmetric diagnose.Place
	// ByLesser says that the price is the derivative by Lesser, and not by Greater.
	ByLesser bool

	// Excess is Lesser − Greater, with 0 for an infinite limit; Absent is 1 in those entries.
	// It is nil for a bound and for a comparison of constants.
	Excess *Node
	Absent linear.Vec

	// Entry i of a bound compares x[Positions[i]] with Limit[i].
	Positions []int
	Limit     linear.Vec
}

// Sides reports from which sides a bound limits its variable.
func (l *Link) Sides() (below, above bool) {
	return l.Equality || l.Lesser.IsConstant(), l.Equality || l.Greater.IsConstant()
}

// Extent is that of the entries, row by row. Each side has it, or is a scalar.
func (l *Link) Extent() linear.Extent {
	if l.Lesser.Kind == ast.Scalar {
		return l.Greater.Extent
	}
	return l.Lesser.Extent
}

// Size counts the entries in all processes.
func (l *Link) Size() int { return l.Shape.Rows * l.Shape.Cols }
