package matrix

import "slices"

// Product returns a·diag(w)·b, sparse if both factors are. A nil w means all ones.
func Product(a Matrix, w []float64, b Matrix) Matrix {
	_, sparseA := a.(*CSR)
	_, sparseB := b.(*CSR)
	if sparseA && sparseB {
		return sparseProduct(a.(*CSR), w, b.(*CSR))
	}
	rows, _ := a.Dims()
	_, cols := b.Dims()
	c := zeros(rows, cols)
	for i := range rows {
		for k, v := range entries(a, i) {
			b.AddMulT(c.row(i), []float64{v * weight(w, k)}, k, k+1)
		}
	}
	return c
}

func weight(w []float64, k int) float64 {
	if w == nil {
		return 1
	}
	return w[k]
}

// sparseProduct gathers each row of the product in a dense accumulator.
func sparseProduct(a *CSR, w []float64, b *CSR) *CSR {
	rowStart := make([]int, a.rows+1)
	var columns []int32
	var values []float64
	sums, seen := make([]float64, b.cols), make([]bool, b.cols)
	for i := range a.rows {
		for k, u := range entries(a, i) {
			u *= weight(w, k)
			for j, v := range entries(b, k) {
				if !seen[j] {
					seen[j], columns = true, append(columns, int32(j))
				}
				sums[j] += u * v
			}
		}
		slices.Sort(columns[rowStart[i]:])
		for _, j := range columns[rowStart[i]:] {
			values = append(values, sums[j])
			sums[j], seen[j] = 0, false
		}
		rowStart[i+1] = len(columns)
	}
	return NewCSR(a.rows, b.cols, rowStart, columns, values)
}
