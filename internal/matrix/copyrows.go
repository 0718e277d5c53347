package matrix

import "github.com/local-curvature/lcdc/internal/memory"

// CopyRows returns the given rows of m, stored as m is.
func CopyRows(m Matrix, rows []int) Matrix {
	a, sparse := AsCSR(m)
	if !sparse {
		dense := ToDense(m)
		copied := zeros(len(rows), dense.Cols)
		for k, i := range rows {
			copy(copied.row(k), dense.row(i))
		}
		return copied
	}
	starts := memory.Make[int](len(rows) + 1)
	for k, i := range rows {
		starts[k+1] = starts[k] + a.rowStart[i+1] - a.rowStart[i]
	}
	columns := memory.Make[int32](starts[len(rows)])
	var values []float64
	if a.values != nil {
		values = memory.Make[float64](len(columns))
	}
	for k, i := range rows {
		if copy(columns[starts[k]:starts[k+1]], a.columns[a.rowStart[i]:]); values != nil {
			copy(values[starts[k]:starts[k+1]], a.values[a.rowStart[i]:])
		}
	}
	return NewCSR(len(rows), a.cols, starts, columns, values)
}
