package ir

import "context"

// Rows returns the number of points at which a batch calls its function.
func (b *Batch) Rows() int { return len(b.T) / max(b.Width, 1) }

// Row returns the arguments of one point.
func (b *Batch) Row(i int) []float64 {
	width := max(b.Width, 1)
	return b.T[i*width:][:width]
}

// ParametersOf returns the parameters of one point, in the memory of dst.
func (b *Batch) ParametersOf(i int, dst []float64) []float64 {
	dst = dst[:0]
	for _, column := range b.Parameters {
		dst = append(dst, column[min(i, len(column)-1)])
	}
	return dst
}

// Mapping is the C of a function of a vector t.
type Mapping struct {
	// Eval fills c, which is as long as t. C is diag(c), or with RankOne c·cᵀ.
	Eval    func(ctx context.Context, c, t []float64) error
	RankOne bool
}
