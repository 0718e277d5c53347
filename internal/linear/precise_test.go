package linear

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func rational(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }

func (w Wide) rational() *big.Rat { return new(big.Rat).Add(rational(w.high), rational(w.low)) }

// The operands are products that inlining exposes, which a compiler for arm64 would fuse.
func TestWideSumsAndProductsLoseNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	draw := func() float64 { return math.Ldexp(random.NormFloat64(), random.IntN(40)-20) }
	for range 2000 {
		a, b, c, d := draw(), draw(), draw(), draw()
		sum := Wide{high: a * b}
		sum.Add(c * d)
		if want := new(big.Rat).Add(rational(float64(a*b)), rational(float64(c*d))); sum.rational().Cmp(want) != 0 {
			t.Fatalf("%v·%v + %v·%v gives %v", a, b, c, d, sum)
		}
		cancelled := Wide{high: -float64(a * b)}
		cancelled.AddProduct(a, b)
		want := new(big.Rat).Mul(rational(a), rational(b))
		if cancelled.rational().Cmp(want.Sub(want, rational(float64(a*b)))) != 0 {
			t.Fatalf("the rounding error of %v·%v is given as %v", a, b, cancelled)
		}
	}
}

func TestPreciseRowsLieWithinTheirDoubt(t *testing.T) {
	const width = 12
	random := rand.New(rand.NewPCG(3, 4))
	for trial := range 500 {
		row, x, want := make([]float64, width), make([]float64, width), new(big.Rat)
		for j := range row {
			row[j], x[j] = random.NormFloat64(), 1e9*random.NormFloat64()
			want.Add(want, new(big.Rat).Mul(rational(row[j]), rational(x[j])))
		}
		scale := []float64{1, -1, 0.3}[trial%3]
		rounded, _ := want.Mul(want, rational(scale)).Float64()
		want.Sub(want, rational(rounded))

		m := Map{Single, []Block{{Rows: Uniform(scale), Core: &Core{Width: width, Row: row}}}}
		value, doubt, mass := []float64{0}, []float64{0}, []float64{0}
		m.ApplyPrecisely(value, doubt, mass, x, Uniform(-rounded))
		if miss := want.Sub(want, rational(value[0])); miss.Abs(miss).Cmp(rational(doubt[0])) > 0 || scale == 1 && doubt[0] > 1e-28*mass[0] {
			t.Fatalf("trial %d: %v is off by %s, with the doubt %v", trial, value[0], miss.FloatString(30), doubt[0])
		}
	}
}
