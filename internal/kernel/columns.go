package kernel

import "math"

// safeShare is the largest share of its pivot that a limit may be.
const safeShare = 0.75

// EliminateColumns takes steps of LDLᵀ on sparse columns, and returns how many columns and targets it has used.
// Column k has its pivot at l[first+k], and its entries from l[origin+starts[k]] up to the next one's. The products
// of each entry with itself and the later ones are subtracted from l at the targets, which it does not check.
//
// It replaces limits[first+k] by the reciprocal of the pivot. It stops before a pivot that is not finite, has
// another sign than its limit, or is not well above it in size.
func EliminateColumns(l, limits []float64, first, origin int, starts, targets []int32) (columns, used int) {
	return active.eliminateColumns(l, limits, first, origin, starts, targets)
}

// ForwardColumns substitutes with sparse columns of a unit lower triangle, from the first on. Column
// first+k has values[starts[k]:starts[k+1]] in the same range of rows. It does not check the indices.
func ForwardColumns(y []float64, first int, starts, rows []int32, values []float64) {
	active.forwardColumns(y, first, starts, rows, values)
}

// BackwardColumns substitutes with the transpose of the same columns, from the last back.
func BackwardColumns(y []float64, first int, starts, rows []int32, values []float64) {
	active.backwardColumns(y, first, starts, rows, values)
}

type substitution func(y []float64, first int, starts, rows []int32, values []float64)

func eliminateColumnsGo(l, limits []float64, first, origin int, starts, targets []int32) (columns, used int) {
	for ; columns+1 < len(starts); columns++ {
		reciprocal := 1 / l[first+columns]
		// As an integer, a negative number or a NaN is large.
		if math.Float64bits(limits[first+columns]*reciprocal) >= math.Float64bits(safeShare) || reciprocal == 0 {
			break
		}
		limits[first+columns] = reciprocal
		for column := l[origin:][starts[columns]:starts[columns+1]]; len(column) > 0; column = column[1:] {
			scaled := column[0] * reciprocal
			for q, target := range targets[used:][:len(column)] {
				l[target] -= scaled * column[q]
			}
			column[0] = scaled
			used += len(column)
		}
	}
	return columns, used
}

func forwardColumnsGo(y []float64, first int, starts, rows []int32, values []float64) {
	for k := range len(starts) - 1 {
		own := y[first+k]
		for e := starts[k]; e < starts[k+1]; e++ {
			y[rows[e]] -= values[e] * own
		}
	}
}

func backwardColumnsGo(y []float64, first int, starts, rows []int32, values []float64) {
	for k := len(starts) - 2; k >= 0; k-- {
		own := y[first+k]
		// The nearest row is the latest to be ready, so it comes last.
		for e := starts[k+1] - 1; e >= starts[k]; e-- {
			own -= values[e] * y[rows[e]]
		}
		y[first+k] = own
	}
}
