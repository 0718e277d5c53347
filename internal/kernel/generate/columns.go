package main

import (
	"math"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const unroll, safeShare = 8, 0.75

const substitution = "func(y []float64, first int, starts, rows []int32, values []float64)"

// until repeats body while position differs from end. It is unrolled, since a branch for each turn
// predicts a short loop better.
func until(position, end reg.Register, body func()) {
	loop, done := newLabel("loop"), newLabel("done")
	asm.Label(loop)
	for range unroll {
		asm.CMPQ(position, end)
		asm.JEQ(operand.LabelRef(done))
		body()
	}
	asm.JMP(operand.LabelRef(loop))
	asm.Label(done)
}

func scalar(from operand.Mem) vector {
	v := asm.XMM()
	asm.VMOVSD(from, v)
	return v
}

func (s isa) forwardColumns() {
	s.function("forwardColumns", substitution)
	y, own, starts, rows, values := base("y"), inBytes("first"), base("starts"), base("rows"), base("values")
	asm.ADDQ(y, own)
	entry := index(at(starts, 0))
	repeatWhile(length("starts"), 2, 1, func() {
		solved := scalar(at(own, 0))
		until(entry, index(at(starts, 4)), func() {
			target := float(y, index(int32At(rows, entry)))
			v := scalar(target)
			asm.VFNMADD231SD(float(values, entry), solved, v)
			asm.VMOVSD(v, target)
			asm.INCQ(entry)
		})
		advance(8, own)
		advance(4, starts)
	})
	asm.RET()
}

func (s isa) backwardColumns() {
	s.function("backwardColumns", substitution)
	y, own, starts, rows, values := base("y"), inBytes("first"), base("starts"), base("rows"), base("values")
	asm.ADDQ(y, own)
	count := length("starts")
	entry := index(int32At(starts, count).Offset(-4))
	repeatWhile(count, 2, 1, func() {
		solved := scalar(float(own, count).Offset(-2 * 8))
		until(entry, index(int32At(starts, count).Offset(-2*4)), func() {
			asm.DECQ(entry)
			asm.VFNMADD231SD(float(y, index(int32At(rows, entry))), scalar(float(values, entry)), solved)
		})
		asm.VMOVSD(solved, float(own, count).Offset(-2*8))
	})
	asm.RET()
}

func (s isa) eliminateColumns() {
	s.function("eliminateColumns", "func(l, limits []float64, first, origin int, starts, targets []int32) (columns, used int)")
	l, limits, k, entries, starts, target := base("l"), base("limits"), integer("first"), inBytes("origin"), base("starts"), base("targets")
	asm.ADDQ(l, entries)
	entry, stop := index(at(starts, 0)), newLabel("stop")
	repeatWhile(length("starts"), 2, 1, func() {
		reciprocal, share, bits := scalar(number(1)), asm.XMM(), asm.GP64()
		asm.VDIVSD(float(l, k), reciprocal, reciprocal)
		asm.VMULSD(float(limits, k), reciprocal, share)
		asm.VMOVQ(share, bits)
		asm.CMPQ(bits, pattern(math.Float64bits(safeShare)))
		asm.JCC(operand.LabelRef(stop))
		asm.VMOVQ(reciprocal, bits)
		asm.ADDQ(bits, bits)
		asm.JEQ(operand.LabelRef(stop))
		asm.VMOVSD(reciprocal, float(limits, k))
		end := index(at(starts, 4))
		until(entry, end, func() {
			scaled, other := asm.XMM(), clone(entry)
			asm.VMULSD(float(entries, entry), reciprocal, scaled)
			until(other, end, func() {
				to := float(l, index(at(target, 0)))
				v := scalar(to)
				asm.VFNMADD231SD(float(entries, other), scaled, v)
				asm.VMOVSD(v, to)
				advance(4, target)
				asm.INCQ(other)
			})
			asm.VMOVSD(scaled, float(entries, entry))
			asm.INCQ(entry)
		})
		advance(4, starts)
		asm.INCQ(k)
	})
	asm.Label(stop)
	asm.SUBQ(integer("first"), k)
	asm.Store(k, asm.Return("columns"))
	asm.SUBQ(base("targets"), target)
	asm.SHRQ(operand.U8(2), target)
	asm.Store(target, asm.Return("used"))
	asm.RET()
}
