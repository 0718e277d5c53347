package exact

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

func rational(a float64) *big.Rat { return new(big.Rat).SetFloat64(a) }

func TestSumAgreesWithRationals(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var s, scaled Sum
	for trial := range 300 {
		draw := func() float64 { return math.Ldexp(r.NormFloat64(), r.IntN(1+trial)-trial/2) }
		s.Reset()
		want, terms := new(big.Rat), make([][3]float64, 1+r.IntN(20))
		for k := range terms {
			a, b, c := draw(), draw(), draw()
			terms[k] = [3]float64{a, b, c}
			s.AddProduct(a, b)
			s.Add(c)
			want.Add(want, rational(c)).Add(want, new(big.Rat).Mul(rational(a), rational(b)))
		}
		factor, got := draw(), new(big.Rat)
		scaled.Reset()
		scaled.AddScaled(factor, &s)
		scaled.AddScaled(1, &scaled)
		for _, part := range scaled.Parts() {
			got.Add(got, rational(part))
		}
		if s.Sign() != want.Sign() || got.Cmp(want.Mul(want, rational(2*factor))) != 0 {
			t.Fatalf("trial %d: got %v, want %v", trial, got, want)
		}
		for _, k := range r.Perm(len(terms)) {
			s.Add(-terms[k][2])
			s.AddProduct(-terms[k][0], terms[k][1])
		}
		if !s.IsZero() {
			t.Fatalf("trial %d: %v is left", trial, s.Parts())
		}
	}
}

func TestPoison(t *testing.T) {
	for _, c := range [][2]float64{{1e200, 1e200}, {1e-200, 1e-200}, {1e-150, 1e-150}, {math.Inf(1), 0}, {math.NaN(), 1}} {
		var s, other Sum
		s.AddProduct(c[0], c[1])
		s.AddProduct(-c[0], c[1])
		if other.AddScaled(1, &s); s.IsZero() || !other.Poisoned() || !math.IsNaN(s.Parts()[0]) {
			t.Errorf("%v does not poison", c)
		}
		if s.Reset(); !s.IsZero() {
			t.Error("poison outlasts Reset")
		}
	}
}

func TestIntegers(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for trial := range 1000 {
		c := []struct {
			noise float64
			size  int
		}{{1e-6, 12}, {1e-9, 500}, {1e-13, 50_000}}[trial%3]
		want, v := []float64{1, 0}, []float64(nil)
		for range 5 + r.IntN(10) {
			want = append(want, float64(r.IntN(2*c.size+1)-c.size))
		}
		scale := math.Exp(10 * r.NormFloat64())
		for _, entry := range want {
			v = append(v, scale*(entry+c.noise*float64(c.size)*(r.Float64()-0.5)))
		}
		if got := Integers(v); !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
	for _, v := range [][]float64{nil, {0, 0}, {1, math.NaN()}, {1, math.Sqrt2, math.Pi, math.E}} {
		if got := Integers(v); got != nil {
			t.Errorf("%v gives %v", v, got)
		}
	}
}
