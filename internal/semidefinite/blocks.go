package semidefinite

import (
	"iter"
	"slices"

	"github.com/local-curvature/lcdc/internal/matrix"
)

// blocks yields the rows and the submatrix of each connected component of q that has a wanted row.
func blocks(q matrix.Matrix, wanted func(row int) bool) iter.Seq2[[]int, matrix.Matrix] {
	return func(yield func([]int, matrix.Matrix) bool) {
		n, _ := q.Dims()
		seen, place := make([]bool, n), make([]int32, n)
		for first := range n {
			if seen[first] || !wanted(first) {
				continue
			}
			rows := []int{first}
			seen[first] = true
			for next := 0; next < len(rows) && len(rows) < n; next++ {
				for j := range entries(q, rows[next]) {
					if !seen[j] {
						seen[j], rows = true, append(rows, j)
					}
				}
			}
			if slices.Sort(rows); !yield(rows, submatrix(q, rows, place)) {
				return
			}
		}
	}
}

// submatrix returns the block of a component's ascending rows. It overwrites their places.
func submatrix(q matrix.Matrix, rows []int, place []int32) matrix.Matrix {
	if len(rows) == len(place) {
		return q
	}
	for k, i := range rows {
		place[i] = int32(k)
	}
	block := rowList{starts: []int{0}}
	for _, i := range rows {
		for j, value := range entries(q, i) {
			block.add(int(place[j]), value)
		}
		block.endRow()
	}
	return block.matrix(len(rows))
}
