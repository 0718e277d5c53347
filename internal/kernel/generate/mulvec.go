package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// mulVec takes four rows at a time, then single ones, with the same rounding.
func (s isa) mulVec() {
	s.function("mulVec", "func(dst, a []float64, stride int, x []float64, ahead int)")
	dst, rows, row := base("dst"), length("dst"), base("a")
	stride, ahead := newRowStride(inBytes("stride")), inBytes("ahead")
	tailLanes := length("x")
	asm.ANDQ(operand.I32(s.lanes-1), tailLanes)
	tail := s.firstLanes(tailLanes)
	repeat(rows, 4, func() {
		asm.VMOVUPD(s.totals(s.rowProducts(4, row, stride, ahead, tail)), at(dst, 0))
		asm.LEAQ(operand.Mem{Base: row, Index: stride.single, Scale: 4}, row)
		advance(4*8, dst)
	})
	repeat(rows, 1, func() {
		asm.VMOVSD(s.total(s.rowProducts(1, row, stride, ahead, tail)[0]), at(dst, 0))
		asm.ADDQ(stride.single, row)
		advance(8, dst)
	})
	leave()
}

// rowProducts returns, for each row, a vector whose total is its product with x.
func (s isa) rowProducts(rows int, first reg.Register, stride rowStride, ahead reg.Register, tail mask) []vector {
	sums := s.zeros(rows)
	x, columns, entry, upcoming := base("x"), length("x"), clone(first), asm.GP64()
	asm.LEAQ(indexed(first, ahead), upcoming)
	step := func(m mask) {
		factor := s.load(at(x, 0), m)
		for i, sum := range sums {
			asm.PREFETCHT0(stride.row(upcoming, i))
			asm.VFMADD231PD(s.load(stride.row(entry, i), m), factor, sum)
		}
	}
	repeat(columns, s.lanes, func() {
		step(nil)
		advance(s.bytes(), x, entry, upcoming)
	})
	ifBetween(columns, 1, s.lanes, func() { step(tail) })
	return sums
}

// rowStride addresses four consecutive rows from one pointer.
type rowStride struct{ single, triple reg.Register }

func newRowStride(bytes reg.Register) rowStride {
	triple := asm.GP64()
	asm.LEAQ(operand.Mem{Base: bytes, Index: bytes, Scale: 2}, triple)
	return rowStride{bytes, triple}
}

func (r rowStride) row(first reg.Register, i int) operand.Mem {
	switch i {
	case 0:
		return at(first, 0)
	case 3:
		return indexed(first, r.triple)
	}
	return operand.Mem{Base: first, Index: r.single, Scale: uint8(i)}
}
