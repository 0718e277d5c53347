package kernel

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

func precise(x float64) *big.Float { return new(big.Float).SetPrec(160).SetFloat64(x) }

// preciseExp squares the Taylor series at x/2²⁰ twenty times.
func preciseExp(x float64) *big.Float {
	r, sum := precise(x), precise(1)
	r.SetMantExp(r, -20)
	for n := 10.0; n > 0; n-- {
		sum.Mul(sum, r).Quo(sum, precise(n)).Add(sum, precise(1))
	}
	for range 20 {
		sum.Mul(sum, sum)
	}
	return sum
}

// preciseLog1p improves the library's value y by a Newton step, y + (1+x)e⁻ʸ − 1.
func preciseLog1p(x *big.Float) *big.Float {
	rounded, _ := x.Float64()
	if math.Abs(rounded) < 0x1p-70 {
		return x
	}
	y, step := math.Log1p(rounded), precise(1)
	step.Add(step, x).Mul(step, preciseExp(-y)).Sub(step, precise(1))
	return step.Add(step, precise(y))
}

func assertWithinUlps(t *testing.T, name string, x, got float64, want *big.Float, ulps float64) {
	t.Helper()
	if active.name == portable.name {
		ulps += 1.5 // The standard library is less accurate on some processors.
	}
	rounded, _ := want.Float64()
	ulp := math.Nextafter(math.Abs(rounded), math.Inf(1)) - math.Abs(rounded)
	difference := precise(got)
	if off, _ := difference.Sub(difference, want).Quo(difference, precise(ulp)).Float64(); math.Abs(off) > ulps {
		t.Fatalf("%s(%v) = %v, which is %.2f ulp from %v", name, x, got, off, rounded)
	}
}

// samples draws from [lo, hi], half evenly and half towards zero.
func samples(rng *rand.Rand, lo, hi float64) []float64 {
	x := make([]float64, 1000)
	for i := range x {
		x[i] = math.Ldexp(lo+(hi-lo)*rng.Float64(), -(i%2)*rng.IntN(60))
	}
	return x
}

func applied(f func(dst, src []float64), x []float64) []float64 {
	y := make([]float64, len(x))
	f(y, x)
	return y
}

func logisticPart(part int) func(dst, src []float64) {
	return func(dst, src []float64) {
		parts := [][]float64{slices.Clone(src), slices.Clone(src), slices.Clone(src)}
		Logistic(parts[0], parts[1], parts[2], src)
		copy(dst, parts[part])
	}
}

func TestExpAccuracy(t *testing.T) {
	forEachSet(t, func(t *testing.T, rng *rand.Rand) {
		x := slices.Concat(samples(rng, -746, 709.78), samples(rng, -2, 2), samples(rng, -746, -700), []float64{709.78})
		for i, y := range applied(Exp, x) {
			assertWithinUlps(t, "exp", x[i], y, preciseExp(x[i]), 1)
		}
	})
}

func TestLog1pAccuracy(t *testing.T) {
	forEachSet(t, func(t *testing.T, rng *rand.Rand) {
		x := slices.Concat(samples(rng, -1, 2), samples(rng, 0, 1e17), samples(rng, 0, math.MaxFloat64),
			samples(rng, -1e-300, 1e-300), []float64{-1 + epsilon/2, math.MaxFloat64})
		for i, y := range applied(Log1p, x) {
			assertWithinUlps(t, "log1p", x[i], y, preciseLog1p(precise(x[i])), 1)
		}
	})
}

func TestLogisticAccuracy(t *testing.T) {
	forEachSet(t, func(t *testing.T, rng *rand.Rand) {
		x := slices.Concat(samples(rng, -750, 700), samples(rng, -40, 40))
		value, slope, second := applied(logisticPart(0), x), applied(logisticPart(1), x), applied(logisticPart(2), x)
		for i := range x {
			e, sum, ratio := preciseExp(x[i]), precise(1), precise(0)
			sum.Add(sum, e)
			assertWithinUlps(t, "value", x[i], value[i], preciseLog1p(e), 2.5)
			assertWithinUlps(t, "slope", x[i], slope[i], ratio.Quo(e, sum), 3.5)
			assertWithinUlps(t, "second", x[i], second[i], ratio.Quo(ratio, sum), 5)
		}
	})
}

func TestSpecialValues(t *testing.T) {
	nan, inf, minusZero, tiny := math.NaN(), math.Inf(1), math.Copysign(0, -1), math.SmallestNonzeroFloat64
	ends := []float64{nan, inf, -inf, 1e300, -1e300, 0, minusZero, tiny}
	cases := map[string]struct {
		f       func(dst, src []float64)
		x, want []float64
	}{
		"exp":       {Exp, ends, []float64{nan, inf, 0, inf, 0, 1, 1, 1}},
		"exp range": {Exp, []float64{709.79, -745, -745.2}, []float64{inf, tiny, 0}},
		"log1p":     {Log1p, []float64{nan, inf, -inf, -1, -1 - epsilon, 0, minusZero, tiny, -tiny}, []float64{nan, inf, nan, -inf, nan, 0, minusZero, tiny, -tiny}},
		"value":     {logisticPart(0), ends, []float64{nan, inf, 0, 1e300, 0, math.Ln2, math.Ln2, math.Ln2}},
		"slope":     {logisticPart(1), ends, []float64{nan, 1, 0, 1, 0, 0.5, 0.5, 0.5}},
		"second":    {logisticPart(2), ends, []float64{nan, 0, 0, 0, 0, 0.25, 0.25, 0.25}},
	}
	forEachSet(t, func(t *testing.T, _ *rand.Rand) {
		for name, c := range cases {
			if got := applied(c.f, c.x); !slices.EqualFunc(got, c.want, sameBits) {
				t.Errorf("%s of %v = %v, want %v", name, c.x, got, c.want)
			}
		}
	})
}

func TestElementDoesNotDependOnItsPlace(t *testing.T) {
	forEachSet(t, func(t *testing.T, rng *rand.Rand) {
		x := normals(rng, 77)
		for _, f := range []func(dst, src []float64){Exp, Log1p, logisticPart(0), logisticPart(1), logisticPart(2)} {
			whole := applied(f, x)
			for start := range x {
				assertClose(t, applied(f, x[start:]), whole[start:], 0, start)
			}
		}
	})
}

func BenchmarkElementary(b *testing.B) {
	x := samples(seeded(), -1, 5)
	value, slope, second := slices.Clone(x), slices.Clone(x), slices.Clone(x)
	benchmarkEachSet(b, "Exp/1000", func() { Exp(value, x) })
	benchmarkEachSet(b, "Log1p/1000", func() { Log1p(value, x) })
	benchmarkEachSet(b, "Logistic/1000", func() { Logistic(value, slope, second, x) })
}
