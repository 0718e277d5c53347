package form

import (
	"math"

	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// Quadratic is Scale·JᵀQJ, the Hessian of a quadratic form.
type Quadratic struct {
	Scale float64
	// entries acts on the variables of the window.
	entries matrix.Matrix
	window  linear.Core
	// magnitudes bounds the diagonal and its terms, and adding deficit makes the term semidefinite.
	magnitudes, deficit []float64
	rounding            float64
}

// NewQuadratic multiplies out JᵀQJ for a Q ⪰ diag(lower).
func NewQuadratic(j *linear.Map, q *linear.Source, lower []float64, dim int) *Quadratic {
	first, last := dim, 0
	for _, block := range j.Blocks {
		first, last = min(first, block.Offset), max(last, block.Offset+block.Width)
	}
	members := All(last).Members[first:]
	rows := NewSubset(dim, members).Rows(j)
	term := &Quadratic{Scale: 1, entries: q.Matrix, window: linear.Core{Offset: first, Width: last - first}, rounding: 8 * linear.Unit}
	if block := j.Blocks[0]; len(j.Blocks) > 1 || !block.IsIdentity() || !block.Rows.Equal(linear.One, nil) {
		term.entries = matrix.Product(matrix.Transpose(rows), nil, matrix.Product(q.Matrix, nil, rows))
		term.rounding += float64(2*j.N) * linear.Unit
	}
	term.magnitudes, term.deficit = make([]float64, len(members)), make([]float64, len(members))
	whole := q.Whole()
	for i := range j.N {
		root := 0.0
		whole.EachEntry(i, func(column int, value float64) {
			if column == i {
				root = math.Sqrt(value - min(lower[i], 0))
			}
		})
		columns, values := rows.Row(i)
		for k, column := range columns {
			term.magnitudes[column] += root * math.Abs(values[k])
			term.deficit[column] -= min(lower[i], 0) * float64(len(columns)) * values[k] * values[k]
		}
	}
	linear.Of(term.magnitudes).Multiply(term.magnitudes, term.magnitudes, 0)
	return term
}

// Scaled returns c·q.
func (q *Quadratic) Scaled(c float64) *Quadratic {
	scaled := *q
	scaled.Scale *= c
	return &scaled
}

func (q *Quadratic) split() *cluster.Split { return nil }

func (q *Quadratic) addProduct(dst, v []float64) {
	product := linear.Borrow(q.window.Width)
	defer product.Release()
	parallel.Rows(q.window.Width, q.entries.Stored(), func(lo, hi int) { q.entries.MulVec(product.Floats[lo:hi], q.window.Part(v), lo, hi) })
	kernel.Axpy(q.Scale, product.Floats, q.window.Part(dst))
}

func (q *Quadratic) addDiagonal(dst []float64) {
	kernel.Axpy(q.Scale, q.magnitudes, q.window.Part(dst))
}

// eachEntry visits the lower triangle on a subset, by position.
func (q *Quadratic) eachEntry(on *Subset, visit func(row, column int, value float64)) {
	first, last := on.span(&q.window)
	positions := on.Position[q.window.Offset:]
	for row := first; row < last; row++ {
		columns, values := q.entries.Row(on.Members[row] - q.window.Offset)
		for j, value := range values {
			if columns != nil {
				j = int(columns[j])
			}
			if at := positions[j]; at >= 0 && at <= row && value != 0 {
				visit(row, at, q.Scale*value)
			}
		}
	}
}

func (q *Quadratic) addDense(dst []float64, on *Subset) {
	k := len(on.Members)
	q.eachEntry(on, func(row, column int, value float64) { dst[row*k+column] += value })
}

func (q *Quadratic) cost(int) (product, dense float64) {
	return float64(q.entries.Stored()), float64(q.entries.Stored())
}
