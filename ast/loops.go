package ast

// Set is `set NAME = VALUE`.
type Set struct {
	Span
	Name  *Name
	Value Expr
}

// Field is `T.column`.
type Field struct {
	Span
	Operand Expr
	Name    *Name
}

// Interval is the set `From:To`. It stands in a [Set], in the sizes of a [Var], after "in",
// and as an argument.
type Interval struct {
	Span
	From, To Expr
}

// Tuple is `(a, b, …)`, with at least two items.
type Tuple struct {
	Span
	Items []Expr
}

// For is `Body for … in …, … if Condition`. It is an argument of a [Call], the one item of a [List],
// or the Condition of a [Constraint].
type For struct {
	Span
	Body       Expr
	Generators []Generator
	// Condition may be nil. Only it may hold a [Chain] of "and", "or" or "in", and a [Unary] "not".
	Condition Expr
}

// Generator is `Pattern in Set`, where the pattern is a [Name] or a [Tuple].
type Generator struct{ Pattern, Set Expr }

// Sizes returns all that stands in the brackets of a declaration.
func (v *Var) Sizes() []Expr {
	switch {
	case v.More != nil:
		return append([]Expr{v.Length, v.Columns}, v.More.Items...)
	case v.Columns != nil:
		return []Expr{v.Length, v.Columns}
	case v.Length != nil:
		return []Expr{v.Length}
	}
	return nil
}

// Ranges returns all indices, in their order.
func (e *Index) Ranges() []Range {
	ranges := []Range{{From: e.From, To: e.To}}
	for r := e.Columns; r != nil && len(ranges) <= deepest; r = r.Next {
		ranges = append(ranges, Range{From: r.From, To: r.To})
	}
	return ranges
}

func (*Set) statement() {}

func (*Field) expr()    {}
func (*Interval) expr() {}
func (*Tuple) expr()    {}
func (*For) expr()      {}
