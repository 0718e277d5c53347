package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/reg"
)

const streamUnroll = 4

func (s isa) dot() {
	s.function("dot", "func(x, y []float64) float64")
	x, y, sums := base("x"), base("y"), s.zeros(streamUnroll)
	s.stream(length("x"), streamUnroll, []reg.Register{x, y}, func(vectors int, m mask) {
		for i := range vectors {
			asm.VFMADD231PD(s.load(at(x, i*s.bytes()), m), s.load(at(y, i*s.bytes()), m), sums[i])
		}
	})
	s.returnTotal(sums)
}

func (s isa) sum() {
	s.function("sum", "func(x []float64) float64")
	x, sums := base("x"), s.zeros(streamUnroll)
	s.stream(length("x"), streamUnroll, []reg.Register{x}, func(vectors int, m mask) {
		for i := range vectors {
			asm.VADDPD(s.load(at(x, i*s.bytes()), m), sums[i], sums[i])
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
