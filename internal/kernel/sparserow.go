package kernel

// IsLongRun reports whether ascending columns are consecutive, and enough to repay a call of a kernel.
func IsLongRun(columns []int32) bool {
	const fewest = 16
	return len(columns) > fewest && int(columns[len(columns)-1]-columns[0]) == len(columns)-1
}

// SparseDot returns Σ values[k]·x[columns[k]], for ascending columns.
func SparseDot(columns []int32, values, x []float64) (sum float64) {
	values = values[:len(columns)]
	if IsLongRun(columns) {
		return Dot(values, x[columns[0]:])
	}
	for k, j := range columns {
		sum += values[k] * x[j]
	}
	return sum
}

// SparseAxpy adds alpha·values[k] to y[columns[k]], for ascending columns.
func SparseAxpy(alpha float64, columns []int32, values, y []float64) {
	values = values[:len(columns)]
	if IsLongRun(columns) {
		Axpy(alpha, values, y[columns[0]:])
		return
	}
	for k, j := range columns {
		y[j] += alpha * values[k]
	}
}
