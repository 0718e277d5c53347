package spectral

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

// rational is a matrix without rounding.
type rational [][]*big.Rat

func exactly(value float64) *big.Rat { return new(big.Rat).SetFloat64(value) }

// perturbed returns a matrix at a corner of the errors, which is symmetric if they are.
func perturbed(random *rand.Rand, m Matrix) rational {
	seed, r := random.Uint64(), make(rational, m.Rows)
	for i := range r {
		for j, entry := range m.row(i) {
			sign := float64(rand.New(rand.NewPCG(seed, uint64(Index(i, j)))).IntN(3) - 1)
			r[i] = append(r[i], new(big.Rat).Add(exactly(entry), exactly(sign*m.errorAt(i*m.Cols+j))))
		}
	}
	return r
}

// shifted returns a copy of r + shift·I.
func (r rational) shifted(shift *big.Rat) rational {
	copied := make(rational, len(r))
	for i, row := range r {
		copied[i] = slices.Clone(row)
		copied[i][i] = new(big.Rat).Add(row[i], shift)
	}
	return copied
}

// eliminate takes so many pivots in place, and returns their product, or nil if one is not positive.
func (r rational) eliminate(count int) *big.Rat {
	product := big.NewRat(1, 1)
	for k := range count {
		if r[k][k].Sign() <= 0 {
			return nil
		}
		product.Mul(product, r[k][k])
		for i := k + 1; i < len(r); i++ {
			factor := new(big.Rat).Quo(r[i][k], r[k][k])
			for j := k + 1; j < len(r); j++ {
				r[i][j] = new(big.Rat).Sub(r[i][j], new(big.Rat).Mul(factor, r[k][j]))
			}
		}
	}
	return product
}

func (r rational) isDefiniteWith(shift, more float64) bool {
	return r.shifted(new(big.Rat).Add(exactly(shift), exactly(more))).eliminate(len(r)) != nil
}

// bordered returns [r, v; vᵀ, 0].
func (r rational) bordered(v rational) (whole rational) {
	for i, row := range r {
		whole = append(whole, slices.Concat(row, v[i]))
	}
	for j := range v[0] {
		row := slices.Repeat([]*big.Rat{new(big.Rat)}, len(r)+len(v[0]))
		for i := range v {
			row[i] = v[i][j]
		}
		whole = append(whole, row)
	}
	return whole
}

func drawMatrix(random *rand.Rand, rows, cols int) Matrix {
	m := zeros(rows, cols)
	for at := range m.Values {
		m.Values[at] = random.NormFloat64()
	}
	return withErrors(random, m)
}

func withErrors(random *rand.Rand, m Matrix) Matrix {
	if m.Errors = nil; random.IntN(2) == 0 {
		m.Errors = m.widened(math.Pow10(-8 - random.IntN(8))).Values
	}
	return m
}

// drawSymmetric returns a Gram matrix that is often singular but for a tiny shift, in any units.
func drawSymmetric(random *rand.Rand) Matrix {
	n := 1 + random.IntN(6)
	if random.IntN(60) == 0 {
		n = 13
	}
	root, units, spread := drawMatrix(random, n, 1+random.IntN(n+2)), make([]float64, n), random.IntN(2)
	gram, size := root.times(root.transposed()), math.Pow10(random.IntN(3)*(random.IntN(61)-30))
	shift := math.Pow10(-random.IntN(18)) * float64(random.IntN(4)-1)
	for i := range units {
		gram.row(i)[i] += shift
		units[i] = size * math.Pow10(spread*(random.IntN(13)-6))
	}
	return withErrors(random, Symmetric(Lower(gram.scaled(units, units).Values, n), nil))
}

func eachDraw(check func(seed int, random *rand.Rand)) {
	for seed := range 300 {
		check(seed, rand.New(rand.NewPCG(uint64(seed), 1)))
	}
}

func TestWhatIsProvenDefiniteIs(t *testing.T) {
	proven := 0
	eachDraw(func(seed int, random *rand.Rand) {
		m := drawSymmetric(random)
		if !m.IsSemidefinite() {
			return
		}
		proven++
		if !perturbed(random, m).isDefiniteWith(0, 0) {
			t.Errorf("seed %d: %v is not definite", seed, m)
		}
	})
	if proven < 150 {
		t.Errorf("only %d are proven", proven)
	}
}

func TestShortfall(t *testing.T) {
	for _, c := range []struct {
		triangle, units []float64
		least           float64
	}{
		{[]float64{0, 0, 1}, []float64{0, 1}, 0},
		{[]float64{1e12, 0, -1e-9}, []float64{1e12, 1e-3}, 1e-6},
		{[]float64{1, 1.001, 1}, []float64{1, 1}, 0.001},
		{[]float64{1e20, 1, 0}, []float64{1e20, 0}, 1},
	} {
		if got := Symmetric(c.triangle, nil).Shortfall(c.units); got < c.least || got > 1.2*c.least {
			t.Errorf("%v falls short by %g, not %g", c.triangle, c.least, got)
		}
	}
}

func TestTheLeastEigenvalueLiesWithinItsError(t *testing.T) {
	eachDraw(func(seed int, random *rand.Rand) {
		m := drawSymmetric(random)
		r, exact := LeastEigenvalue([]Matrix{m}), perturbed(random, m)
		if !exact.isDefiniteWith(-r.Value, r.Error) || exact.isDefiniteWith(-r.Value, -r.Error) {
			t.Errorf("seed %d: it is not %g ± %g", seed, r.Value, r.Error)
		}
		if m.Errors == nil && r.Error > 1e-12*slices.Max(m.widened(1).Values) {
			t.Errorf("seed %d: the error %g is too wide", seed, r.Error)
		}
	})
}

func TestEigenvaluesOfFarApartBlocks(t *testing.T) {
	m := Symmetric([]float64{1e200, 0, 2, 0, 1, 2, 0, 0, 1, 2}, nil)
	if r := LargestEigenvalue([]Matrix{m}); !(math.Abs(r.Value-1e200) <= r.Error && r.Error < 1e190) {
		t.Errorf("the largest eigenvalue is %g ± %g", r.Value, r.Error)
	}
}

func TestLogDetAndFractionLieWithinTheirErrors(t *testing.T) {
	bounded := 0
	eachDraw(func(seed int, random *rand.Rand) {
		s := drawSymmetric(random)
		v := drawMatrix(random, s.Rows, 1+random.IntN(3))
		logDet, fraction := LogDet([]Matrix{s}), Fraction([]Matrix{s, v})
		if !(logDet.Error < math.Inf(1)) {
			return
		}
		bounded++
		whole := perturbed(random, s).bordered(perturbed(random, v))
		determinant := whole.eliminate(s.Rows)
		if determinant == nil {
			t.Fatalf("seed %d: the matrix is not definite", seed)
		}
		var mantissa big.Float
		exponent := new(big.Float).SetRat(determinant).MantExp(&mantissa)
		leading, _ := mantissa.Float64()
		if want := math.Log(leading) + float64(exponent)*math.Ln2; !(math.Abs(logDet.Value-want) <= logDet.Error) {
			t.Errorf("seed %d: log det is %v, not %v ± %g", seed, want, logDet.Value, logDet.Error)
		}
		miss := exactly(fraction.Value)
		for j := s.Rows; j < len(whole); j++ {
			miss.Add(miss, whole[j][j])
		}
		if miss.Abs(miss).Cmp(exactly(fraction.Error)) > 0 {
			t.Errorf("seed %d: the fraction is not %v ± %g", seed, fraction.Value, fraction.Error)
		}
	})
	if bounded < 150 {
		t.Errorf("only %d have a bound", bounded)
	}
}

func TestTheSpectralNormLiesWithinItsError(t *testing.T) {
	eachDraw(func(seed int, random *rand.Rand) {
		w := drawMatrix(random, 1+random.IntN(5), 1+random.IntN(5))
		r, dilation := SpectralNorm([]Matrix{w}), perturbed(random, zeros(w.Rows, w.Rows)).bordered(perturbed(random, w))
		if !dilation.isDefiniteWith(r.Value, r.Error) || dilation.isDefiniteWith(r.Value, -r.Error) {
			t.Errorf("seed %d: it is not %g ± %g", seed, r.Value, r.Error)
		}
	})
}

// That of a definite matrix is its trace, also after its rows are reversed.
func TestTheNuclearNormLiesWithinItsError(t *testing.T) {
	eachDraw(func(seed int, random *rand.Rand) {
		s := drawSymmetric(random)
		exact := perturbed(random, s)
		if !exact.isDefiniteWith(0, 0) {
			return
		}
		slices.Reverse(s.Values)
		slices.Reverse(s.Errors)
		r := NuclearNorm([]Matrix{s})
		miss := exactly(r.Value)
		for i := range exact {
			miss.Sub(miss, exact[i][i])
		}
		if miss.Abs(miss).Cmp(exactly(r.Error)) > 0 {
			t.Errorf("seed %d: it is not %g ± %g", seed, r.Value, r.Error)
		}
	})
}

// A tangent with any slope in the barrier's range, moved by what that costs, lies above log det.
func TestTheBarrierBoundsItsTangents(t *testing.T) {
	eachDraw(func(seed int, random *rand.Rand) {
		s := drawSymmetric(random)
		r := LogDet([]Matrix{s})
		if !(r.Error < 1e-6) {
			return
		}
		slope, cost, share := r.Slopes[0], 0.0, math.Pow10(-random.IntN(3))
		for i, left := range r.Barrier.Sizes {
			for j, right := range r.Barrier.Sizes {
				change := share * r.Barrier.Width * float64((seed>>(Index(i, j)%7))&1*2-1)
				slope.row(i)[j] += change / left / right
				cost += 2 * change * change
			}
		}
		// The tangent lies least above at the inverse of its slope.
		other, excess := LogDet([]Matrix{slope}), -float64(s.Rows)-r.Value
		for at, entry := range s.Values {
			excess += entry * slope.Values[at]
		}
		if excess -= other.Value; !(excess <= cost+2*r.Error+other.Error) {
			t.Errorf("seed %d: the tangent needs %g, and gets %g", seed, excess, cost)
		}
	})
}

func TestPlacesInATriangle(t *testing.T) {
	for _, i := range []int{0, 1, 2, 7, 9999} {
		for _, j := range []int{0, i / 2, i} {
			if row, column := Place(Index(j, i)); row != i || column != j || Order(Entries(i)) != i {
				t.Errorf("(%d, %d) comes back as (%d, %d)", i, j, row, column)
			}
		}
	}
}
