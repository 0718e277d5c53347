package ir

import "github.com/local-curvature/lcdc/internal/spectral"

// MatrixFunction is the function of a Spectral node.
type MatrixFunction struct {
	Eval func(args []spectral.Matrix) spectral.Result
	// Epigraph states s ≥ h(args), or s ≤ h(args) for a concave h. It implies the domain of h.
	Epigraph func(g MatrixGraph, args []Block, s Expression)
	// Symmetric says that the first argument is, and Definite that the domain requires it to be definite.
	Symmetric, Definite bool
	// Barrier says that h is smooth and grows without bound towards the edge of its domain, and that
	// its results have a Barrier. Any other function is always stated by its Epigraph.
	Barrier bool
}

// Layout is the shape of a matrix whose entries are a vector: row by row, and of a symmetric one only its triangle.
type Layout struct {
	Rows, Cols int
	Symmetric  bool
}

// Len counts the entries of the vector.
func (l Layout) Len() int {
	if l.Symmetric {
		return spectral.Entries(l.Rows)
	}
	return l.Rows * l.Cols
}

// Index returns the place of entry (i, j) in the vector.
func (l Layout) Index(i, j int) int {
	if l.Symmetric {
		return spectral.Index(i, j)
	}
	return i*l.Cols + j
}

// Matrix returns the matrix of a vector, whose errors may be nil.
func (l Layout) Matrix(values, errors []float64) spectral.Matrix {
	if l.Symmetric {
		return spectral.Symmetric(values, errors)
	}
	return spectral.Matrix{Rows: l.Rows, Cols: l.Cols, Values: values, Errors: errors}
}

// Slopes returns those by the entries of the vector, given those by the entries of the matrix.
func (l Layout) Slopes(whole []float64) []float64 {
	if l.Symmetric && whole != nil {
		return spectral.Folded(whole, l.Rows)
	}
	return whole
}

// Block is an affine matrix.
type Block struct {
	Layout
	Entries Expression
}

// MatrixGraph takes the variables, rows and cones of the epigraph of a MatrixFunction.
type MatrixGraph interface {
	Graph
	// Variables returns a matrix of new ones.
	Variables(Layout) Block
	// Arrange returns the matrix whose entry (i, j) is entry from(i, j) of e, or 0 where that is negative.
	Arrange(e Expression, l Layout, from func(i, j int) int) Block
	// Trace returns that of a symmetric matrix from Variables, and Sum adds up all entries of any such matrix.
	Trace(Block) Expression
	Sum(Block) Expression
	// Semidefinite requires that of a symmetric matrix.
	Semidefinite(Block)
}
