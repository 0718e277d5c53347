package sparse

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/kernel/scratch"
)

// Solve sets x ← (LDLᵀ)⁻¹x.
func (f *Factor) Solve(x []float64) {
	if f.isBand() && f.steps == nil {
		f.forwardBand(x[:f.n])
		kernel.Multiply(x[:f.n], 1, x, f.reciprocals)
		f.backwardBand(x[:f.n])
		return
	}
	f.forward(x)
	f.backward(x, true)
}

// Energy returns rᵀ(LDLᵀ)⁻¹r by one forward solve. If all pivots are positive, the final sum of
// squares is rounded up, so that BackwardError covers all other rounding but underflow.
func (f *Factor) Energy(r []float64) float64 {
	f.forward(r)
	energy := 0.0
	for k, own := range f.y[:f.n] {
		energy += own * (own * f.reciprocals[k])
	}
	return energy * (1 + gamma(f.n+4))
}

// NullVector returns v = L⁻ᵀeⱼ. If j is decoupled, v[j] = 1 and Av ≈ 0, and v is 0 at the other
// decoupled unknowns. In any case vᵀAv is about the pivot that was found for j.
func (f *Factor) NullVector(j int) []float64 {
	v := make([]float64, f.n)
	f.allocateY()
	clear(f.y)
	f.y[slices.Index(f.order, int32(j))] = 1
	f.backward(v, false)
	return v
}

func (f *Factor) allocateY() {
	if f.y == nil {
		f.y = scratch.Make(f.n + len(f.ghosts))
	}
}

// forward sets y ← L⁻¹x.
func (f *Factor) forward(x []float64) {
	f.allocateY()
	if f.isBand() {
		gather(f.y, x, f.order)
		f.forwardBand(f.y)
		return
	}
	f.x = x
	f.belowTop((*worker).forward)
	f.topWorker().forward()
	f.x = nil
}

// backward sets x ← L⁻ᵀy, or L⁻ᵀD⁻¹y if it divides.
func (f *Factor) backward(x []float64, divides bool) {
	if f.isBand() {
		if divides {
			kernel.Multiply(f.y, 1, f.y, f.reciprocals)
		}
		f.backwardBand(f.y)
		scatter(x, f.order, f.y)
		return
	}
	job := (*worker).backward
	if divides {
		job = (*worker).divideAndBackward
	}
	f.x = x
	job(f.topWorker())
	f.belowTop(job)
	f.x = nil
}

// gather sets dst[k] = src[places[k]].
func gather(dst, src []float64, places []int32) {
	dst = dst[:len(places)]
	for k, place := range places {
		dst[k] = src[place]
	}
}

// scatter sets dst[places[k]] = src[k].
func scatter(dst []float64, places []int32, src []float64) {
	src = src[:len(places)]
	for k, place := range places {
		dst[place] = src[k]
	}
}

func (w *worker) forward() {
	f, y := w.Factor, w.y
	gather(y[w.part.steps.lo:], f.x, f.order[w.part.steps.lo:w.part.steps.hi])
	clear(y[f.n:][w.part.ghosts.lo:w.part.ghosts.hi])
	if w.part.border == none {
		for k := range f.parts {
			for g := f.parts[k].ghosts.lo; g < f.parts[k].ghosts.hi; g++ {
				y[f.ghosts[g]] += y[f.n+int(g)]
			}
		}
	}
	kernel.ForwardColumns(y, int(w.part.thin.lo), f.starts[w.part.thin.lo:w.part.thin.hi+1], f.thinRows, f.l[f.n:])
	for k := w.part.nodes.lo; k < w.part.nodes.hi; k++ {
		switch s := &f.nodes[k]; {
		case s.leaves:
			rows := f.rowsBelow(s)
			sums := w.front[:len(rows)]
			clear(sums)
			kernel.AddMulT(sums, f.block(s, 0, s.width, 1), y[s.first:], 0)
			for q, row := range rows {
				y[row] -= sums[q]
			}
		case s.width > 0:
			front := w.frontOf(s)
			kernel.ForwardQuads(front, f.l[s.value:], int(s.width))
			scatter(y, f.rowsOf(s), front)
		}
	}
}

// frontOf gathers y in the rows of a supernode, with zeros in the padding.
func (w *worker) frontOf(s *supernode) []float64 {
	front := w.front[:s.stride]
	*(*[quad]float64)(front[len(front)-quad:]) = [quad]float64{}
	gather(front, w.y, w.rowsOf(s))
	return front
}

func (w *worker) divideAndBackward() {
	own := w.y[w.part.steps.lo:w.part.steps.hi]
	kernel.Multiply(own, 1, own, w.reciprocals[w.part.steps.lo:])
	w.backward()
}

func (w *worker) backward() {
	f, y := w.Factor, w.y
	gather(y[f.n:][w.part.ghosts.lo:], y, f.ghosts[w.part.ghosts.lo:w.part.ghosts.hi])
	for k := w.part.nodes.hi - 1; k >= w.part.nodes.lo; k-- {
		switch s := &f.nodes[k]; {
		case s.leaves:
			sums, below := w.front[:s.width], w.front[s.width:]
			gather(below, y, f.rowsBelow(s))
			kernel.MulVec(sums, f.block(s, 0, s.width, 1), below, 0)
			own := y[s.first:][:len(sums)]
			for q, sum := range sums {
				own[q] -= sum
			}
		case s.width > 0:
			front := w.frontOf(s)
			kernel.BackwardQuads(front, f.l[s.value:], int(s.width))
			copy(y[s.first:], front[:s.width])
		}
	}
	kernel.BackwardColumns(y, int(w.part.thin.lo), f.starts[w.part.thin.lo:w.part.thin.hi+1], f.thinRows, f.l[f.n:])
	scatter(f.x, f.order[w.part.steps.lo:w.part.steps.hi], y[w.part.steps.lo:])
}

// EachRootEntry visits D^½Lᵀ row by row, for pivots that are not negative, without the rows of
// decoupled unknowns. Columns are unknowns, and are not sorted.
func (f *Factor) EachRootEntry(visit func(j int, value float64), endRow func()) {
	for k, pivot := range f.d {
		if pivot == 0 {
			continue
		}
		size := math.Sqrt(pivot)
		visit(int(f.order[k]), size)
		rows, entries := f.column(int32(k))
		for q, entry := range entries {
			if entry != 0 {
				visit(int(f.order[f.stepOf(rows[q])]), size*entry)
			}
		}
		endRow()
	}
}
