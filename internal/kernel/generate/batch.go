package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// batch emits each step of a formula for several vectors in turn, which hides its latency.
type batch struct {
	isa
	size int
	mask mask
}

// A value has one operand for each vector of a batch. Only the last argument of an
// operation may be a constant.
type value []operand.Op

func (b batch) each(emit func(i int) operand.Op) value {
	v := make(value, b.size)
	for i := range v {
		v[i] = emit(i)
	}
	return v
}

func (b batch) same(op operand.Op) value  { return b.each(func(int) operand.Op { return op }) }
func (b batch) number(x float64) value    { return b.same(number(x)) }
func (b batch) pattern(bits uint64) value { return b.same(pattern(bits)) }

// held is a constant in a register.
func (b batch) held(x float64) value { return b.same(b.load(number(x), nil)) }

func (b batch) read(pointer reg.Register) value {
	return b.each(func(i int) operand.Op { return b.load(at(pointer, i*b.bytes()), b.mask) })
}

func (b batch) write(pointer reg.Register, x value) {
	for i, v := range x {
		b.store(v.(vector), at(pointer, i*b.bytes()), b.mask)
	}
}

func (b batch) apply(instruction func(...operand.Op), x, y value) value {
	return b.each(func(i int) operand.Op {
		result := b.vector()
		instruction(y[i], x[i], result)
		return result
	})
}

func (b batch) add(x, y value) value { return b.apply(asm.VADDPD, x, y) }
func (b batch) sub(x, y value) value { return b.apply(asm.VSUBPD, x, y) }
func (b batch) mul(x, y value) value { return b.apply(asm.VMULPD, x, y) }
func (b batch) div(x, y value) value { return b.apply(asm.VDIVPD, x, y) }
func (b batch) and(x, y value) value { return b.apply(asm.VANDPD, x, y) }
func (b batch) or(x, y value) value  { return b.apply(asm.VORPD, x, y) }

// atLeast and atMost keep NaN, since VMAXPD and VMINPD then return their last argument.
func (b batch) atLeast(bound float64, x value) value { return b.apply(asm.VMAXPD, b.held(bound), x) }
func (b batch) atMost(bound float64, x value) value  { return b.apply(asm.VMINPD, b.held(bound), x) }

func (b batch) shift(instruction func(...operand.Op), x value, bits uint8) value {
	return b.apply(instruction, x, b.same(operand.U8(bits)))
}

// addProduct adds x·y to sum, in place and with one rounding.
func (b batch) addProduct(sum, x, y value) value {
	for i := range sum {
		asm.VFMADD231PD(y[i], x[i], sum[i])
	}
	return sum
}

// polynomial returns Σ coefficients[n]·xⁿ.
func (b batch) polynomial(x value, coefficients []float64) value {
	degree := len(coefficients) - 1
	p := b.each(func(int) operand.Op { return b.load(number(coefficients[degree]), nil) })
	for n := degree - 1; n >= 0; n-- {
		for i := range p {
			asm.VFMADD213PD(number(coefficients[n]), x[i], p[i])
		}
	}
	return p
}

// Predicates of VCMPPD. All are false for NaN.
const (
	equal operand.U8 = 0x00
	less  operand.U8 = 0x11
)

// choose returns then where x compares so to bound, and otherwise elsewhere.
func (b batch) choose(x value, predicate operand.U8, bound float64, then, otherwise value) value {
	return b.each(func(i int) operand.Op {
		result := b.vector()
		if b.isa == avx512 {
			k := asm.K()
			asm.VCMPPD(predicate, number(bound), x[i], k)
			asm.VMOVUPD(otherwise[i], result)
			asm.VMOVUPD(then[i], k, result)
		} else {
			asm.VCMPPD(predicate, number(bound), x[i], result)
			asm.VBLENDVPD(result, then[i], otherwise[i], result)
		}
		return result
	})
}
