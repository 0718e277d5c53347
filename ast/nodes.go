package ast

// Node is any part of the tree.
type Node interface{ Where() Span }

// Statement is one of [Data], [Param], [Set], [Var], [Let], [Function], [Objective], [Constraint] and [Plugin].
type Statement interface {
	Node
	statement()
}

// Expr is one of [Name], [Number], [String], [List], [Unary], [Chain], [Index], [OpenEnd], [Call],
// [Field], [Interval], [Tuple] and [For].
type Expr interface {
	Node
	expr()
}

// File is a parsed problem.
type File struct {
	Name       string // as shown in diagnostics
	Text       string // the decoded source, which spans point into
	Statements []Statement
}

// Where returns the zero span: a file is the whole of its text.
func (*File) Where() Span { return Span{} }

// Data is `data A, b = VALUE`.
type Data struct {
	Span
	Names []*Name
	Value Expr
}

// Param is `param NAME = VALUE`.
type Param struct {
	Span
	Name  *Name
	Value Expr
}

// Var declares one variable: `var w[], c` gives two of them. A bound, as in `var w[] >= 0`,
// follows it as a [Constraint].
type Var struct {
	Span
	Name   *Name
	Vector bool // it has brackets
	Length Expr // nil for a scalar, and where the length follows from use
	// Columns is not nil for a matrix, whose Length counts its rows.
	Columns Expr
	// More lists any further sizes, or is nil. With them, or with a set for a size, the variable has keys.
	More *List
	// Symmetric marks `var X[n, n] symmetric`.
	Symmetric bool
}

// Let is `let NAME = VALUE`.
type Let struct {
	Span
	Name  *Name
	Value Expr
}

// Function is `let NAME(PARAMETERS) = VALUE`.
type Function struct {
	Span
	Name       *Name
	Parameters []*Name
	Value      Expr
}

// Objective is `minimize VALUE` or `maximize VALUE`.
type Objective struct {
	Span
	Maximize bool
	Value    Expr
}

// Constraint is one of the conditions after `subject to`. Its span includes its name.
type Constraint struct {
	Span
	Condition Expr
	Name      *Name // nil if it has none
}

// Plugin is `plugin "NAME"`, with an optional `sha256="…"`.
type Plugin struct {
	Span
	Name, SHA256 string
}

// Name is an identifier.
type Name struct {
	Span
	Text string
}

// Number is a literal without a sign, or one entry of a list of numbers.
type Number struct {
	Span
	Value float64
}

// String is a quoted text, without its quotes.
type String struct {
	Span
	Value string
}

// List is `[a, b, …]`.
type List struct {
	Span
	Items []Expr
}

// Unary is a leading "-" or "not", or a trailing "'".
type Unary struct {
	Span
	Operator string
	Operand  Expr
}

// Chain is a run of binary operators of one precedence; Operators[i] stands between
// Operands[i] and Operands[i+1]. A chain of "^" has two operands, since it nests to the right.
type Chain struct {
	Span
	Operators []string
	Operands  []Expr
}

// Index is `x[From]`, `x[From:To]` or `x[:]`, counted from 1 and inclusive, or `X[…, Columns]`.
type Index struct {
	Span
	Operand  Expr
	From, To Expr   // as in a [Range]
	Columns  *Range // nil without a second index
}

// Range is one index. To is nil without a colon, and From too for a bare colon. In `:n`, From
// is the Number 1, and in `n:`, To is a [OpenEnd]. Both then have the span of the colon.
type Range struct {
	From, To Expr
	// Next is the index that follows the Columns of an [Index], or follows such a one. It is nil for the last.
	Next *Range
}

// OpenEnd is the end that an open range leaves out.
type OpenEnd struct{ Span }

// Call is `function(arguments…, option=value…)`.
type Call struct {
	Span
	Function  *Name
	Arguments []Expr
	Options   []Option
}

// Option is a named argument.
type Option struct {
	Name  *Name
	Value Expr
}

func (*Data) statement()       {}
func (*Param) statement()      {}
func (*Var) statement()        {}
func (*Let) statement()        {}
func (*Function) statement()   {}
func (*Objective) statement()  {}
func (*Constraint) statement() {}
func (*Plugin) statement()     {}

func (*Name) expr()    {}
func (*Number) expr()  {}
func (*String) expr()  {}
func (*List) expr()    {}
func (*Unary) expr()   {}
func (*Chain) expr()   {}
func (*Index) expr()   {}
func (*OpenEnd) expr() {}
func (*Call) expr()    {}
