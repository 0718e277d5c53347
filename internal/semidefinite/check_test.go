package semidefinite

import (
	"cmp"
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/local-curvature/lcdc/internal/matrix"
)

func dense(values ...float64) *matrix.Dense {
	n := int(math.Sqrt(float64(len(values))))
	return matrix.NewDense(n, n, n, values)
}

func gram(f matrix.Matrix) matrix.Matrix { return matrix.Product(matrix.Transpose(f), nil, f) }

// differences has the rows of a stencil as it moves along n points.
func differences(n int, stencil ...float64) matrix.Matrix {
	d := rowList{starts: []int{0}}
	for i := range n - len(stencil) + 1 {
		for k, value := range stencil {
			d.add(i+k, value)
		}
		d.endRow()
	}
	return d.matrix(n)
}

func randomGram(r *rand.Rand, rank, n int) *matrix.Dense {
	values := make([]float64, rank*n)
	for j := range n {
		size := math.Pow(10, 2*r.NormFloat64())
		for i := range rank {
			values[i*n+j] = size * r.NormFloat64()
		}
	}
	return matrix.ToDense(gram(matrix.NewDense(rank, n, n, values)))
}

func saveWith(digits int, q *matrix.Dense) *matrix.Dense {
	for k, value := range q.Data {
		q.Data[k], _ = strconv.ParseFloat(strconv.FormatFloat(value, 'e', digits-1, 64), 64)
	}
	return q
}

func TestKinds(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for name, c := range map[string]struct {
		q     matrix.Matrix
		kind  Kind
		exact bool
	}{
		"zero":                 {dense(0, 0, 0, 0), Semidefinite, true},
		"skew":                 {dense(1, 5, -5, 1), Definite, true},
		"triangle":             {dense(1, 4, 0, 5), Definite, true},
		"tiny":                 {dense(1e-300, 2e-300, 2e-300, 5e-300), Definite, true},
		"unlike units":         {dense(1e200, 0.9, 0.9, 1e-200), Definite, true},
		"an empty row":         {dense(1, 0, 2, 0, 0, 0, 2, 0, 5), Semidefinite, true},
		"integer null vector":  {dense(4, 6, 6, 9), Semidefinite, true},
		"path":                 {gram(differences(50_000, 1, -1)), Semidefinite, true},
		"second differences":   {gram(differences(20_000, 1, -2, 1)), Semidefinite, false},
		"full rank":            {randomGram(r, 300, 200), Definite, true},
		"deficient rank":       {randomGram(r, 50, 200), Semidefinite, false},
		"one bit short":        {dense(1, 1, 1, 1-0x1p-53), Semidefinite, false},
		"seven digits":         {saveWith(7, randomGram(r, 50, 200)), Marginal, false},
		"indefinite":           {dense(1, 2, 2, 1), Indefinite, false},
		"negative diagonal":    {dense(1, 0, 0, -1e-30), Indefinite, false},
		"zero on the diagonal": {dense(1, 1e-30, 1e-30, 0), Indefinite, false},
		"overflow":             {dense(1e-300, 1e300, 1e300, 1e-300), Indefinite, false},
	} {
		if v := check(c.q, 1); v.Kind != c.kind || (v.Slack == 0) != c.exact || v.Kind == Semidefinite && v.Slack > 1e-10 {
			t.Errorf("%s: kind %d with slack %g", name, v.Kind, v.Slack)
		}
	}
}

// holds decides Q ⪰ diag(lower) for the symmetric part Q, by elimination in rationals.
func holds(q *matrix.Dense, lower []float64) bool {
	n, rational := q.Rows, func(a float64) *big.Rat { return new(big.Rat).SetFloat64(a) }
	a := make([]big.Rat, n*n)
	for i := range n {
		for j := range n {
			a[i*n+j].Add(rational(q.Data[i*n+j]), rational(q.Data[j*n+i]))
		}
		a[i*n+i].Sub(&a[i*n+i], rational(2*lower[i]))
	}
	for k := range n {
		pivot := &a[k*n+k]
		if pivot.Sign() < 0 {
			return false
		}
		for i := k + 1; i < n; i++ {
			if a[i*n+k].Sign() == 0 {
				continue
			}
			if pivot.Sign() == 0 {
				return false
			}
			factor := new(big.Rat).Quo(&a[i*n+k], pivot)
			for j := k + 1; j < n; j++ {
				a[i*n+j].Sub(&a[i*n+j], new(big.Rat).Mul(factor, &a[k*n+j]))
			}
		}
	}
	return true
}

func TestLowerIsABoundInExactArithmetic(t *testing.T) {
	r, kinds := rand.New(rand.NewPCG(3, 4)), map[Kind]int{}
	for trial := range 600 {
		n := 2 + r.IntN(7)
		q := randomGram(r, 1+r.IntN(n+1), n)
		switch trial % 4 {
		case 1:
			q = saveWith(4+r.IntN(13), q)
		case 2:
			q = matrix.ToDense(RaiseDiagonal(q, math.Pow(10, -12-4*r.Float64())))
		case 3:
			q = matrix.ToDense(gram(differences(n, 1+r.Float64()*float64(r.IntN(2)), -1)))
			q.Data[r.IntN(n*n)] *= 1 + float64(r.IntN(5)-2)*0x1p-52
		}
		v := check(q, 1)
		if kinds[v.Kind]++; v.Kind == Indefinite || !holds(q, v.Lower) {
			t.Fatalf("trial %d: kind %d with least %g for %v", trial, v.Kind, v.Least, q.Data)
		}
		if v.Kind == Marginal && (holds(q, floats.ScaleTo(make([]float64, n), v.Least/1.6, v.Diagonal)) || check(RaiseDiagonal(q, 1.3*v.Slack), 1).Kind > Semidefinite) {
			t.Fatalf("trial %d: the slack %g is loose, or raising the diagonal fails", trial, v.Slack)
		}
	}
	if min(kinds[Definite], kinds[Semidefinite], kinds[Marginal]) < 30 {
		t.Errorf("kinds met: %v", kinds)
	}
}

func TestEachBlockHasItsOwnBound(t *testing.T) {
	q := dense(
		1, 0, 0, 2, 0, 0, 0,
		0, 1, 0, 0, 2, 0, 0,
		0, 0, 4, 0, 0, 6, 0,
		2, 0, 0, 5, 0, 0, 0,
		0, 2, 0, 0, 4-1e-14, 0, 0,
		0, 0, 6, 0, 0, 9, 0,
		0, 0, 0, 0, 0, 0, 0)
	v := check(q, 1)
	for i, want := range []int{1, -1, 0, 1, -1, 0, 0} {
		if cmp.Compare(v.Lower[i], 0) != want || !holds(q, v.Lower) {
			t.Fatalf("row %d of %v", i, v.Lower)
		}
	}
}

func TestRoot(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for k, q := range []matrix.Matrix{
		gram(differences(30, 1, -1)), gram(differences(30, 1, -2, 1)), randomGram(r, 60, 40), randomGram(r, 5, 40), dense(1, 0, 2, 0, 0, 0, 2, 0, 4),
		matrix.NewCSR(4, 4, []int{0, 2, 4, 6, 8}, []int32{0, 2, 1, 3, 0, 2, 1, 3}, []float64{1, 2, 3, -1, 2, 5, -1, 1}),
	} {
		v := check(q, 1)
		root, slack := v.Root()
		n, want := len(v.Diagonal), matrix.ToDense(v.Matrix).Data
		for at, got := range matrix.ToDense(gram(root)).Data {
			if !(math.Abs(got-want[at]) <= slack*math.Sqrt(v.Diagonal[at/n]*v.Diagonal[at%n])) || slack > 1e-11 {
				t.Fatalf("matrix %d, entry %d: got %v, want %v within %g", k, at, got, want[at], slack)
			}
		}
	}
}

func BenchmarkCheck(b *testing.B) {
	r := rand.New(rand.NewPCG(7, 8))
	for name, q := range map[string]matrix.Matrix{
		"path": gram(differences(1_000_000, 1, -1)), "second differences": gram(differences(1_000_000, 1, -2, 1)),
		"full rank": randomGram(r, 2000, 1000), "deficient rank": randomGram(r, 250, 1000),
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				check(q, 1)
			}
		})
	}
}
