package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// isa is a vector instruction set. Its methods hide how the sets differ.
type isa struct {
	name  string
	lanes int
	// sweepVectors is how many vectors of columns a sweep keeps in registers.
	sweepVectors int
	// interleave is how many vectors an elementary function evaluates side by side.
	interleave int
}

var (
	avx2   = isa{name: "AVX2", lanes: 4, sweepVectors: 10, interleave: 2}
	avx512 = isa{name: "AVX512", lanes: 8, sweepVectors: 16, interleave: 4}
)

const lineBytes = 64

type vector = reg.VecVirtual

// A mask selects the first lanes of a vector. Nil selects all.
type mask = reg.Register

func (s isa) bytes() int { return 8 * s.lanes }

func (s isa) function(name, signature string) {
	asm.TEXT(name+s.name, asm.NOSPLIT, signature)
	asm.Pragma("noescape")
}

func leave() {
	asm.VZEROUPPER()
	asm.RET()
}

func (s isa) vector() vector {
	if s == avx512 {
		return asm.ZMM()
	}
	return asm.YMM()
}

func (s isa) zeros(n int) []vector {
	vectors := make([]vector, n)
	for i := range vectors {
		v := s.vector()
		asm.VXORPD(v, v, v)
		vectors[i] = v
	}
	return vectors
}

func (s isa) broadcast(from operand.Mem) vector {
	v := s.vector()
	asm.VBROADCASTSD(from, v)
	return v
}

// firstLanes selects count lanes, from none to all.
func (s isa) firstLanes(count reg.Register) mask {
	bits := asm.GP64()
	if s == avx512 {
		k := asm.K()
		asm.MOVQ(operand.I32(-1), bits)
		asm.BZHIQ(count, bits, bits)
		asm.KMOVW(bits.As32(), k)
		return k
	}
	v := s.vector()
	asm.VMOVQ(count, v.AsX())
	asm.VPBROADCASTQ(v.AsX(), v)
	asm.VPCMPGTQ(table(0, 1, 2, 3), v, v)
	return v
}

// load zeroes the lanes outside m, and does not touch their memory.
func (s isa) load(from operand.Mem, m mask) vector {
	v := s.vector()
	switch {
	case m == nil:
		asm.VMOVUPD(from, v)
	case s == avx512:
		asm.VMOVUPD_Z(from, m, v)
	default:
		asm.VMASKMOVPD(from, m, v)
	}
	return v
}

func (s isa) store(v vector, to operand.Mem, m mask) {
	switch {
	case m == nil:
		asm.VMOVUPD(v, to)
	case s == avx512:
		asm.VMOVUPD(v, m, to)
	default:
		asm.VMASKMOVPD(v, m, to)
	}
}

// foldToFour adds the upper lanes of v to its first four.
func (s isa) foldToFour(v vector) reg.Register {
	if s == avx512 {
		upper := asm.YMM()
		asm.VEXTRACTF64X4(operand.U8(1), v, upper)
		asm.VADDPD(upper, v.AsY(), v.AsY())
	}
	return v.AsY()
}

// total returns (v₀+v₁) + (v₂+v₃) of the folded v.
func (s isa) total(v vector) reg.Register {
	four, upper := s.foldToFour(v), asm.XMM()
	asm.VHADDPD(four, four, four)
	asm.VEXTRACTF128(operand.U8(1), four, upper)
	asm.VADDSD(upper, v.AsX(), upper)
	return upper
}

// totals returns the total of each of four vectors, rounded as by total.
func (s isa) totals(v []vector) reg.Register {
	first, second, crossed := asm.YMM(), asm.YMM(), asm.YMM()
	asm.VHADDPD(s.foldToFour(v[1]), s.foldToFour(v[0]), first)
	asm.VHADDPD(s.foldToFour(v[3]), s.foldToFour(v[2]), second)
	asm.VPERM2F128(operand.U8(0x21), second, first, crossed)
	asm.VBLENDPD(operand.U8(0b1100), second, first, first)
	asm.VADDPD(crossed, first, first)
	return first
}

// addScaled adds alpha·v to memory.
func (s isa) addScaled(to operand.Mem, alpha, v vector, m mask) {
	sum := s.load(to, m)
	asm.VFMADD231PD(alpha, v, sum)
	s.store(sum, to, m)
}
