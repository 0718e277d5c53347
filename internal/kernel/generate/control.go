package main

import (
	"fmt"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func integer(param string) reg.Register { return asm.Load(asm.Param(param), asm.GP64()) }
func base(param string) reg.Register    { return asm.Load(asm.Param(param).Base(), asm.GP64()) }
func length(param string) reg.Register  { return asm.Load(asm.Param(param).Len(), asm.GP64()) }

// inBytes loads a parameter that counts floats.
func inBytes(param string) reg.Register {
	r := integer(param)
	asm.SHLQ(operand.U8(3), r)
	return r
}

func address(param string) operand.Mem {
	resolved, err := asm.Param(param).Resolve()
	if err != nil {
		panic(err)
	}
	return resolved.Addr
}

func clone(r reg.Register) reg.Register {
	c := asm.GP64()
	asm.MOVQ(r, c)
	return c
}

func at(pointer reg.Register, offset int) operand.Mem {
	return operand.Mem{Base: pointer, Disp: offset}
}

func indexed(pointer, bytes reg.Register) operand.Mem {
	return operand.Mem{Base: pointer, Index: bytes, Scale: 1}
}

func advance(bytes int, pointers ...reg.Register) {
	for _, p := range pointers {
		asm.ADDQ(operand.I32(bytes), p)
	}
}

var labelCount int

func newLabel(purpose string) string {
	labelCount++
	return fmt.Sprintf("%s%d", purpose, labelCount)
}

// repeat emits: for ; count >= step; count -= step { body }.
func repeat(count reg.Register, step int, body func()) {
	repeatWhile(count, step, step, body)
}

// repeatWhile emits: for ; count >= least; count -= step { body }.
func repeatWhile(count reg.Register, least, step int, body func()) {
	loop, done := newLabel("loop"), newLabel("done")
	asm.CMPQ(count, operand.I32(least))
	asm.JLT(operand.LabelRef(done))
	asm.Label(loop)
	body()
	asm.SUBQ(operand.I32(step), count)
	asm.CMPQ(count, operand.I32(least))
	asm.JGE(operand.LabelRef(loop))
	asm.Label(done)
}

// ifBetween emits: if least <= value && value <= most { body }.
func ifBetween(value reg.Register, least, most int, body func()) {
	skip := newLabel("skip")
	asm.CMPQ(value, operand.I32(most))
	asm.JGT(operand.LabelRef(skip))
	asm.CMPQ(value, operand.I32(least))
	asm.JLT(operand.LabelRef(skip))
	body()
	asm.Label(skip)
}

// stream walks count floats at the pointers: in groups of unroll vectors, then in ever
// smaller groups, then in one masked vector.
func (s isa) stream(count reg.Register, unroll int, pointers []reg.Register, body func(vectors int, m mask)) {
	for vectors := unroll; vectors > 0; vectors /= 2 {
		repeat(count, vectors*s.lanes, func() {
			body(vectors, nil)
			advance(vectors*s.bytes(), pointers...)
		})
	}
	ifBetween(count, 1, s.lanes, func() { body(1, s.firstLanes(count)) })
}
