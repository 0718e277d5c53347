package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// tileStrips fills three quarters of the registers with sums.
const tileStrips = 3

func (s isa) packRows() {
	s.function("packRows", "func(strips []float64, stripStride int, a []float64, cols int, starts []int, scales []float64, lookahead int)")
	first, stripStride := base("strips"), inBytes("stripStride")
	starts, scales, a := base("starts"), base("scales"), base("a")
	lookahead, tailLanes := inBytes("lookahead"), integer("cols")
	asm.ANDQ(operand.I32(s.lanes-1), tailLanes)
	tail := s.firstLanes(tailLanes)
	rowAt := func(start operand.Mem) reg.Register {
		row := asm.GP64()
		asm.MOVQ(start, row)
		asm.LEAQ(operand.Mem{Base: a, Index: row, Scale: 8}, row)
		return row
	}
	repeat(length("scales"), 1, func() {
		row, upcoming := rowAt(at(starts, 0)), rowAt(indexed(starts, lookahead))
		scale, strip, columns := s.broadcast(at(scales, 0)), clone(first), integer("cols")
		step := func(m mask) {
			asm.PREFETCHT0(at(upcoming, 0))
			v := s.load(at(row, 0), m)
			asm.VMULPD(scale, v, v)
			s.store(v, at(strip, 0), nil)
		}
		repeat(columns, s.lanes, func() {
			step(nil)
			advance(s.bytes(), row, upcoming)
			asm.ADDQ(stripStride, strip)
		})
		ifBetween(columns, 1, s.lanes, func() { step(tail) })
		advance(8, starts, scales)
		advance(s.bytes(), first)
	})
	leave()
}

// tile emits one body for each shape: all or half the rows of a strip, by 1 to 3 strips.
func (s isa) tile() {
	s.function("tile", "func(c []float64, stride, rows, strips int, alpha float64, a, b []float64, stripStride, depth int, upcoming []float64, upcomingStep int)")
	rows, strips := integer("rows"), integer("strips")
	for _, height := range []int{s.lanes, s.lanes / 2} {
		ifBetween(rows, height, height, func() {
			for width := tileStrips; width > 0; width-- {
				ifBetween(strips, width, width, func() { s.tileBody(height, width) })
			}
		})
	}
	leave()
}

func (s isa) tileBody(height, width int) {
	s.overTile(height, width, func(_, _ int, entries operand.Mem) { asm.PREFETCHT0(entries) })
	sums := s.tileSums(height, width)
	alpha := s.broadcast(address("alpha"))
	s.overTile(height, width, func(i, j int, entries operand.Mem) {
		s.addScaled(entries, alpha, sums[i*width+j], nil)
	})
	leave()
}

func (s isa) overTile(height, width int, visit func(i, j int, entries operand.Mem)) {
	row, stride := base("c"), inBytes("stride")
	for i := range height {
		for j := range width {
			visit(i, j, at(row, j*s.bytes()))
		}
		asm.ADDQ(stride, row)
	}
}

func (s isa) tileSums(height, width int) []vector {
	sums := s.zeros(height * width)
	a, b, strips := base("a"), base("b"), rowStride{single: inBytes("stripStride")}
	upcoming, upcomingStep := base("upcoming"), inBytes("upcomingStep")
	repeat(integer("depth"), 1, func() {
		asm.PREFETCHT1(at(upcoming, 0))
		right := make([]vector, width)
		for j := range right {
			right[j] = s.load(strips.row(b, j), nil)
		}
		for i := range height {
			left := s.broadcast(at(a, 8*i))
			for j := range right {
				asm.VFMADD231PD(left, right[j], sums[i*width+j])
			}
		}
		advance(s.bytes(), a, b)
		asm.ADDQ(upcomingStep, upcoming)
	})
	return sums
}

func (s isa) solveSquare() {
	s.function("solveSquare", "func(x, u []float64)")
	x, u := base("x"), base("u")
	rows := make([]vector, s.lanes)
	for k := range rows {
		rows[k] = s.load(at(x, k*s.bytes()), nil)
	}
	for k, solved := range rows {
		asm.VDIVPD(s.broadcast(at(u, k*s.bytes()+8*k)), solved, solved)
		s.store(solved, at(x, k*s.bytes()), nil)
		for j := k + 1; j < s.lanes; j++ {
			asm.VFNMADD231PD(s.broadcast(at(u, k*s.bytes()+8*j)), solved, rows[j])
		}
	}
	leave()
}
