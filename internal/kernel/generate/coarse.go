package main

import (
	asm "github.com/mmcloughlin/avo/build"
)

// coarseBand is the 16-bit integers of a cache line.
const coarseBand = 32

func (s isa) coarseMulT() {
	const lead = 16 * lineBytes
	s.function("coarseMulT", "func(dst []float64, band []int16, perRow []float64)")
	dst, band, perRow := base("dst"), base("band"), base("perRow")
	sums := s.zeros(coarseBand / s.lanes)
	repeat(length("perRow"), 1, func() {
		asm.PREFETCHT0(at(band, lead))
		weight := s.broadcast(at(perRow, 0))
		for k, sum := range sums {
			v := s.vector()
			half := v.AsX()
			if s == avx512 {
				half = v.AsY()
			}
			asm.VPMOVSXWD(at(band, 2*k*s.lanes), half)
			asm.VCVTDQ2PD(half, v)
			asm.VFMADD231PD(v, weight, sum)
		}
		advance(2*coarseBand, band)
		advance(8, perRow)
	})
	for k, sum := range sums {
		s.store(sum, at(dst, k*s.bytes()), nil)
	}
	leave()
}
