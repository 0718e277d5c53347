package main

import (
	"math"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/reg"
)

const (
	// ln2High has so few bits that its product with an exponent is exact.
	ln2High = 0x1.62e42feep-1
	ln2Low  = math.Ln2 - ln2High
	// Adding rounder leaves the nearest integer in the low bits.
	rounder = 0x1.8p52

	mantissaBits = 52
	exponentBias = 1023
)

func (s isa) exp()   { s.elementwise("exp", batch.expOf) }
func (s isa) log1p() { s.elementwise("log1p", batch.log1pOf) }

func (s isa) elementwise(name string, formula func(batch, value) value) {
	s.function(name, "func(dst, src []float64)")
	dst, src := base("dst"), base("src")
	s.stream(length("src"), s.interleave, []reg.Register{dst, src}, func(vectors int, m mask) {
		b := batch{s, vectors, m}
		b.write(dst, formula(b, b.read(src)))
	})
	leave()
}

// logistic forms all results from e = exp(−|t|) without a subtraction.
func (s isa) logistic() {
	s.function("logistic", "func(value, slope, second, t []float64)")
	loss, slope, second, input := base("value"), base("slope"), base("second"), base("t")
	s.stream(length("t"), s.interleave, []reg.Register{loss, slope, second, input}, func(vectors int, m mask) {
		b := batch{s, vectors, m}
		t := b.read(input)
		e := b.expOf(b.or(t, b.pattern(signBit)))
		u := b.add(e, b.number(1))
		large := b.div(b.held(1), u)
		small := b.mul(e, large)
		b.write(slope, b.choose(t, less, 0, small, large))
		b.write(second, b.mul(small, large))
		logarithm := b.logPlus(u, b.mul(b.lostInSum(e, u), large))
		b.write(loss, b.add(b.atLeast(0, t), logarithm))
	})
	leave()
}

// expOf uses eˣ = 2ᵏeʳ with |r| ≤ ½ log 2, where Taylor's series to degree 13 errs by 6e-18.
func (b batch) expOf(x value) value {
	r := b.atMost(710, b.atLeast(-746, x))
	k := b.sub(b.add(b.mul(r, b.number(math.Log2E)), b.number(rounder)), b.number(rounder))
	b.addProduct(r, k, b.number(-ln2High))
	b.addProduct(r, k, b.number(-ln2Low))
	taylor, factorial := []float64{1}, 1.0
	for n := 1; n <= 13; n++ {
		factorial *= float64(n)
		taylor = append(taylor, 1/factorial)
	}
	return b.scale(b.polynomial(r, taylor), k)
}

// scale returns x·2ᵏ with one rounding, also where 2ᵏ itself is out of range.
func (b batch) scale(x, k value) value {
	if b.isa == avx512 {
		return b.apply(asm.VSCALEFPD, x, k)
	}
	half := b.sub(b.add(b.mul(k, b.number(0.5)), b.number(rounder)), b.number(rounder))
	return b.mul(b.mul(x, b.powerOfTwo(half)), b.powerOfTwo(b.sub(k, half)))
}

func (b batch) powerOfTwo(k value) value {
	return b.shift(asm.VPSLLQ, b.add(k, b.number(rounder+exponentBias)), mantissaBits)
}

// log1pOf uses log(1+x) = log u + (1+x−u)/u, for the rounded u = 1+x.
func (b batch) log1pOf(x value) value {
	u := b.add(x, b.number(1))
	y := b.logPlus(u, b.div(b.lostInSum(x, u), u))
	y = b.or(y, b.and(x, b.pattern(signBit))) // log1p(−0) = −0
	y = b.choose(x, less, math.Inf(1), y, x)
	y = b.choose(x, equal, -1, b.number(math.Inf(-1)), y)
	return b.choose(x, less, -1, b.number(math.NaN()), y)
}

func (b batch) lostInSum(x, u value) value { return b.sub(x, b.sub(u, b.number(1))) }

// logPlus returns log u + correction, for a positive normal u = 2ᵏ(1+f). With s = f/(2+f),
// log(1+f) = 2 atanh s = f − ½f² + s(½f² + Σ 2s²ⁿ/(2n+1)), summed from the smallest term.
func (b batch) logPlus(u, correction value) value {
	k, f := b.splitExponent(u)
	tail := b.addProduct(correction, k, b.number(ln2Low))
	s := b.div(f, b.add(f, b.number(2)))
	z := b.mul(s, s)
	var series []float64
	for n := 1; n <= 10; n++ {
		series = append(series, 2/float64(2*n+1))
	}
	remainder := b.mul(z, b.polynomial(z, series))
	halfSquare := b.mul(b.mul(f, b.number(0.5)), f)
	b.addProduct(tail, s, b.add(halfSquare, remainder))
	return b.addProduct(b.sub(f, b.sub(halfSquare, tail)), k, b.number(ln2High))
}

// splitExponent returns k and f with u = 2ᵏ(1+f) and √½ ≤ 1+f < √2.
func (b batch) splitExponent(u value) (k, f value) {
	rootHalf := math.Float64bits(math.Sqrt2 / 2)
	bits := b.apply(asm.VPADDQ, u, b.pattern(math.Float64bits(1)-rootHalf))
	biased := b.or(b.shift(asm.VPSRLQ, bits, mantissaBits), b.number(rounder))
	mantissa := b.apply(asm.VPADDQ, b.and(bits, b.pattern(1<<mantissaBits-1)), b.pattern(rootHalf))
	return b.sub(biased, b.number(rounder+exponentBias)), b.sub(mantissa, b.number(1))
}
