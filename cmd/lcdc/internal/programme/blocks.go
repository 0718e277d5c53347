package programme

import (
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/spectral"
)

const (
	// MaxOrder is that of the largest matrix.
	MaxOrder = 10_000
	// memoryPerMatrixEntry is about what each entry of a whole matrix takes on its way to a result.
	memoryPerMatrixEntry = 400
)

// Constant is the Column of an entry of a Block's constant matrix.
const Constant = -1

// Block requires a constant matrix plus Σ xⱼ·Fⱼ to be positive semidefinite.
type Block struct {
	Name  string
	Order int
	// Diagonal says that the matrices are.
	Diagonal bool
	// Entries are sorted. Their Row is a place in the lower triangle, row by row, or else on the diagonal.
	Entries []Entry
}

// MatrixVariable is a symmetric matrix, whose lower triangle is the columns from First on.
type MatrixVariable struct {
	Name         string
	First, Order int
}

// place returns the Row of entry (i, j), counted from 0.
func (b *Block) place(i, j int) int {
	if b.Diagonal {
		return i
	}
	return spectral.Index(i, j)
}

// checkOrders refuses matrices that cannot fit, before any memory is taken for them.
func checkOrders(orders []int, line int) error {
	largest, entries := 0, 0.0
	for _, order := range orders {
		largest = max(largest, order)
		entries += float64(order) * float64(order)
	}
	if shortage := memory.Shortage(memoryPerMatrixEntry * entries); shortage != "" {
		return withHint(faultAt(line, "with %.0f entries in its matrices, of which the largest has the order %d, the programme needs %s", entries, largest, shortage), memory.Remedy)
	}
	if largest > MaxOrder {
		return faultAt(line, "a matrix may have at most the order %d, but one has %d", MaxOrder, largest)
	}
	return nil
}
