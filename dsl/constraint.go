package dsl

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/keyed"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/tree"
)

func isComparison(operator string) bool {
	return slices.Contains([]string{"<=", ">=", "==", "<", ">", "!=", ">>", "<<"}, operator)
}

// constraint checks the form and the shapes of a constraint, which may reveal a length.
func (c *checker) constraint(s *ast.Constraint) {
	place := c.slot(s.Condition)
	chain, ok := s.Condition.(*ast.Chain)
	if !ok || !isComparison(chain.Operators[0]) {
		place.Fail("Compare two sides with <=, >= or ==, as in sum(w) == 1 or 0 <= w <= 1.", "this is not a constraint: it compares nothing")
	}
	constraint, sides := &tree.Constraint{Place: place, Text: c.textOf(chain)}, c.operands(chain, c.limit)
	if !slices.ContainsFunc(sides, isMatrix) {
		constraint.Keys = c.joinByKeys(sides, place)
	}
	for i, operator := range chain.Operators {
		link := &tree.Link{Lesser: sides[i], Greater: sides[i+1], Equality: operator == "=="}
		// The limits of a chain are its two ends.
		link.ByLesser = i == 0 && len(sides) > 2
		switch operator {
		case "<", ">":
			place.Fail("Write <= or >=: an optimum usually lies on the limit itself.", "a constraint cannot use %s", operator)
		case "!=":
			place.Fail("Write <=, >= or ==.", "a constraint cannot use !=, since the points that meet it are no convex set")
		case ">=", ">>":
			link.Lesser, link.Greater, link.ByLesser = link.Greater, link.Lesser, !link.ByLesser
		}
		switch {
		case isMatrixInequality(operator) != isMatrixInequality(chain.Operators[0]):
			place.Fail("Split the chain.", "a chain cannot mix %s with %s", chain.Operators[0], operator)
		case isMatrixInequality(operator):
			c.compareMatrices(link, place)
		default:
			c.compare(link, place)
		}
		constraint.Links = append(constraint.Links, link)
	}
	if s.Name != nil {
		c.nameConstraint(constraint, s.Name)
	}
	c.problem.Constraints = append(c.problem.Constraints, constraint)
}

// textOf writes the bound in `var x[3] >= 0` as x >= 0.
func (c *checker) textOf(chain *ast.Chain) string {
	if name, ok := chain.Operands[0].(*ast.Name); ok && c.scope[name.Text] != nil {
		if declared, ok := c.scope[name.Text].statement.(*ast.Var); ok && declared.Name.Span == name.Span {
			return name.Text + " " + chain.Operators[0] + " " + c.slot(chain.Operands[1]).Text()
		}
	}
	return c.slot(chain).Text()
}

func (c *checker) compare(link *tree.Link, place diagnose.Place) {
	c.narrowing([]*tree.Node{link.Lesser, link.Greater}, func(sides []*tree.Node) { c.conformSides(link, sides, place) })
	lesser, greater := link.Lesser, link.Greater
	switch variable, limit := boundSides(link); {
	case variable != nil:
		link.Limit = limit.Vec()
		return
	case lesser.IsConstant() && greater.IsConstant():
		compareConstants(link, place)
		return
	case lesser.IsConstant():
		lesser, link.Absent = withoutInfinities(lesser, math.Inf(-1), link.Equality)
	case greater.IsConstant():
		greater, link.Absent = withoutInfinities(greater, math.Inf(1), link.Equality)
	}
	link.Excess = c.minus(lesser, greater, place)
}

// conformSides finds the shape of a link, and makes each side a scalar or a vector of its entries.
func (c *checker) conformSides(link *tree.Link, sides []*tree.Node, place diagnose.Place) {
	if slices.ContainsFunc(sides, isMatrix) {
		var l layout
		sides, l = c.conformed(sides, place)
		link.Shape = ast.Shape{Kind: ast.Matrix, Rows: l.height.Total(), Cols: l.cols}
		link.Down, link.Across = l.down, l.across
	} else {
		link.Down, link.Across = cmp.Or(sides[0].Down, sides[1].Down), cmp.Or(sides[0].Across, sides[1].Across)
		c.agree(sides, place)
		if link.Shape = sides[0].Shape(); sides[0].Kind == ast.Scalar {
			link.Shape = sides[1].Shape()
		}
	}
	link.Lesser, link.Greater = sides[0], sides[1]
}

// withoutInfinities puts 0 where a limit is the infinity that excludes nothing, and marks those entries.
func withoutInfinities(limit *tree.Node, harmless float64, equality bool) (finite *tree.Node, absent linear.Vec) {
	never := func(value float64) bool { return value == -harmless || equality && value == harmless }
	if !limit.Split.All(!slices.ContainsFunc(limit.Values, never)) {
		limit.Place.Fail("Only an upper limit may be inf, and only a lower one -inf.", "no point can meet the infinite limit in %s", limit.Place.Text())
	}
	if limit.Split.All(!slices.Contains(limit.Values, harmless)) {
		return limit, linear.Vec{}
	}
	values, marks := slices.Clone(limit.Values), *limit
	marks.Values = make([]float64, len(values))
	for i, value := range values {
		if value == harmless {
			values[i], marks.Values[i] = 0, 1
		}
	}
	cleared := *limit
	cleared.Values = values
	return &cleared, marks.Vec()
}

// constantSlack is the share by which constants may miss a comparison, for the rounding in
// one such as sum(p) == 1.
const constantSlack = 1e-12

// compareConstants settles a comparison without variables.
func compareConstants(link *tree.Link, place diagnose.Place) {
	const hint = "It holds no variable. Check the data and the parameters, or remove it."
	split, fault := link.Extent().Split, ""
	lesser, greater := link.Lesser.Vec(), link.Greater.Vec()
	for i := 0; i < link.Extent().N && fault == ""; i++ {
		switch a, b := lesser.At(i), greater.At(i); {
		case a == b || math.Abs(a-b) <= constantSlack*min(math.Abs(a), math.Abs(b)):
		case a > b:
			fault = fmt.Sprintf("%s: %v is above %v", entryText(link, i), a, b)
		case link.Equality:
			fault = fmt.Sprintf("%s: %v is below %v", entryText(link, i), a, b)
		}
	}
	if split.All(fault == "") {
		return
	}
	if split != nil {
		fault = " in some row"
	}
	place.Fail(hint, "this constraint is false%s", fault)
}

func entryText(link *tree.Link, i int) string {
	if keys := cmp.Or(link.Lesser.Keys, link.Greater.Keys); keys != nil {
		return " for " + keyed.Tuple(keys.Row(i))
	}
	shape := link.Shape
	switch shape.Kind {
	case ast.Scalar:
		return ""
	case ast.Matrix:
		return fmt.Sprintf(" in row %d, column %d", i/shape.Cols+1, i%shape.Cols+1)
	}
	return fmt.Sprintf(" in entry %d", i+1)
}

// nameConstraint makes sure that the name stands for one price in each entry.
func (c *checker) nameConstraint(constraint *tree.Constraint, name *ast.Name) {
	for _, other := range c.problem.Constraints {
		if other.Name == name.Text {
			c.place(name).Fail("Choose another name.", "there is already a constraint named %s, on line %d", name.Text, other.Place.Span.Start.Line)
		}
	}
	constraint.Name = name.Text
	if len(constraint.Links) > 2 {
		constraint.Place.Fail("Split the chain, and name its parts.", "%s has more than two comparisons, so it has no one price", name.Text)
	}
}

// finishConstraints runs once all shapes are settled and the variables are laid out.
func (c *checker) finishConstraints() {
	for _, constraint := range c.problem.Constraints {
		for _, link := range constraint.Links {
			if variable, _ := boundSides(link); variable != nil {
				c.applyBound(link, variable, constraint.Place)
			}
			if constraint.Name != "" {
				checkPriced(constraint, link)
			}
		}
	}
}

func checkPriced(constraint *tree.Constraint, link *tree.Link) {
	if first := constraint.Links[0]; link.Shape.Rows != first.Shape.Rows || link.Shape.Cols != first.Shape.Cols {
		constraint.Place.Fail("Split the chain, and name its parts.", "%s has no one shape for its prices: one comparison is %s, and the other %s", constraint.Name, first.Shape, link.Shape)
	}
	if link.Extent().Split != nil {
		constraint.Place.Fail(fmt.Sprintf("Remove the name %s, or solve in one process.", constraint.Name),
			"the prices of %s cannot be split by rows: it has an entry for each row, and each process holds only its own", constraint.Name)
	}
}

// constrainsVariables reports whether any constraint depends on a variable.
func (c *checker) constrainsVariables() bool {
	return slices.ContainsFunc(c.problem.Constraints, func(constraint *tree.Constraint) bool {
		return slices.ContainsFunc(constraint.Links, func(link *tree.Link) bool { return !link.Lesser.IsConstant() || !link.Greater.IsConstant() })
	})
}
