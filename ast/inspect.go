package ast

// Inspect calls visit on a node, and then, unless that returns false, inspects the statements and
// expressions directly inside it, in the order of the text.
//
// A [Name] is visited where it stands for a value, and in the pattern of a [Generator]. The names
// that a statement declares, and those of functions, options and columns, are fields of their nodes.
func Inspect(node Node, visit func(Node) bool) {
	if node == nil || !visit(node) {
		return
	}
	if file, ok := node.(*File); ok {
		for _, statement := range file.Statements {
			Inspect(statement, visit)
		}
	}
	for _, expr := range inside(node) {
		Inspect(expr, visit)
	}
}

// inside returns the expressions directly inside a node, with nil for those left out.
func inside(node Node) []Expr {
	switch n := node.(type) {
	case *Data:
		return []Expr{n.Value}
	case *Param:
		return []Expr{n.Value}
	case *Var:
		return n.Sizes()
	case *Set:
		return []Expr{n.Value}
	case *Let:
		return []Expr{n.Value}
	case *Function:
		return []Expr{n.Value}
	case *Objective:
		return []Expr{n.Value}
	case *Constraint:
		return []Expr{n.Condition}
	case *List:
		return n.Items
	case *Unary:
		return []Expr{n.Operand}
	case *Chain:
		return n.Operands
	case *Index:
		exprs := []Expr{n.Operand}
		for _, r := range n.Ranges() {
			exprs = append(exprs, r.From, r.To)
		}
		return exprs
	case *Field:
		return []Expr{n.Operand}
	case *Interval:
		return []Expr{n.From, n.To}
	case *Tuple:
		return n.Items
	case *For:
		exprs := []Expr{n.Body}
		for _, generator := range n.Generators {
			exprs = append(exprs, generator.Pattern, generator.Set)
		}
		return append(exprs, n.Condition)
	case *Call:
		exprs := append([]Expr(nil), n.Arguments...)
		for _, option := range n.Options {
			exprs = append(exprs, option.Value)
		}
		return exprs
	}
	return nil
}
