package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// randomTrapezoid has NaN below its diagonal and zeros in its padding.
func randomTrapezoid(rng *rand.Rand, rows, cols int) Block {
	a := Block{rows, cols, WholeQuads(cols), make([]float64, rows*WholeQuads(cols))}
	for i := range rows {
		for j := range cols {
			a.row(i)[j] = rng.NormFloat64() / float64(cols)
			if j < i {
				a.row(i)[j] = math.NaN()
			}
		}
	}
	return a
}

func (a Block) clone() Block { return Block{a.Rows, a.Cols, a.Stride, slices.Clone(a.Data)} }

func eachTrapezoid(t *testing.T, test func(t *testing.T, rng *rand.Rand, a Block)) {
	forEachSet(t, func(t *testing.T, rng *rand.Rand) {
		for cols := 1; cols < 30; cols++ {
			for rows := 1; rows <= cols; rows++ {
				test(t, rng, randomTrapezoid(rng, rows, cols))
			}
		}
	})
}

func TestSubtractGramQuadsAgreesWithThePackedProduct(t *testing.T) {
	eachTrapezoid(t, func(t *testing.T, rng *rand.Rand, c Block) {
		depth := 1 + rng.IntN(2*quadDepth)
		a, w, want := randomBlock(rng, depth, c.Cols, quad), normals(rng, depth), c.clone()
		SubtractGramQuads(c, a, w)
		SubtractGramRows(want, a, w)
		for i := range c.Rows {
			assertClose(t, c.row(i)[i:], want.row(i)[i:], 1e-12, c.Rows, c.Cols, depth)
		}
	})
}

func TestEliminateInQuad(t *testing.T) {
	eachTrapezoid(t, func(t *testing.T, rng *rand.Rand, a Block) {
		rows := min(a.Rows, quad)
		at, before := rng.IntN(rows), a.clone()
		EliminateInQuad(a.part(at, 0, rows-at, a.Stride), at, 3)
		want := before.clone()
		scaleGo(want.row(at), 3, want.row(at))
		for i := at + 1; i < rows; i++ {
			axpyGo(-before.row(at)[i], want.row(at), want.row(i))
		}
		assertClose(t, a.Data, want.Data, 1e-14, a.Rows, a.Cols, at)
	})
}

func TestSubstitutionsInQuadsUndoTheirProducts(t *testing.T) {
	eachTrapezoid(t, func(t *testing.T, rng *rand.Rand, u Block) {
		x := normals(rng, u.Stride)
		product, transposed := slices.Clone(x), slices.Clone(x)
		for i := range u.Rows {
			product[i] += dotGo(u.row(i)[i+1:], x[i+1:])
			axpyGo(x[i], u.row(i)[i+1:], transposed[i+1:])
		}
		BackwardQuads(product, u.Data, u.Rows)
		ForwardQuads(transposed, u.Data, u.Rows)
		assertClose(t, product, x, 1e-12, "backward", u.Rows, u.Cols)
		assertClose(t, transposed, x, 1e-12, "forward", u.Rows, u.Cols)
	})
}

func TestExtendAdd(t *testing.T) {
	eachTrapezoid(t, func(t *testing.T, rng *rand.Rand, a Block) {
		const stride, origin = 70, -71
		places, place := make([]int32, a.Cols), int32(0)
		for j := range places {
			place += 1 + rng.Int32N(5)/4
			places[j] = place
		}
		got := normals(rng, stride*stride)
		want := slices.Clone(got)
		for i := range a.Rows {
			for j := i; j < a.Cols; j++ {
				want[origin+places[i]*stride+places[j]] += a.row(i)[j]
			}
		}
		ExtendAdd(got, origin, stride, a, places)
		assertClose(t, got, want, 0, a.Rows, a.Cols)
	})
}

func TestSubstitutionsWithSparseColumnsUndoTheirProducts(t *testing.T) {
	forEachSet(t, func(t *testing.T, rng *rand.Rand) {
		const n, first = 60, 3
		for count := range 30 {
			x, starts, rows, values := normals(rng, n), []int32{1}, []int32{0}, []float64{math.NaN()}
			product, transposed := slices.Clone(x), slices.Clone(x)
			for j := first; j < first+count; j++ {
				for range rng.IntN(20) {
					i, value := j+1+rng.IntN(n-j-1), rng.NormFloat64()/8
					rows, values = append(rows, int32(i)), append(values, value)
					product[i] += value * x[j]
					transposed[j] += value * x[i]
				}
				starts = append(starts, int32(len(rows)))
			}
			ForwardColumns(product, first, starts, rows, values)
			BackwardColumns(transposed, first, starts, rows, values)
			assertClose(t, product, x, 1e-12, "forward", count)
			assertClose(t, transposed, x, 1e-12, "backward", count)
		}
	})
}

func TestEliminateColumnsStopsAtADoubtfulPivot(t *testing.T) {
	negativeZero := math.Copysign(0, -1)
	forEachSet(t, func(t *testing.T, _ *rand.Rand) {
		for _, c := range []struct {
			pivot, limit float64
			passes       bool
		}{
			{2, 1, true}, {-2, -1, true}, {2, 0, true}, {-2, negativeZero, true},
			{1, 1, false}, {-2, 1, false}, {-2, 0, false}, {2, negativeZero, false}, {0, 0, false},
			{math.Inf(1), 1, false}, {math.NaN(), 1, false}, {2, math.NaN(), false}, {0x1p-1074, 0, false},
		} {
			// The pivots 4 and c.pivot, three places for products, and the first column.
			l, limits := []float64{4, c.pivot, 0, 0, 0, 2, 8}, []float64{1, c.limit}
			columns, used := EliminateColumns(l, limits, 0, 5, []int32{0, 2, 2}, []int32{2, 3, 4})
			if (columns == 2) != c.passes || used != 3 || limits[0] != 0.25 || !slices.Equal(l[2:], []float64{-1, -4, -16, 0.5, 2}) {
				t.Errorf("%+v: %d columns and %d targets gave %v", c, columns, used, l)
			}
		}
	})
}
