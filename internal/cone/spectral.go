package cone

import (
	"math"

	"github.com/local-curvature/lcdc/internal/dense"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/kernel/scratch"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// spectral is the linearisation of Nesterov and Todd: H·Y = W·Y·W, with W·U·W = S. In the eigenvectors of W it
// is diagonal, and so it stays when a multiple of the identity is added to H⁻¹.
//
// W = GᵀG, where G·U·Gᵀ = G⁻ᵀ·S·G⁻¹ = diag(λ).
type spectral struct {
	*vectors
	factors         *factors
	g, gT, inverseG dense.Matrix
	lambda          []float64
	// The rows of basis are the eigenvectors of W, and gains holds the diagonal of K in them.
	basis, basisT, gains dense.Matrix
	eigenvalues          []float64
}

func newSpectral(n int, v *vectors, f *factors) *spectral {
	return &spectral{
		vectors: v, factors: f, g: dense.New(n), gT: dense.New(n), inverseG: dense.New(n), lambda: make([]float64, n),
		basis: dense.New(n), basisT: dense.New(n), gains: dense.New(n), eigenvalues: make([]float64, n),
	}
}

// congruence replaces a symmetric Y by AᵀYA.
func congruence(y, a dense.Matrix) {
	t := dense.Borrow(y.N)
	defer t.Release()
	t.SetProductT(y, a)
	y.SetProductT(a, t)
}

// scale takes G = λ^-½·V·Lᵀ, for S = LLᵀ and LᵀUL = Vᵀλ²V. Then G⁻¹ = U·Gᵀ/λ.
func (k *spectral) scale(s, u []float64, _ float64) {
	n := k.g.N
	l, v, whole := dense.Borrow(n), dense.Borrow(n), Semidefinite{Order: n}.borrow(u, ofMultiplier)
	defer l.Release()
	defer v.Release()
	defer whole.Release()
	factor, _ := k.factors.of(s, ofSlack)
	copy(l.Data, factor.Data)
	for i := range n {
		clear(l.Row(i)[i+1:])
	}
	copy(v.Data, whole.Data)
	congruence(v, l)
	decompose(v, k.lambda)
	for i, square := range k.lambda {
		k.lambda[i] = math.Sqrt(square)
		kernel.Scale(v.Row(i), 1/math.Sqrt(k.lambda[i]), v.Row(i))
	}
	v.Transpose()
	l.Transpose()
	k.g.SetProductT(v, l)
	setTranspose(k.gT, k.g)
	k.inverseG.SetProductT(whole, k.gT)
	for i := range n {
		for j, lambda := range k.lambda {
			k.inverseG.Row(i)[j] /= lambda
		}
	}
	k.basis.SetProductT(k.g, k.g)
	decompose(k.basis, k.eigenvalues)
	setTranspose(k.basisT, k.basis)
}

// decompose is Eigen for a definite matrix, whose eigenvalues rounding must not make 0.
func decompose(a dense.Matrix, values []float64) {
	a.Eigen(values)
	for i, value := range values {
		values[i] = max(value, roundoff*values[a.N-1])
	}
}

func setTranspose(dst, a dense.Matrix) {
	copy(dst.Data, a.Data)
	dst.Transpose()
}

func (k *spectral) Apply(dst, y, v []float64) {
	k.addTo(y, v, 0)
	whole := Semidefinite{Order: k.g.N}.borrow(y, ofMultiplier)
	defer whole.Release()
	congruence(whole, k.basisT)
	kernel.Multiply(whole.Data, 1, whole.Data, k.gains.Data)
	congruence(whole, k.basis)
	whole.Pack(dst, 1/ofSlack)
}

func (k *spectral) Project(dst, y []float64) { k.projectWhole(dst, y, k.Apply) }

// target is Gᵀ·(μ/λ − share·λ \ (G⁻ᵀΔS·G⁻¹ ∘ G·ΔU·Gᵀ))·G, in the Jordan product X∘Y = (XY + YX)/2.
func (k *spectral) target(dst, ds, du []float64, mu, share float64) {
	n := k.g.N
	term := dense.Borrow(n)
	defer term.Release()
	clear(term.Data)
	if share != 0 {
		ofS, ofU := Semidefinite{Order: n}.borrow(ds, ofSlack), Semidefinite{Order: n}.borrow(du, ofMultiplier)
		congruence(ofS, k.inverseG)
		congruence(ofU, k.gT)
		term.SetProductT(ofS, ofU)
		term.Fold()
		ofS.Release()
		ofU.Release()
	}
	for i, lambda := range k.lambda {
		row := term.Row(i)
		for j, other := range k.lambda[:i] {
			row[j] *= -share / (lambda + other)
		}
		row[i] = (mu - share*row[i]) / lambda
	}
	term.Mirror()
	congruence(term, k.g)
	term.Pack(dst, 1/ofSlack)
}

// factor adds up the Gram matrix of the vectors in the eigenvectors of W, one row of their triangles at a time.
func (k *spectral) factor(curvature float64, store func(i int, row []float64)) {
	const parts = 2
	n, count := k.g.N, k.count()
	for p, first := range k.eigenvalues {
		for q, second := range k.eigenvalues {
			k.gains.Row(p)[q] = 1 / (1/(first*second) + curvature)
		}
	}
	var sums [parts]dense.Matrix
	parallel.For(parts, func(part int) {
		sums[part] = dense.Borrow(count)
		clear(sums[part].Data)
		for p := part; p < n; p += parts {
			k.addGram(sums[part], p)
		}
	})
	for _, sum := range sums[1:] {
		kernel.Axpy(1, sum.Data, sums[0].Data)
		sum.Release()
	}
	defer sums[0].Release()
	sums[0].Transpose()
	for v := range count {
		store(v, sums[0].Row(v)[v:])
	}
}

// addGram adds the share of the entries (p, q) for q ≤ p. In the eigenvectors e, the value b at (i, j) gives
// b·(eₚᵢ·e_qⱼ + eₚⱼ·e_qᵢ)/2.
func (k *spectral) addGram(sum dense.Matrix, p int) {
	count, rows := k.count(), p+1
	memory := scratch.Get((count + 2) * rows)
	defer memory.Release()
	entries, column, weights := memory.Floats[:count*rows], memory.Floats[count*rows:][:rows], memory.Floats[(count+1)*rows:]
	ofP := k.basis.Row(p)
	for v := range count {
		clear(column)
		for e := k.Starts[v]; e < k.Starts[v+1]; e++ {
			i, j, half := int(k.i[e]), int(k.j[e]), k.Values[e]/2
			kernel.Axpy(half*ofP[i], k.basisT.Row(j)[:rows], column)
			kernel.Axpy(half*ofP[j], k.basisT.Row(i)[:rows], column)
		}
		for q, entry := range column {
			entries[q*count+v] = entry
		}
	}
	kernel.Scale(weights, 2, k.gains.Row(p))
	weights[p] /= 2
	kernel.AddGram(sum.Data, kernel.Block{Rows: rows, Cols: count, Stride: count, Data: entries}, weights, nil)
}
