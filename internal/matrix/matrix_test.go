package matrix

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

func draw(n int, next func() float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = next()
	}
	return x
}

func randomDense(rng *rand.Rand, rows, cols, stride int) *Dense {
	return NewDense(rows, cols, stride, draw(max(0, (rows-1)*stride+cols), rng.NormFloat64))
}

// randomCSR has rows of every density, empty and full among them.
func randomCSR(rng *rand.Rand, rows, cols int, value func() float64) *CSR {
	rowStart := make([]int, rows+1)
	var columns []int32
	for i := range rows {
		density := 1.2*rng.Float64() - 0.1
		for j := range int32(cols) {
			if rng.Float64() < density {
				columns = append(columns, j)
			}
		}
		rowStart[i+1] = len(columns)
	}
	return NewCSR(rows, cols, rowStart, columns, draw(len(columns), value))
}

func kinds(rng *rand.Rand, rows, cols int) map[string]Matrix {
	return map[string]Matrix{
		"dense":   randomDense(rng, rows, cols, cols),
		"strided": SliceRows(randomDense(rng, rows+2, cols, cols+3), 2, rows+2),
		"sparse":  SliceRows(randomCSR(rng, rows+3, cols, rng.NormFloat64), 2, rows+2),
		"ones":    randomCSR(rng, rows, cols, func() float64 { return 1 }),
	}
}

// operators are the matrices that are never formed, made from some of the given size.
func operators(rng *rand.Rand, rows, cols int) map[string]Matrix {
	positions := Listed([]int32{1, 2, Nowhere, 0, 0, 1, 2, 2})
	all := map[string]Matrix{
		"running sum": NewRunningSum(rows), "running sums": NewKronecker(NewRunningSum(rows), 2),
		"strided sums": OnColumns(NewRunningSum(rows), 3), "picked sums": PickRows(OnColumns(NewRunningSum(rows), 2), positions),
		"composed sums": composedSums(rng, rows), "picked composed sums": PickRows(composedSums(rng, rows), positions),
		"repeated row": NewKronecker(Ones(rows), 4), "selection": Selection(positions, rows),
		"adder": Adder(Table(0, Steps(3, 0), Steps(rows, 1)), rows),
	}
	for kind, m := range kinds(rng, rows, cols) {
		all[kind+"⊗I"], all["I⊗"+kind] = NewKronecker(m, 3), &BlockDiagonal{B: m, Copies: 3}
		all["picked "+kind], all["sliced "+kind+"⊗I"] = PickRows(m, positions), SliceRows(NewKronecker(m, 5), 2, 5*rows-1)
		all["column of "+kind+"⊗I"] = PickRows(NewKronecker(m, 3), Table(1, Steps(rows, 3)))
		shuffled := make([]int32, 2*cols)
		for j, place := range rng.Perm(2*cols + 3)[:2*cols] {
			shuffled[j] = int32(place)
		}
		all["moved "+kind] = Compose(NewKronecker(m, 2), nil, Selection(Listed(shuffled), 2*cols+3))
		all["columns of "+kind] = PickColumns(m, []int32{1, 0, 1})
	}
	return all
}

// scatteredColumns has one entry in most columns, and none in the others.
func scatteredColumns(rng *rand.Rand, rows, cols int) Matrix {
	b := NewBuilder(cols, rows)
	for j := range cols {
		b.Add(rng.IntN(rows), float64(j%4)*rng.NormFloat64())
		b.EndRow()
	}
	return Transpose(b.CSR())
}

func composedSums(rng *rand.Rand, rows int) Matrix {
	return RunningSumOf(OnColumns(NewRunningSum(rows), 2), nil, scatteredColumns(rng, 2*rows, 3*rows))
}

func TestARunningSumOfASelectionStaysOne(t *testing.T) {
	rng, w := seeded(), []float64{1, -2, 3, 0.5, 0, 7, 1, 2}
	sums, b := OnColumns(NewRunningSum(4), 2), scatteredColumns(rng, 8, 13)
	want := reference(NewKronecker(NewRunningSum(4), 2), nil, 0, 8)
	assertEqual(t, "strided", reference(sums, nil, 0, 8), want)
	assertEqual(t, "composed", reference(RunningSumOf(sums, w, b), nil, 0, 8), times(want, reference(b, w, 0, 8)))
	if RunningSumOf(sums, nil, Selection(Listed([]int32{0, 1, 2, 3, 4, 5, 6, 0}), 9)) != nil {
		t.Error("a column enters twice")
	}
	byRows, even := Adder(Table(0, Steps(4, 1), Steps(2, 0)), 4), []float64{2, -3, 2, -3, 2, -3, 2, -3}
	assertEqual(t, "mixed", reference(RunningSumOf(byRows, even, sums), nil, 0, 4), times(reference(byRows, nil, 0, 4), reference(sums, even, 0, 8)))
	if RunningSumOf(byRows, w, sums) != nil {
		t.Error("the mixture changes from step to step")
	}
}

func TestKroneckerMultipliesEachColumn(t *testing.T) {
	a := randomDense(seeded(), 4, 3, 3)
	var right, left mat.Dense
	right.Kronecker(reference(a, nil, 0, 4), mat.NewDiagDense(2, []float64{1, 1}))
	left.Kronecker(mat.NewDiagDense(2, []float64{1, 1}), reference(a, nil, 0, 4))
	assertEqual(t, "A⊗I", reference(NewKronecker(a, 2), nil, 0, 8), &right)
	assertEqual(t, "I⊗A", reference(&BlockDiagonal{B: a, Copies: 2}, nil, 0, 8), &left)
	assertEqual(t, "(Aᵀ⊗I)(A⊗I)", reference(Product(Transpose(NewKronecker(a, 2)), nil, NewKronecker(a, 2)), nil, 0, 6), times(right.T(), &right))
}

func forEachMatrix(t *testing.T, test func(t *testing.T, rng *rand.Rand, m Matrix, rows, cols int)) {
	run := func(matrices map[string]Matrix) {
		for kind, m := range matrices {
			rows, cols := m.Dims()
			t.Run(fmt.Sprint(kind, []int{rows, cols}), func(t *testing.T) { test(t, seeded(), m, rows, cols) })
		}
	}
	for _, shape := range [][2]int{{5, 1}, {9, 7}, {700, 19}, {1100, 130}} {
		run(kinds(seeded(), shape[0], shape[1]))
	}
	run(operators(seeded(), 3, 2))
	run(operators(seeded(), 230, 9))
}

// reference copies the rows [lo, hi), each times its factor (nil: 1), to gonum.
func reference(m Matrix, factors []float64, lo, hi int) *mat.Dense {
	_, cols := m.Dims()
	a := mat.NewDense(hi-lo, cols, nil)
	for i := range hi - lo {
		for j, v := range entries(m, lo+i) {
			a.Set(i, j, v*weight(factors, i))
		}
	}
	return a
}

func times(a, b mat.Matrix) *mat.Dense {
	var c mat.Dense
	c.Mul(a, b)
	return &c
}

func column(x []float64) mat.Matrix { return mat.NewVecDense(len(x), x) }

func assertEqual(t *testing.T, name string, got, want mat.Matrix) {
	t.Helper()
	if !mat.EqualApprox(got, want, 1e-10) {
		t.Errorf("%s differs from gonum's", name)
	}
}

// added returns what add adds to a vector of n ones.
func added(n int, add func(dst []float64)) []float64 {
	dst := slices.Repeat([]float64{1}, n)
	add(dst)
	floats.AddConst(-1, dst)
	return dst
}

func TestOperationsOnARangeOfRows(t *testing.T) {
	forEachMatrix(t, func(t *testing.T, rng *rand.Rand, m Matrix, rows, cols int) {
		lo, hi := 1, rows-1
		x, w := draw(cols, rng.NormFloat64), draw(hi-lo, func() float64 { return max(0, rng.Float64()-0.2) })
		a := reference(m, nil, lo, hi)
		gram := times(a.T(), reference(m, w, lo, hi))
		product := draw(hi-lo, math.NaN)
		m.MulVec(product, x, lo, hi)
		assertEqual(t, "MulVec", column(product), times(a, column(x)))
		assertEqual(t, "AddMulT", column(added(cols, func(dst []float64) { m.AddMulT(dst, w, lo, hi) })), times(a.T(), column(w)))
		assertEqual(t, "AddGramVec", column(added(cols, func(dst []float64) { m.AddGramVec(dst, x, w, lo, hi) })), times(gram, column(x)))
		assertEqual(t, "AddGramDiagonal", mat.NewDiagDense(cols, added(cols, func(dst []float64) { m.AddGramDiagonal(dst, w, lo, hi) })), gram.DiagView())
		for _, size := range []int{cols, cols/2 + 1, 1} {
			chosen := rng.Perm(cols)[:size]
			slices.Sort(chosen)
			want := mat.NewTriDense(size, mat.Lower, nil)
			for p, j := range chosen {
				for q, l := range chosen[:p+1] {
					want.SetTri(p, q, gram.At(j, l))
				}
			}
			if size == cols {
				chosen = nil
			}
			got := added(size*size, func(dst []float64) { m.AddGram(dst, w, chosen, lo, hi) })
			assertEqual(t, "AddGram", mat.NewTriDense(size, mat.Lower, got), want)
		}
	})
}

func TestRowsOfWeightZeroAreNotRead(t *testing.T) {
	data, w := []float64{1, 2, math.NaN(), math.Inf(1), 3, 4}, []float64{1, 0, 1}
	for _, m := range []Matrix{NewDense(3, 2, 2, data), NewCSR(3, 2, []int{0, 2, 4, 6}, []int32{0, 1, 0, 1, 0, 1}, data)} {
		gram, product := make([]float64, 4), make([]float64, 2)
		m.AddGram(gram, w, nil, 0, 3)
		m.AddGramVec(product, []float64{1, 0}, w, 0, 3)
		if got := []float64{gram[0], gram[2], gram[3], product[0], product[1]}; !slices.Equal(got, []float64{10, 14, 20, 10, 14}) {
			t.Errorf("%T: got %v", m, got)
		}
	}
}

func TestSummary(t *testing.T) {
	forEachMatrix(t, func(t *testing.T, _ *rand.Rand, m Matrix, rows, cols int) {
		largest, longest := make([]float64, cols), 0
		for i := range rows {
			_, values := m.Row(i)
			longest = max(longest, len(values))
			for j, v := range entries(m, i) {
				largest[j] = max(largest[j], math.Abs(v))
			}
		}
		if got := m.Summary(); !got.Finite || got.LongestRow != longest || !slices.Equal(got.ColumnMax(), largest) {
			t.Errorf("got %+v, want %v and %d", got, largest, longest)
		}
	})
}

func TestSummaryFindsValuesThatAreNotFinite(t *testing.T) {
	for _, bad := range []float64{math.NaN(), -math.NaN(), math.Inf(1), math.Inf(-1)} {
		dense, sparse := randomDense(seeded(), 3000, 50, 50), randomCSR(seeded(), 30, 5, seeded().Float64)
		dense.Data[777], sparse.values[7] = bad, bad
		if dense.Summary().Finite || sparse.Summary().Finite {
			t.Errorf("missed %v", bad)
		}
	}
}

func TestTransposeAndProduct(t *testing.T) {
	forEachMatrix(t, func(t *testing.T, rng *rand.Rand, m Matrix, rows, cols int) {
		a, w := reference(m, nil, 0, rows), draw(cols, rng.NormFloat64)
		assertEqual(t, "Transpose", reference(Transpose(m), nil, 0, cols), a.T())
		assertEqual(t, "ToDense", reference(ToDense(m), nil, 0, rows), a)
		factors := kinds(rng, cols, 11)
		factors["running sum"] = NewRunningSum(cols)
		factors["composed sums"] = SliceRows(composedSums(rng, cols), 0, cols)
		for kind, b := range factors {
			assertEqual(t, kind, reference(Product(m, w, b), nil, 0, rows), times(a, reference(b, w, 0, cols)))
			assertEqual(t, kind, reference(Product(m, nil, b), nil, 0, rows), times(a, reference(b, nil, 0, cols)))
		}
	})
}

func TestEmptyMatrices(t *testing.T) {
	for _, shape := range [][2]int{{0, 0}, {0, 3}, {3, 0}} {
		rows, cols := shape[0], shape[1]
		for kind, m := range kinds(seeded(), rows, cols) {
			x, w := make([]float64, cols), slices.Repeat([]float64{1}, rows)
			m.AddMulT(x, w, 0, rows)
			m.AddGramVec(x, x, w, 0, rows)
			m.AddGramDiagonal(x, w, 0, rows)
			m.AddGram(make([]float64, cols*cols), w, nil, 0, rows)
			m.MulVec(w, x, 0, rows)
			gram := ToDense(Product(Transpose(m), nil, m))
			if !m.Summary().Finite || gram.Rows != cols || floats.Norm(slices.Concat(x, w, gram.Data), 1) != 0 {
				t.Errorf("%s %v: results are not zero", kind, shape)
			}
		}
	}
}
