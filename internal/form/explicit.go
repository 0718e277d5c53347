package form

import (
	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
)

// Explicit is Scale times a symmetric matrix on all variables, row-major, the same in every
// process.
type Explicit struct {
	Scale   float64
	Entries []float64
}

func (e *Explicit) split() *cluster.Split { return nil }

func (e *Explicit) addProduct(dst, v []float64) {
	for i := range dst {
		dst[i] += e.Scale * kernel.Dot(e.Entries[i*len(v):][:len(v)], v)
	}
}

func (e *Explicit) addDiagonal(dst []float64) {
	for i := range dst {
		dst[i] += e.Scale * e.Entries[i*len(dst)+i]
	}
}

func (e *Explicit) addDense(dst []float64, on *Subset) {
	for a, i := range on.Members {
		row, from := dst[a*len(on.Members):], e.Entries[i*len(on.Position):]
		for b, j := range on.Members[:a+1] {
			row[b] += e.Scale * from[j]
		}
	}
}

func (e *Explicit) cost(k int) (product, dense float64) {
	return float64(len(e.Entries)), float64(k * k)
}

// Operator is a matrix known only by its products, such as differences of a gradient.
type Operator struct {
	Dim int
	// Product sets dst to the matrix times v.
	Product func(dst, v []float64)
}

func (o *Operator) split() *cluster.Split { return nil }

func (o *Operator) addProduct(dst, v []float64) {
	product := make([]float64, o.Dim)
	o.Product(product, v)
	kernel.Axpy(1, product, dst)
}

// addDiagonal can only guess, so an Operator is no part of a proof.
func (o *Operator) addDiagonal(dst []float64) {
	for i := range dst {
		dst[i]++
	}
}

func (o *Operator) addDense(dst []float64, on *Subset) {
	k, unit, column := len(on.Members), make([]float64, o.Dim), make([]float64, o.Dim)
	for a, i := range on.Members {
		unit[i] = 1
		o.Product(column, unit)
		unit[i] = 0
		for b, j := range on.Members {
			dst[max(a, b)*k+min(a, b)] += column[j] / 2
		}
		dst[a*k+a] += column[i] / 2
	}
}

func (o *Operator) cost(k int) (product, dense float64) {
	const callCost = 1000
	return float64(callCost * o.Dim), float64(callCost*o.Dim) * float64(k)
}

// Negated is −Gram. It occurs only in the Hessian of a convex function with a concave step,
// such as √(u² + v²), where other terms outweigh it.
type Negated struct{ *Gram }

func (n Negated) addProduct(dst, v []float64) {
	product := make([]float64, len(dst))
	n.Gram.addProduct(product, v)
	kernel.Axpy(-1, product, dst)
}

func (n Negated) addDiagonal([]float64) {}

func (n Negated) addDense(dst []float64, on *Subset) {
	dense := linear.Make(len(dst))
	n.Gram.addDense(dense, on)
	kernel.Axpy(-1, dense, dst)
}
