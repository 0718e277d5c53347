package form

import (
	"maps"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// Quadratic is Scale·JᵀQJ, the Hessian of a quadratic form.
type Quadratic struct {
	Scale float64
	// entries acts on the variables that J reads, which ascend.
	entries   matrix.Matrix
	variables []int
	// magnitudes bounds the diagonal and its terms, and adding deficit makes the term semidefinite.
	magnitudes, deficit []float64
	rounding            float64
}

// NewQuadratic multiplies out JᵀQJ for a Q ⪰ diag(lower).
func NewQuadratic(j *linear.Map, q *linear.Source, lower []float64) *Quadratic {
	members, rows := compacted(j)
	term := &Quadratic{Scale: 1, entries: q.Matrix, variables: members, rounding: 8 * linear.Unit}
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

// compacted writes a map out with a column for each variable that it reads. Its cost does not
// depend on the other variables, since a problem may have thousands of small forms.
func compacted(m *linear.Map) (variables []int, rows *matrix.CSR) {
	columnOf, entries := map[int]int{}, 0
	for i := range m.N {
		m.EachEntry(i, func(variable int, _ float64) {
			columnOf[variable] = 0
			entries++
		})
	}
	variables = slices.Sorted(maps.Keys(columnOf))
	for column, variable := range variables {
		columnOf[variable] = column
	}
	memory.Claim(8*m.N + (4+8)*entries + 3*8*len(variables))
	var written linear.Writer
	written.Reset(len(variables), m.N, entries)
	for i := range m.N {
		m.EachEntry(i, func(variable int, value float64) { written.Add(columnOf[variable], value) })
		written.EndRow()
	}
	return variables, written.Matrix()
}

// Scaled returns c·q.
func (q *Quadratic) Scaled(c float64) *Quadratic {
	scaled := *q
	scaled.Scale *= c
	return &scaled
}

func (q *Quadratic) split() *cluster.Split { return nil }

func (q *Quadratic) addProduct(dst, v []float64) {
	part, product := linear.Borrow(len(q.variables)), linear.Borrow(len(q.variables))
	defer part.Release()
	defer product.Release()
	for k, variable := range q.variables {
		part.Floats[k] = v[variable]
	}
	parallel.Rows(len(q.variables), q.entries.Stored(), func(lo, hi int) { q.entries.MulVec(product.Floats[lo:hi], part.Floats, lo, hi) })
	q.scatter(dst, q.Scale, product.Floats)
}

// scatter adds c·part to the entries of dst that belong to the term's variables.
func (q *Quadratic) scatter(dst []float64, c float64, part []float64) {
	for k, variable := range q.variables {
		dst[variable] += c * part[k]
	}
}

func (q *Quadratic) addDiagonal(dst []float64) { q.scatter(dst, q.Scale, q.magnitudes) }

// eachEntry visits the lower triangle on a subset, by position.
func (q *Quadratic) eachEntry(on *Subset, visit func(row, column int, value float64)) {
	for k, variable := range q.variables {
		row := on.Position[variable]
		if row < 0 {
			continue
		}
		columns, values := q.entries.Row(k)
		for j, value := range values {
			if columns != nil {
				j = int(columns[j])
			}
			if at := on.Position[q.variables[j]]; at >= 0 && at <= row && value != 0 {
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
