package ast

import "fmt"

// Kind tells scalars, vectors and matrices apart.
type Kind int

// The kinds of value. A transposed Vector is a RowVector.
const (
	Scalar Kind = iota
	Vector
	RowVector
	Matrix
)

// Shape is the kind and size of a value. A scalar is 1×1 and a Vector has one column.
type Shape struct {
	Kind       Kind
	Rows, Cols int
}

// String describes the shape as an error message would, such as "a vector of length 3".
func (s Shape) String() string {
	switch s.Kind {
	case Vector:
		return fmt.Sprintf("a vector of length %d", s.Rows)
	case RowVector:
		return fmt.Sprintf("a row vector of length %d", s.Cols)
	case Matrix:
		return fmt.Sprintf("a %d×%d matrix", s.Rows, s.Cols)
	default:
		return "a scalar"
	}
}
