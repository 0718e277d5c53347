package cone

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/dense"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/kernel/scratch"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// The costs of a multiply-add in a sum of rows and in a loop over entries, beside one in a product of matrices.
// Any product of matrices costs leastCost.
const costInRows, costInEntries, leastCost = 5, 30, 20_000

// kronecker is the linearisation of Helmberg, Kojima and Monteiro: K·Y is the symmetric part of P·Y·Q. As H⁻¹
// it has P = U and Q = S⁻¹, and as H it has P = S and Q = U⁻¹. It needs no eigenvalues, and Y is often sparse.
type kronecker struct {
	*vectors
	factors *factors
	p, q    dense.Matrix
	// in and out turn the rows of an argument and of a result into their matrices.
	in, out float64
	// softening is what has been added to the rows of Q⁻¹, or nil.
	softening []float64
	// kept holds Bᵢ·Q for the first vectors, if only a few are dense. Q may all but annihilate those, and a large
	// multiple of one would then bury the others in the rounding of Y·Q.
	kept []dense.Matrix
}

func newKronecker(order int, v *vectors, f *factors, inverse bool) *kronecker {
	k := &kronecker{v, f, dense.New(order), dense.New(order), ofMultiplier, ofSlack, nil, nil}
	if inverse {
		k.in, k.out = ofSlack, ofMultiplier
	}
	return k
}

func (k *kronecker) scale(s, u []float64, softening float64) {
	if k.Inverse {
		s, u = u, s
	}
	k.p.SetLower(s, k.out)
	k.p.Mirror()
	k.softening = nil
	if softening > 0 {
		k.softening = scratch.Make(len(u))
		for i := range k.q.N {
			k.softening[diagonalAt(i)] = softening * u[diagonalAt(i)]
		}
		u = slices.Clone(u)
		kernel.Axpy(1, k.softening, u)
	}
	l, _ := k.factors.of(u, k.in)
	copy(k.q.Data, l.Data)
	k.q.Invert()
}

// isDense reports whether a product of matrices costs less than two passes over a row for each of some entries.
func isDense(entries, n int) bool { return 2*costInRows*entries*max(n, 32) > leastCost+n*n*n }

// timesQ borrows Y·Q.
func (k *kronecker) timesQ(y []float64) dense.Matrix {
	n := k.q.N
	product := dense.Borrow(n)
	if isDense(countNonzero(y), n) {
		whole := Semidefinite{Order: n}.borrow(y, k.in)
		product.SetProductT(whole, k.q)
		whole.Release()
		return product
	}
	clear(product.Data)
	for i := range n {
		row := y[dense.Triangle(i):][:i+1]
		for j, entry := range row[:i] {
			if entry != 0 {
				kernel.Axpy(k.in*entry, k.q.Row(j), product.Row(i))
				kernel.Axpy(k.in*entry, k.q.Row(i), product.Row(j))
			}
		}
		kernel.Axpy(row[i], k.q.Row(i), product.Row(i))
	}
	return product
}

// packProduct sets dst to the rows of the symmetric part of AᵀB, over the first rows of both.
func (k *kronecker) packProduct(dst []float64, a, b dense.Matrix, rows int) {
	product := dense.Borrow(k.q.N)
	defer product.Release()
	product.SetProductOfRows(a, b, rows)
	product.Fold()
	product.Pack(dst, 0.5/k.out)
}

func (k *kronecker) Apply(dst, y, v []float64) {
	first := min(len(k.kept), len(v))
	k.addTo(y, v, first)
	t := k.timesQ(y)
	defer t.Release()
	for i, product := range k.kept[:first] {
		kernel.Axpy(v[i], product.Data, t.Data)
	}
	k.addTo(y, v[:first], 0)
	k.packProduct(dst, k.p, t, t.N)
}

func (k *kronecker) Project(dst, y []float64) {
	n := k.q.N
	if isDense(len(k.Values), n) {
		k.projectWhole(dst, y, k.Apply)
		return
	}
	t := k.timesQ(y)
	defer t.Release()
	t.Transpose()
	for v := range dst {
		dst[v] = 0
		for e := k.Starts[v]; e < k.Starts[v+1]; e++ {
			i, j := int(k.i[e]), int(k.j[e])
			entry := kernel.Dot(k.p.Row(i), t.Row(j))
			if i != j {
				entry = k.in * (entry + kernel.Dot(k.p.Row(j), t.Row(i)))
			}
			dst[v] += k.Values[e] * entry
		}
	}
}

// projectWhole is Project by way of all of K·y.
func (v *vectors) projectWhole(dst, y []float64, apply func(dst, y, v []float64)) {
	image := scratch.Get(len(y))
	defer image.Release()
	apply(image.Floats, y, nil)
	for i := range dst {
		dst[i] = v.dot(i, image.Floats)
	}
}

// target is μ·Q, less a share of the symmetric part of ΔP·ΔY·Q, where ΔY is the change of Q⁻¹. K times the
// softening keeps it the target of the true point.
func (k *kronecker) target(dst, ds, du []float64, mu, share float64) {
	k.q.Pack(dst, 1/k.out)
	kernel.Scale(dst, mu, dst)
	term := scratch.Get(len(dst))
	defer term.Release()
	if k.softening != nil {
		k.Apply(term.Floats, k.softening, nil)
		kernel.Axpy(1, term.Floats, dst)
	}
	if share == 0 {
		return
	}
	ofP, ofY := ds, du
	if k.Inverse {
		ofP, ofY = du, ds
	}
	n := k.q.N
	t, change := k.timesQ(ofY), Semidefinite{Order: n}.borrow(ofP, k.out)
	k.packProduct(term.Floats, change, t, n)
	kernel.Axpy(-share, term.Floats, dst)
	t.Release()
	change.Release()
}

// factor finds tr(Bᵢ·P·Bⱼ·Q) as Fujisawa, Kojima and Nakata do: P·Bᵢ·Q is formed whole, or only at the entries of
// the later Bⱼ, whichever costs less.
func (k *kronecker) factor(_ float64, store func(i int, row []float64)) {
	const workPerTask, mostTasks = 1 << 20, 16
	count, n := k.count(), k.q.N
	k.keepDense()
	work := count * (n*n + costInEntries*len(k.Values))
	tasks := min(1+work/workPerTask, mostTasks, count)
	parallel.For(tasks, func(task int) {
		r := k.newSchurRow()
		defer r.release()
		for v := task; v < count; v += tasks {
			store(v, r.compute(v))
		}
	})
}

// keepDense makes room for the products that are kept.
func (k *kronecker) keepDense() {
	const most = 4
	n, count := k.q.N, 0
	for count <= most && count < k.count() && isDense(k.Starts[count+1]-k.Starts[count], n) {
		count++
	}
	if count > most {
		count = 0
	}
	for len(k.kept) < count {
		k.kept = append(k.kept, dense.New(n))
	}
	k.kept = k.kept[:count]
}

// schurRow is the workspace for one row of the Schur complement.
type schurRow struct {
	*kronecker
	// support lists the rows of Bᵢ that are not 0, and place holds their places in it, from 1.
	support []int32
	place   []int32
	// left and right hold those rows of P and of Bᵢ·Q.
	left, right dense.Matrix
	memory      *scratch.Buffer
}

func (k *kronecker) newSchurRow() schurRow {
	n := k.q.N
	return schurRow{k, make([]int32, 0, n), make([]int32, n), dense.Borrow(n), dense.Borrow(n), scratch.Get(k.count() + max(len(k.Values), dense.Triangle(n)))}
}

func (r *schurRow) release() {
	r.left.Release()
	r.right.Release()
	r.memory.Release()
}

func (r *schurRow) compute(v int) []float64 {
	n, later := r.q.N, len(r.Values)-r.Starts[v]
	row, entries := r.memory.Floats[:r.count()-v], r.memory.Floats[r.count():]
	r.multiplyByQ(v)
	rows := len(r.support)
	if 2*costInEntries*rows*later < leastCost+n*n*(rows+costInEntries)+costInEntries*later {
		r.atEntries(row, entries[:later], v)
		return row
	}
	for at, i := range r.support {
		copy(r.left.Row(at), r.p.Row(int(i)))
	}
	entries = entries[:dense.Triangle(n)]
	r.packProduct(entries, r.left, r.right, rows)
	for at := range row {
		row[at] = r.dot(v+at, entries)
	}
	return row
}

// multiplyByQ finds the support of vector v, and its rows of Bᵢ·Q.
func (r *schurRow) multiplyByQ(v int) {
	for _, i := range r.support {
		r.place[i] = 0
	}
	r.support = r.support[:0]
	n, first, end := r.q.N, r.Starts[v], r.Starts[v+1]
	if isDense(end-first, n) {
		r.multiplyWhole(first, end)
		if v < len(r.kept) {
			copy(r.kept[v].Data, r.right.Data)
		}
		return
	}
	for e := first; e < end; e++ {
		i, j, value := r.i[e], r.j[e], r.Values[e]
		if i != j {
			value *= r.in
			r.addRow(j, value, i)
		}
		r.addRow(i, value, j)
	}
}

// addRow adds a multiple of row j of Q to row i of Bᵢ·Q.
func (r *schurRow) addRow(i int32, value float64, j int32) {
	if r.place[i] > 0 {
		kernel.Axpy(value, r.q.Row(int(j)), r.right.Row(int(r.place[i])-1))
		return
	}
	kernel.Scale(r.right.Row(len(r.support)), value, r.q.Row(int(j)))
	r.support = append(r.support, i)
	r.place[i] = int32(len(r.support))
}

// multiplyWhole is multiplyByQ for a dense matrix, with the values from first to end.
func (r *schurRow) multiplyWhole(first, end int) {
	n, whole := r.q.N, r.left.Data
	clear(whole)
	for e := first; e < end; e++ {
		i, j, value := int(r.i[e]), int(r.j[e]), r.Values[e]
		if i != j {
			value *= r.in
		}
		whole[i*n+j], whole[j*n+i] = value, value
	}
	r.right.SetProductT(r.left, r.q)
	for i := range int32(n) {
		r.support = append(r.support, i)
	}
}

// atEntries adds up (P·Bᵢ·Q)ₐᵦ + (P·Bᵢ·Q)ᵦₐ at the entries of vector v and of the later ones.
func (r *schurRow) atEntries(row, sums []float64, v int) {
	first := r.Starts[v]
	is, js, values := r.i[first:][:len(sums)], r.j[first:][:len(sums)], r.Values[first:][:len(sums)]
	clear(sums)
	for at, index := range r.support {
		p, t := r.p.Row(int(index)), r.right.Row(at)
		t = t[:len(p)]
		for e, i := range is {
			j := js[e]
			sums[e] += p[i]*t[j] + p[j]*t[i]
		}
	}
	e := 0
	for at, end := range r.Starts[v+1:] {
		sum := 0.0
		for ; e < end-first; e++ {
			share := r.in
			if is[e] == js[e] {
				share = 0.5
			}
			sum += share * values[e] * sums[e]
		}
		row[at] = sum
	}
}
