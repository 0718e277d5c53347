package main

import (
	"strings"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const streamUnroll = 4

func (s isa) dot()    { s.products("dot", false) }
func (s isa) absDot() { s.products("absDot", true) }
func (s isa) sum()    { s.entries("sum", false) }
func (s isa) absSum() { s.entries("absSum", true) }

// loader returns load, or one that drops the signs.
func (s isa) loader(absolute bool) func(operand.Mem, mask) vector {
	if !absolute {
		return s.load
	}
	return func(from operand.Mem, m mask) vector {
		v := s.load(from, m)
		asm.VANDPD(pattern(signBit-1), v, v)
		return v
	}
}

func (s isa) products(name string, absolute bool) {
	s.function(name, "func(x, y []float64) float64")
	x, y, sums, load := base("x"), base("y"), s.zeros(streamUnroll), s.loader(absolute)
	s.stream(length("x"), streamUnroll, []reg.Register{x, y}, func(vectors int, m mask) {
		for i := range vectors {
			asm.VFMADD231PD(load(at(x, i*s.bytes()), m), load(at(y, i*s.bytes()), m), sums[i])
		}
	})
	s.returnTotal(sums)
}

func (s isa) entries(name string, absolute bool) {
	s.function(name, "func(x []float64) float64")
	x, sums, load := base("x"), s.zeros(streamUnroll), s.loader(absolute)
	s.stream(length("x"), streamUnroll, []reg.Register{x}, func(vectors int, m mask) {
		for i := range vectors {
			asm.VADDPD(load(at(x, i*s.bytes()), m), sums[i], sums[i])
		}
	})
	s.returnTotal(sums)
}

func (s isa) returnTotal(sums []vector) {
	for half := len(sums) / 2; half > 0; half /= 2 {
		for i := range half {
			asm.VADDPD(sums[half+i], sums[i], sums[i])
		}
	}
	total := s.total(sums[0])
	asm.VZEROUPPER()
	asm.Store(total, asm.ReturnIndex(0))
	asm.RET()
}

func (s isa) axpy() {
	s.function("axpy", "func(alpha float64, x, y []float64)")
	alpha, x, y := s.broadcast(address("alpha")), base("x"), base("y")
	s.stream(length("x"), streamUnroll, []reg.Register{x, y}, func(vectors int, m mask) {
		for i := range vectors {
			s.addScaled(at(y, i*s.bytes()), alpha, s.load(at(x, i*s.bytes()), m), m)
		}
	})
	leave()
}

// prefetch is the same for all instruction sets. It works in rounds of several lines, so that most
// rows take the same number and the branch is predicted.
func prefetch() {
	const round = 32
	asm.TEXT("prefetchSSE", asm.NOSPLIT, "func(columns []int32, values []float64)")
	asm.Pragma("noescape")
	columns, values := base("columns"), base("values")
	repeatWhile(length("columns"), 1, round, func() {
		for offset := 0; offset < 4*round; offset += lineBytes {
			asm.PREFETCHT0(at(columns, offset))
		}
		for offset := 0; offset < 8*round; offset += lineBytes {
			asm.PREFETCHT0(at(values, offset))
		}
		advance(4*round, columns)
		advance(8*round, values)
	})
	asm.RET()
}

func (s isa) scale()    { s.product("scale", "x") }
func (s isa) multiply() { s.product("multiply", "x", "y") }

// product emits dst = alpha times each of the factors in turn, entry by entry.
func (s isa) product(name string, factors ...string) {
	s.function(name, "func(dst []float64, alpha float64, "+strings.Join(factors, ", ")+" []float64)")
	dst, alpha := base("dst"), s.broadcast(address("alpha"))
	var from []reg.Register
	for _, factor := range factors {
		from = append(from, base(factor))
	}
	s.stream(length("dst"), streamUnroll, append([]reg.Register{dst}, from...), func(vectors int, m mask) {
		for i := range vectors {
			v := s.load(at(from[0], i*s.bytes()), m)
			asm.VMULPD(alpha, v, v)
			for _, factor := range from[1:] {
				asm.VMULPD(s.load(at(factor, i*s.bytes()), m), v, v)
			}
			s.store(v, at(dst, i*s.bytes()), m)
		}
	})
	leave()
}
