package matrix

import (
	"slices"
	"sync"

	"github.com/local-curvature/lcdc/internal/kernel/scratch"
)

// kroneckerRows is how many rows of A it takes to repay transposing W for them.
const kroneckerRows = 200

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
	m.fullRows = sync.OnceValue(func() [][]int32 {
		rows := make([][]int32, k)
		for c := range rows {
			rows[c] = make([]int32, cols)
			for j := range cols {
				rows[c][j] = int32(j*k + c)
			}
		}
		return rows
	})
	m.summary = sync.OnceValue(func() *Summary {
		s := *a.Summary()
		largest := make([]float64, cols*k)
		for j := range largest {
			largest[j] = s.ColumnMax[j/k]
		}
		s.ColumnMax = largest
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

// wholeRows returns the rows of W that the columns of m make up, or nil if they split one.
func (m *Kronecker) wholeRows(columns []int32) (rows []int32) {
	for run := range slices.Chunk(columns, m.K) {
		if len(run) < m.K || int(run[0])%m.K != 0 || !IsRange(run) {
			return nil
		}
		rows = append(rows, run[0]/int32(m.K))
	}
	return rows
}

// cut splits [lo, hi) into whole rows of A, and the single rows of m before and after them.
func (m *Kronecker) cut(lo, hi int, single func(i int), whole func(first, end, at int)) {
	first, end := (lo+m.K-1)/m.K, hi/m.K
	for i := lo; i < min(first*m.K, hi); i++ {
		single(i)
	}
	if first < end {
		whole(first, end, first*m.K-lo)
	}
	for i := max(end, first) * m.K; i < hi; i++ {
		single(i)
	}
}

// MulVec implements Matrix.
func (m *Kronecker) MulVec(dst, x []float64, lo, hi int) {
	k := m.K
	m.cut(lo, hi, func(i int) {
		sum, column := 0.0, x[i%k:]
		for j, v := range entries(m.A, i/k) {
			sum += v * column[j*k]
		}
		dst[i-lo] = sum
	}, func(first, end, at int) {
		out := dst[at:][:(end-first)*k]
		if a, ok := m.A.(*CSR); ok {
			a.mulRows(out, x, k, first, end)
			return
		}
		m.mulColumns(out, x, first, end)
	})
}

// AddMulT implements Matrix.
func (m *Kronecker) AddMulT(dst, s []float64, lo, hi int) {
	k := m.K
	m.cut(lo, hi, func(i int) {
		column := dst[i%k:]
		for j, v := range entries(m.A, i/k) {
			column[j*k] += v * s[i-lo]
		}
	}, func(first, end, at int) {
		in := s[at:][:(end-first)*k]
		if a, ok := m.A.(*CSR); ok {
			a.addMulTRows(dst, in, k, first, end)
			return
		}
		m.addMulTColumns(dst, in, first, end)
	})
}

// mulColumns sets z to the rows [first, end) of A·W. All columns of W use a block of A while it
// is in cache.
func (m *Kronecker) mulColumns(z, w []float64, first, end int) {
	_, cols := m.A.Dims()
	k, step := m.K, min(m.A.BlockRows(), end-first)
	buffer := scratch.Get(cols*k + step)
	defer buffer.Release()
	transposed, column := buffer.Floats[:cols*k], buffer.Floats[cols*k:]
	for j := range cols {
		for c, v := range w[j*k:][:k] {
			transposed[c*cols+j] = v
		}
	}
	for lo := first; lo < end; lo += step {
		part, rows := column[:min(step, end-lo)], z[(lo-first)*k:]
		for c := range k {
			m.A.MulVec(part, transposed[c*cols:][:cols], lo, lo+len(part))
			for i, v := range part {
				rows[i*k+c] = v
			}
		}
	}
}

// addMulTColumns adds Aᵀ·Z to w, over the rows [first, end), in the same order.
func (m *Kronecker) addMulTColumns(w, z []float64, first, end int) {
	_, cols := m.A.Dims()
	k, step := m.K, min(m.A.BlockRows(), end-first)
	buffer := scratch.Zeros(cols*k + step)
	defer buffer.Release()
	transposed, column := buffer.Floats[:cols*k], buffer.Floats[cols*k:]
	for lo := first; lo < end; lo += step {
		part, rows := column[:min(step, end-lo)], z[(lo-first)*k:]
		for c := range k {
			for i := range part {
				part[i] = rows[i*k+c]
			}
			m.A.AddMulT(transposed[c*cols:][:cols], part, lo, lo+len(part))
		}
	}
	for j := range cols {
		for c := range k {
			w[j*k+c] += transposed[c*cols+j]
		}
	}
}

// mulRows sets z to the rows [lo, hi) of A·W, for W of k columns.
func (a *CSR) mulRows(z, w []float64, k, lo, hi int) {
	clear(z)
	for i := lo; i < hi; i++ {
		columns, values := a.Row(i)
		for p, j := range columns {
			addMultiple(z[(i-lo)*k:][:k], values[p], w[int(j)*k:])
		}
	}
}

// addMulTRows adds Aᵀ·Z to w, over the rows [lo, hi), for Z of k columns.
func (a *CSR) addMulTRows(w, z []float64, k, lo, hi int) {
	for i := lo; i < hi; i++ {
		columns, values := a.Row(i)
		for p, j := range columns {
			addMultiple(w[int(j)*k:][:k], values[p], z[(i-lo)*k:])
		}
	}
}

// addMultiple is inlined, which matters for rows as short as a number of classes.
func addMultiple(dst []float64, alpha float64, src []float64) {
	for c, v := range src[:len(dst)] {
		dst[c] += alpha * v
	}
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
	_, cols := m.A.Dims()
	buffer := scratch.Get(cols + (hi-lo)/m.K + 1)
	defer buffer.Release()
	diagonal := buffer.Floats[:cols]
	for c := range m.K {
		clear(diagonal)
		weights, first, end := m.weightsOf(buffer.Floats[cols:], w, c, lo, hi)
		m.A.AddGramDiagonal(diagonal, weights, first, end)
		for j, v := range diagonal {
			dst[j*m.K+c] += v
		}
	}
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
