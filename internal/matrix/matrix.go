// Package matrix stores data matrices and runs the kernels over ranges of their rows.
package matrix

// Matrix is an immutable matrix, safe for concurrent use. Each operation runs on the
// calling goroutine over the rows [lo, hi); its per-row vectors have hi−lo entries.
type Matrix interface {
	Dims() (rows, cols int)
	// Stored counts the entries that a pass reads.
	Stored() int
	// BlockRows is how many rows stay in cache between MulVec and AddMulT.
	BlockRows() int
	// Row returns the stored entries of row i, not to be changed. Nil columns mean all.
	Row(i int) (columns []int32, values []float64)
	// MulVec sets dst = A·x.
	MulVec(dst, x []float64, lo, hi int)
	// AddMulT adds Aᵀ·s to dst.
	AddMulT(dst, s []float64, lo, hi int)
	// AddGramVec adds AᵀWA·v to dst. Rows of weight 0 are not read.
	AddGramVec(dst, v, w []float64, lo, hi int)
	// AddGramDiagonal adds the diagonal of AᵀWA to dst.
	AddGramDiagonal(dst, w []float64, lo, hi int)
	// AddGram adds AᵀWA, for the given ascending columns (nil: all), to the lower triangle
	// of the row-major k×k matrix dst. It may overwrite the upper triangle. Rows of weight 0
	// are not read.
	AddGram(dst, w []float64, columns []int, lo, hi int)
	// Summary is computed on first use, on all cores.
	Summary() *Summary
}

// Summary holds the magnitudes that bound the rounding error of a product.
type Summary struct {
	// ColumnMax returns the largest |aᵢⱼ| of each column, found once. It is meaningful only if Finite.
	ColumnMax func() []float64
	// LongestRow is the most entries that one row stores.
	LongestRow int
	Finite     bool
}

// IsStored reports whether m holds its entries row by row, so that Row computes nothing.
func IsStored(m Matrix) bool {
	switch m.(type) {
	case *Dense, *CSR, *pattern:
		return true
	}
	return false
}
