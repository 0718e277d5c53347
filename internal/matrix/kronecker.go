package matrix

import (
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/kernel/scratch"
	"github.com/local-curvature/lcdc/internal/lazy"
	"github.com/local-curvature/lcdc/internal/memory"
)

// kroneckerRows is how many rows of A it takes to repay a pass over W for them.
const kroneckerRows = 64

// Kronecker is A⊗I for the identity of size K, and is never formed. It takes a matrix W of K
// columns to A·W, both row by row: entry (i·K + c, j·K + c) is aᵢⱼ. A product reads A once.
type Kronecker struct {
	A Matrix
	K int
	// fullRows[c] has the columns of row i·K + c, where row i of A stores every entry.
	fullRows func() [][]int32
	summary  func() *Summary
}

// NewKronecker returns a⊗I for the identity of size k.
func NewKronecker(a Matrix, k int) *Kronecker {
	_, cols := a.Dims()
	m := &Kronecker{A: a, K: k}
	m.fullRows = lazy.Value(func() [][]int32 {
		rows := make([][]int32, k)
		for c := range rows {
			rows[c] = memory.Make[int32](cols)
			for j := range cols {
				rows[c][j] = int32(j*k + c)
			}
		}
		return rows
	})
	m.summary = lazy.Value(func() *Summary {
		s := *a.Summary()
		s.ColumnMax = lazy.Value(func() []float64 { return Table(0, Steps(cols, 1), Steps(k, 0)).Pick(a.Summary().ColumnMax()) })
		return &s
	})
	return m
}

// Dims implements Matrix.
func (m *Kronecker) Dims() (rows, cols int) {
	rows, cols = m.A.Dims()
	return rows * m.K, cols * m.K
}

// Stored implements Matrix.
func (m *Kronecker) Stored() int { return m.A.Stored() * m.K }

// BlockRows implements Matrix.
func (m *Kronecker) BlockRows() int { return max(m.A.BlockRows(), kroneckerRows) * m.K }

// Summary implements Matrix.
func (m *Kronecker) Summary() *Summary { return m.summary() }

// Row implements Matrix.
func (m *Kronecker) Row(i int) (columns []int32, values []float64) {
	inner, values := m.A.Row(i / m.K)
	if inner == nil {
		return m.fullRows()[i%m.K], values
	}
	columns = make([]int32, len(inner))
	for p, j := range inner {
		columns[p] = j*int32(m.K) + int32(i%m.K)
	}
	return columns, values
}

// column returns the given rows as A times one column of W, or nil if they are not that.
func (m *Kronecker) column(rows *Positions) Matrix {
	if rows.count == 0 || !rows.Equal(Table(max(rows.At(0), 0), Steps(rows.count, m.K))) {
		return nil
	}
	_, cols := m.A.Dims()
	first, c := rows.At(0)/m.K, rows.At(0)%m.K
	return movedColumns(SliceRows(m.A, first, first+rows.count), Selection(Table(c, Steps(cols, m.K)), cols*m.K))
}

// cut splits [lo, hi) into whole rows of A·W, and the parts of a row before and after them. It
// visits each with its first row and column, and with its view of z.
func (m *Kronecker) cut(z []float64, lo, hi int, visit func(i, c int, z kernel.Block)) {
	for at := lo; at < hi; {
		i, c := at/m.K, at%m.K
		part := kernel.Block{Rows: 1, Cols: min(m.K-c, hi-at), Stride: m.K, Data: z[at-lo:]}
		if part.Cols == m.K {
			part.Rows = (hi - at) / m.K
		}
		visit(i, c, part)
		at += part.Rows * part.Cols
	}
}

// multiply combines the rows of A with those of W and of z, by one of two kernels.
func (m *Kronecker) multiply(w, z []float64, lo, hi int, dense func(a, w, z kernel.Block), sparse func([]float64, kernel.Block, []int32, []float64)) {
	_, cols := m.A.Dims()
	m.cut(z, lo, hi, func(first, c int, z kernel.Block) {
		w := kernel.Block{Rows: cols, Cols: z.Cols, Stride: m.K, Data: w[min(c, len(w)):]}
		if a, ok := m.A.(*Dense); ok {
			dense(a.block(first, first+z.Rows), w, z)
			return
		}
		for i := range z.Rows {
			columns, values := m.A.Row(first + i)
			sparse(z.Data[i*m.K:], w, columns, values)
		}
	})
}

// MulVec implements Matrix.
func (m *Kronecker) MulVec(dst, x []float64, lo, hi int) {
	if !IsStored(m.A) {
		m.byColumns(lo, hi, func(c int, column, part []float64, first, end int) {
			for j := range column {
				column[j] = x[j*m.K+c]
			}
			m.A.MulVec(part, column, first, end)
			for i, v := range part {
				dst[(first+i)*m.K+c-lo] = v
			}
		})
		return
	}
	clear(dst[:hi-lo])
	m.multiply(x, dst, lo, hi, func(a, w, z kernel.Block) { kernel.AddMulNarrow(z, a, w) }, kernel.GatherRows)
}

// AddMulT implements Matrix.
func (m *Kronecker) AddMulT(dst, s []float64, lo, hi int) {
	if !IsStored(m.A) {
		m.addByColumns(dst, s, lo, hi, m.A.AddMulT)
		return
	}
	m.multiply(dst, s, lo, hi, func(a, w, z kernel.Block) { kernel.AddMulTNarrow(w, a, z) }, kernel.ScatterRows)
}

// byColumns visits each column c of W, with memory for it and for its rows [first, end) of A·W.
func (m *Kronecker) byColumns(lo, hi int, visit func(c int, column, part []float64, first, end int)) {
	_, cols := m.A.Dims()
	buffer := scratch.Get(cols + (hi-lo)/m.K + 1)
	defer buffer.Release()
	for c := range m.K {
		first, end := (lo-c+m.K-1)/m.K, (hi-c+m.K-1)/m.K
		visit(c, buffer.Floats[:cols], buffer.Floats[cols:][:end-first], first, end)
	}
}

// addByColumns applies a transposed operation of A to each column of Z.
func (m *Kronecker) addByColumns(dst, z []float64, lo, hi int, add func(dst, s []float64, lo, hi int)) {
	m.byColumns(lo, hi, func(c int, column, part []float64, first, end int) {
		clear(column)
		part, _, _ = m.weightsOf(part, z, c, lo, hi)
		add(column, part, first, end)
		for j, v := range column {
			dst[j*m.K+c] += v
		}
	})
}

// AddGramVec implements Matrix.
func (m *Kronecker) AddGramVec(dst, v, w []float64, lo, hi int) {
	addGramVecByProducts(m, dst, v, w, lo, hi)
}

// weightsOf returns the weights of the rows i·K + c in [lo, hi), and the range of their i.
func (m *Kronecker) weightsOf(buffer, w []float64, c, lo, hi int) (weights []float64, first, end int) {
	first, end = (lo-c+m.K-1)/m.K, (hi-c+m.K-1)/m.K
	weights = buffer[:end-first]
	for i := range weights {
		weights[i] = w[(first+i)*m.K+c-lo]
	}
	return weights, first, end
}

// AddGramDiagonal implements Matrix.
func (m *Kronecker) AddGramDiagonal(dst, w []float64, lo, hi int) {
	if !IsStored(m.A) {
		m.addByColumns(dst, w, lo, hi, m.A.AddGramDiagonal)
		return
	}
	// These many rows of a dense A are squared at a time.
	const slab = 32
	_, cols := m.A.Dims()
	buffer := scratch.Get(min(slab*cols, m.A.Stored()+cols))
	defer buffer.Release()
	square := func(dst, values []float64) []float64 {
		for p, v := range values {
			dst[p] = v * v
		}
		return dst
	}
	m.multiply(dst, w, lo, hi, func(a, sums, z kernel.Block) {
		for top := 0; top < a.Rows; top += slab {
			rows := min(slab, a.Rows-top)
			for i := range rows {
				square(buffer.Floats[i*cols:], a.Data[(top+i)*a.Stride:][:cols])
			}
			squares := kernel.Block{Rows: rows, Cols: cols, Stride: cols, Data: buffer.Floats}
			kernel.AddMulTNarrow(sums, squares, kernel.Block{Rows: rows, Cols: z.Cols, Stride: m.K, Data: z.Data[top*m.K:]})
		}
	}, func(z []float64, sums kernel.Block, columns []int32, values []float64) {
		kernel.ScatterRows(z, sums, columns, square(buffer.Floats, values))
	})
}

// AddGram implements Matrix. Different columns of W do not meet, so it is K Gram matrices of A.
func (m *Kronecker) AddGram(dst, w []float64, columns []int, lo, hi int) {
	_, size := m.Dims()
	if columns != nil {
		size = len(columns)
	}
	inner, places := make([][]int, m.K), make([][]int, m.K)
	for place := range size {
		j := place
		if columns != nil {
			j = columns[place]
		}
		inner[j%m.K], places[j%m.K] = append(inner[j%m.K], j/m.K), append(places[j%m.K], place)
	}
	buffer := scratch.Get((hi-lo)/m.K + 1)
	defer buffer.Release()
	for c := range m.K {
		weights, first, end := m.weightsOf(buffer.Floats, w, c, lo, hi)
		addGramAt(dst, size, places[c], m.A, weights, inner[c], first, end)
	}
}
