package sparse

import "github.com/local-curvature/lcdc/internal/kernel"

const quad = 4

// leastPacked is the fewest multiply-adds of a product that repay packing its factors.
const leastPacked = 1 << 22

// The kernels see a column of L as a row.

// block returns the supernode's columns [lo, hi), from their entry top on.
func (f *Factor) block(s *supernode, lo, hi, top int32) kernel.Block {
	return kernel.Block{Rows: int(hi - lo), Cols: int(s.head() + s.below - top), Stride: int(s.stride), Data: f.l[s.value+lo*s.stride+top:]}
}

func (f *Factor) updateOf(s *supernode) kernel.Block {
	return kernel.Block{Rows: int(s.below), Cols: int(s.below), Stride: kernel.WholeQuads(int(s.below)), Data: f.l[s.update:]}
}

func (f *Factor) clearUpdate(s *supernode) {
	clearTrapezoid(f.l[s.update:], int(s.below), kernel.WholeQuads(int(s.below)))
}

// clearTrapezoid clears each row from the quad of its diagonal on, or a short trapezoid all at once.
func clearTrapezoid(values []float64, rows, stride int) {
	const short = 48
	if rows <= short {
		clear(values[:rows*stride])
		return
	}
	for i := range rows {
		clear(values[i*stride:][i&^(quad-1) : stride])
	}
}

// eliminateFront factorises a supernode whose children are done, and adds its update matrix to its parent.
func (w *worker) eliminateFront(s *supernode) {
	if s.childless {
		w.clearUpdate(s)
	}
	if s.leaves {
		w.factoriseLeaves(s)
	} else {
		w.factorise(s, 0, s.width)
	}
	if s.parent == none {
		return
	}
	parent := &w.nodes[s.parent]
	if s.eldest {
		w.clearUpdate(parent)
	}
	if s.below == 0 {
		return
	}
	update := w.updateOf(s)
	if s.width > 0 {
		subtractProduct(update, w.block(s, 0, s.width, s.head()), w.d[s.first:])
	}
	w.extendAdd(parent, update, w.places[s.row+s.width:][:s.below])
}

// extendAdd adds the first columns of an update matrix to the parent's own, and the others to its update matrix.
func (f *Factor) extendAdd(parent *supernode, update kernel.Block, places []int32) {
	own := 0
	for own < len(places) && places[own] < parent.width {
		own++
	}
	if own > 0 {
		update.Rows = own
		kernel.ExtendAdd(f.l, int(parent.value), int(parent.stride), update, places)
	}
	if own < len(places) {
		stride := kernel.WholeQuads(int(parent.below))
		update.Rows, update.Data = len(places)-own, update.Data[own*(update.Stride+1):]
		kernel.ExtendAdd(f.l, int(parent.update)-int(parent.width)*(stride+1), stride, update, places[own:])
	}
}

func subtractProduct(c, a kernel.Block, d []float64) {
	if c.Rows*c.Cols*a.Rows < leastPacked {
		kernel.SubtractGramQuads(c, a, d)
	} else {
		kernel.SubtractGramRows(c, a, d)
	}
}

func (w *worker) factoriseLeaves(s *supernode) {
	for k := range s.width {
		column := w.l[s.pivot(k):][:s.stride]
		if reciprocal := w.settle(s.first+k, column[0]); reciprocal == 0 {
			clear(column)
		} else {
			kernel.Scale(column[1:], reciprocal, column[1:])
		}
	}
}

// factorise finishes the columns [lo, hi), which all before lo have updated, by halves. lo starts a quad.
func (w *worker) factorise(s *supernode, lo, hi int32) {
	if hi-lo > quad {
		middle := lo + (hi-lo+quad)/(2*quad)*quad
		w.factorise(s, lo, middle)
		if w.goesOn(int(middle-lo) * int(s.stride)) {
			subtractProduct(w.block(s, middle, hi, middle), w.block(s, lo, middle, middle), w.d[s.first+lo:])
			w.factorise(s, middle, hi)
		}
		return
	}
	for k := lo; k < hi; k++ {
		rest := kernel.Block{Rows: int(hi - k), Cols: int(s.stride - lo), Stride: int(s.stride), Data: w.l[s.value+k*s.stride+lo:]}
		if reciprocal := w.settle(s.first+k, rest.Data[k-lo]); reciprocal == 0 {
			clear(rest.Data[:rest.Cols])
		} else {
			kernel.EliminateInQuad(rest, int(k-lo), reciprocal)
		}
	}
}
