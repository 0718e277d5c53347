package sparse

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
)

// Solve sets x ← (LDLᵀ)⁻¹x.
func (f *Factor) Solve(x []float64) {
	if f.isBand() && f.steps == nil {
		f.forward(x[:f.n])
		f.backward(x[:f.n])
		return
	}
	y := f.permute(x)
	f.forward(y)
	f.backward(y)
	for k, j := range f.order {
		x[j] = y[k]
	}
}

// Energy returns rᵀ(LDLᵀ)⁻¹r by one forward solve. If all pivots are positive, the final sum of
// squares is rounded up, so that BackwardError covers all other rounding but underflow.
func (f *Factor) Energy(r []float64) float64 {
	return f.forward(f.permute(r)) * (1 + gamma(f.n+4))
}

// NullVector returns v = L⁻ᵀeⱼ. If j is decoupled, v[j] = 1 and Av ≈ 0, and v is 0 at the other
// decoupled unknowns. In any case vᵀAv is about the pivot that was found for j.
func (f *Factor) NullVector(j int) []float64 {
	v := make([]float64, f.n)
	y := f.permute(v)
	y[slices.Index(f.order, int32(j))] = 1
	f.backward(y)
	for k, i := range f.order {
		v[i] = y[k]
	}
	return v
}

func (f *Factor) permute(x []float64) []float64 {
	if f.permuted == nil {
		f.permuted = make([]float64, f.n)
	}
	y := f.permuted[:len(f.order)]
	for k, j := range f.order {
		y[k] = x[j]
	}
	return y
}

// isLongRun reports whether rows are consecutive, and enough to repay a call of a kernel.
func isLongRun(rows []int32) bool {
	return len(rows) > narrow && int(rows[len(rows)-1]-rows[0]) == len(rows)-1
}

// forward sets y ← D⁻¹L⁻¹y, and returns yᵀ(LDLᵀ)⁻¹y.
func (f *Factor) forward(y []float64) (energy float64) {
	if f.isBand() {
		return f.forwardBand(y)
	}
	nodes, rows, l := f.nodes, f.rows, f.l
	for s := range len(nodes) - 1 {
		node, next := &nodes[s], &nodes[s+1]
		if next.column-node.column > 1 {
			energy += f.forwardBlock(f.block(s), y)
			continue
		}
		own, below := y[node.column], rows[node.row+1:next.row]
		if column := l[node.value+1:][:len(below)]; isLongRun(below) {
			kernel.Axpy(-own, column, y[below[0]:])
		} else {
			for q, entry := range column {
				y[below[q]] -= entry * own
			}
		}
		y[node.column] = own * l[node.value]
		energy += own * y[node.column]
	}
	return energy
}

func (f *Factor) forwardBlock(b block, y []float64) (energy float64) {
	own, below := y[b.first:][:b.width], f.gathered[:len(b.rows)-b.width]
	for k, value := range own {
		column := b.column(k)[:b.width-k]
		if len(column) > narrow {
			kernel.Axpy(-value, column[1:], own[k+1:])
		} else {
			for q, entry := range column[1:] {
				own[k+1+q] -= entry * value
			}
		}
		f.weights[k], own[k] = value, value*column[0]
		energy += value * own[k]
	}
	clear(below)
	kernel.AddMulT(below, b.part(0, b.width, b.width), f.weights[:], 0)
	for q, i := range b.rows[b.width:] {
		y[i] -= below[q]
	}
	return energy
}

// backward sets y ← L⁻ᵀy.
func (f *Factor) backward(y []float64) {
	if f.isBand() {
		f.backwardBand(y)
		return
	}
	nodes, rows, l := f.nodes, f.rows, f.l
	for s := len(nodes) - 2; s >= 0; s-- {
		node, next := &nodes[s], &nodes[s+1]
		if next.column-node.column > 1 {
			f.backwardBlock(f.block(s), y)
			continue
		}
		own, below := y[node.column], rows[node.row+1:next.row]
		if column := l[node.value+1:][:len(below)]; isLongRun(below) {
			own -= kernel.Dot(column, y[below[0]:])
		} else {
			for q, entry := range column {
				own -= entry * y[below[q]]
			}
		}
		y[node.column] = own
	}
}

func (f *Factor) backwardBlock(b block, y []float64) {
	own := y[b.first:][:b.width]
	for q, i := range b.rows[b.width:] {
		f.gathered[q] = y[i]
	}
	kernel.MulVec(f.weights[:], b.part(0, b.width, b.width), f.gathered, 0)
	for k := b.width - 1; k >= 0; k-- {
		column, sum := b.column(k)[1:b.width-k], f.weights[k]
		if len(column) > narrow {
			sum += kernel.Dot(column, own[k+1:])
		} else {
			for q, entry := range column {
				sum += entry * own[k+1+q]
			}
		}
		own[k] -= sum
	}
}

// EachRootEntry visits D^½Lᵀ row by row, for pivots that are not negative, without the rows of
// decoupled unknowns. Columns are unknowns, and are not sorted.
func (f *Factor) EachRootEntry(visit func(j int, value float64), endRow func()) {
	for s := range f.supernodes() {
		b := f.anyBlock(s)
		for k, pivot := range f.d[b.first:][:b.width] {
			if pivot == 0 {
				continue
			}
			size := math.Sqrt(pivot)
			visit(int(f.order[b.first+k]), size)
			for q, entry := range b.column(k)[1:] {
				if entry != 0 {
					visit(int(f.order[b.rows[k+1+q]]), size*entry)
				}
			}
			endRow()
		}
	}
}
