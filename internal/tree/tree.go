// Package tree holds a checked problem: names resolved, shapes known and constants folded,
// but still in the form that the user wrote.
package tree

import (
	"fmt"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/keyed"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/internal/spectral"
)

// Op is the kind of a node.
type Op int

// Elementwise operations broadcast their scalar arguments.
const (
	Literal     Op = iota
	Variable       // Var
	Same           // Args[0], by a name or transposed
	Add            // Σ Signs[k]·Args[k]
	Mul            // elementwise
	Div            // elementwise
	Pow            // elementwise
	Max            // elementwise, of two
	Compare        // elementwise, of constants; Text is the operator
	Curve          // Curve(Args[0], parameters…)
	Perspective    // b·Curve(a/b) for Args a, b, elementwise
	Joint          // Curve(arguments…, parameters…), for a loss of several arguments
	RiskSum        // Σₖ Args[1][k]·log Σⱼ≤ₖ exp(Args[0][Positions[j]])
	Spectral       // Spectral(Args…), each of which holds all entries of a matrix
	MatVec         // the constant matrix Args[0] times Args[1]
	Dot
	Sum    // of all entries, or of each of the Groups
	Reduce // Reduction(Args[0], parameters…), likewise
	Slice  // N entries of Args[0], from index From
	Gather // Args[0][Positions], within each process
	Choice // curvature(Args[0], Text)
)

// Node is a checked expression. A `let` is shared between its uses.
type Node struct {
	Op   Op
	Kind ast.Kind
	// Extent is the length of a vector, or the rows of a constant matrix. A matrix that depends
	// on the variables is a Variable or Same, whose Extent covers its entries, row by row.
	linear.Extent
	Height linear.Extent
	Cols   int
	// Down and Across are the axes of the rows and of the columns.
	Down, Across *Axis
	// Keys are those of the entries of a vector, or nil.
	Keys *keyed.Product

	Place diagnose.Place
	Args  []*Node
	Depth int

	// A constant has Values, or Matrix if it is one.
	Values []float64
	Matrix *Matrix

	Var       *Var
	Signs     []float64
	Curve     *atom.Curve
	Reduction *atom.Reduction
	Spectral  *atom.Spectral
	Layouts   []ir.Layout
	From      int
	Positions *matrix.Positions
	Groups    *linear.Groups
	// Negated says that the node is the negative of what is written at its Place, as inside min.
	Negated bool
	// Text is also the name of a constant that has one.
	Text string
}

// Matrix is Scale·Source, or its transpose, so that neither makes a copy.
type Matrix struct {
	*linear.Source
	Scale      float64
	Transposed bool
	// Local, if not nil, is the split of a product in which each process multiplies its own
	// entries by a Source of its own.
	Local *cluster.Split
}

// Extents returns the lengths of a column and of a row.
func (m Matrix) Extents() (column, row linear.Extent) {
	column, row = m.Extent(), linear.Extent{N: m.Width()}
	if m.Local != nil {
		column.Split = m.Local
	}
	if m.Transposed {
		return row, column
	}
	return column, row
}

// Transpose returns mᵀ.
func (m Matrix) Transpose() Matrix {
	m.Transposed = !m.Transposed
	return m
}

// IsConstant reports whether the node's value is known.
func (n *Node) IsConstant() bool { return n.Values != nil || n.Matrix != nil }

// Shape returns the kind and size, counting the rows of all processes.
func (n *Node) Shape() ast.Shape {
	switch n.Kind {
	case ast.RowVector:
		return ast.Shape{Kind: n.Kind, Rows: 1, Cols: n.Total()}
	case ast.Matrix:
		if n.Matrix == nil {
			return ast.Shape{Kind: n.Kind, Rows: n.Height.Total(), Cols: n.Cols}
		}
		_, row := n.Matrix.Extents()
		return ast.Shape{Kind: n.Kind, Rows: n.Total(), Cols: row.Total()}
	}
	return ast.Shape{Kind: n.Kind, Rows: n.Total(), Cols: 1}
}

// Vec returns the value of a constant scalar or vector.
func (n *Node) Vec() linear.Vec {
	if n.Extent == linear.Single {
		return linear.Uniform(n.Values[0])
	}
	return linear.Of(n.Values)
}

// Bare returns the node behind any names and transpositions.
func (n *Node) Bare() *Node {
	for n.Op == Same && !n.IsConstant() {
		n = n.Args[0]
	}
	return n
}

// Var is a declared variable.
type Var struct {
	model.Variable
	Scalar bool
	// Cols is 0 unless the variable is a matrix, which lies in x row by row.
	Cols         int
	Down, Across *Axis
	// Keys is nil unless the variable ranges over sets.
	Keys *keyed.Product
}

// Entry names unknown i as the language does.
func (v *Var) Entry(i int) string {
	switch {
	case v.Scalar:
		return v.Name
	case v.Keys != nil:
		return v.Name + "[" + keyed.List(v.Keys.Row(i)) + "]"
	case v.Symmetric:
		row, column := spectral.Place(i)
		return fmt.Sprintf("%s[%d, %d]", v.Name, row+1, column+1)
	case v.Cols > 0:
		return fmt.Sprintf("%s[%d, %d]", v.Name, i/v.Cols+1, i%v.Cols+1)
	}
	return fmt.Sprintf("%s[%d]", v.Name, i+1)
}

// Problem is a checked problem file.
type Problem struct {
	Vars      []*Var
	Dim       int
	Objective *Node
	Maximize  bool
	Bounds    *model.Penalty // nil without bounds
	// Constraints holds all conditions as written, the bounds among them.
	Constraints []*Constraint
	// Split is that of any data whose rows are spread over processes, or nil.
	Split *cluster.Split
}

// Pattern is the checked pattern of a rule: an expression in one variable.
type Pattern struct {
	Expr *Node
	// Curve has the value of Expr, and the facts and the curvature that the rule claims. It is nil
	// for a function of a vector, which has one or both of the mappings instead.
	Curve             *atom.Curve
	Diagonal, RankOne *atom.Mapping
	// Audit is set if the rule's parameters were guessed. It samples the claims for those values.
	Audit func() error
}
