package dense

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

var orders = []int{1, 2, 3, 7, 12, 13, 33, 97, 210}

func drawn(random *rand.Rand, n int) Matrix {
	a := New(n)
	for k := range a.Data {
		a.Data[k] = random.NormFloat64()
	}
	return a
}

func (a Matrix) view() *mat.Dense { return mat.NewDense(a.N, a.N, a.Data) }

func (a Matrix) clone() Matrix { return Matrix{N: a.N, Data: slices.Clone(a.Data)} }

// withEigenvalues returns a symmetric matrix that has them, up to rounding.
func withEigenvalues(random *rand.Rand, values []float64) Matrix {
	var qr mat.QR
	var q mat.Dense
	qr.Factorize(drawn(random, len(values)).view())
	qr.QTo(&q)
	a := New(len(values))
	a.view().Product(&q, mat.NewDiagDense(len(values), values), q.T())
	a.Mirror()
	return a
}

func spread(n int, lo, hi float64) []float64 {
	if n == 1 {
		return []float64{hi}
	}
	return floats.Span(make([]float64, n), lo, hi)
}

func TestProductsAndInverses(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, n := range append(orders, 400) {
		a, b, got, want := drawn(random, n), drawn(random, n), New(n), New(n)
		got.SetProductT(a, b)
		a.Transpose()
		want.view().Mul(a.view(), b.view())
		if !floats.EqualApprox(got.Data, want.Data, 1e-11) {
			t.Errorf("order %d: the product is wrong", n)
		}

		a.SetProductT(b, b)
		for i := range n {
			a.Row(i)[i] += float64(n)
		}
		l, x := a.clone(), b.Row(0)
		if !l.Cholesky() {
			t.Fatalf("order %d: no factor", n)
		}
		solved, image := make([]float64, n), make([]float64, n)
		a.MulVec(solved, x)
		l.Invert()
		l.MulVec(image, solved)
		l = a.clone()
		l.Cholesky()
		l.Solve(solved)
		l.SolveT(solved)
		if !floats.EqualApprox(solved, x, 1e-11) || !floats.EqualApprox(image, x, 1e-11) {
			t.Errorf("order %d: a solve or the inverse is wrong", n)
		}
	}
}

func TestEigenvalues(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, n := range orders {
		clustered := spread(n, -3, 2)
		for i := range n / 2 {
			clustered[i] = -3 + 1e-13*float64(i)
		}
		for _, want := range [][]float64{spread(n, -3, 2), clustered, make([]float64, n)} {
			a, values, alone := withEigenvalues(random, want), make([]float64, n), make([]float64, n)
			vectors, back := a.clone(), New(n)
			if !vectors.Eigen(values) || !a.clone().Eigenvalues(alone) || !floats.EqualApprox(values, want, 1e-12) || !floats.EqualApprox(alone, want, 1e-12) {
				t.Fatalf("order %d: the eigenvalues are %v and %v, not %v", n, values, alone, want)
			}
			back.view().Product(vectors.view().T(), mat.NewDiagDense(n, values), vectors.view())
			if !floats.EqualApprox(back.Data, a.Data, 1e-12) {
				t.Errorf("order %d: the eigenvectors are wrong", n)
			}
			if got := Largest(n, a.MulVec, 1e-2, math.Inf(-1)); !(got >= want[n-1]-1e-12 && got <= want[n-1]+0.1) {
				t.Errorf("order %d: the largest eigenvalue is %g, not %g", n, want[n-1], got)
			}
		}
	}
}

// isSemidefinite decides that for A − margin·diag(A) by elimination in fractions.
func isSemidefinite(a Matrix, margin float64) bool {
	n, entries := a.N, make([]*big.Rat, len(a.Data))
	for k, entry := range a.Data {
		entries[k] = new(big.Rat).SetFloat64(entry)
		if k%(n+1) == 0 {
			entries[k].Sub(entries[k], new(big.Rat).Mul(entries[k], new(big.Rat).SetFloat64(margin)))
		}
	}
	for p := range n {
		if entries[p*n+p].Sign() <= 0 {
			return false
		}
		for i := p + 1; i < n; i++ {
			share := new(big.Rat).Quo(entries[i*n+p], entries[p*n+p])
			for j := p + 1; j < n; j++ {
				entries[i*n+j].Sub(entries[i*n+j], new(big.Rat).Mul(share, entries[p*n+j]))
			}
		}
	}
	return true
}

func TestMarginHoldsInExactArithmetic(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 3))
	for trial := range 300 {
		n := 2 + trial%13
		least := math.Pow(10, -10-8*random.Float64()) * float64(1-2*(trial%2))
		a := withEigenvalues(random, spread(n, least, 1))
		for i := range n {
			scale := math.Ldexp(1, random.IntN(100)-50)
			for j := range n {
				a.Row(i)[j] *= scale
				a.Row(j)[i] *= scale
			}
		}
		margin := a.Margin()
		if margin >= 0 && !isSemidefinite(a, margin) || least > 1e-14 && margin < least/4 {
			t.Errorf("order %d with the least eigenvalue %g has the margin %g", n, least, margin)
		}
	}
}
