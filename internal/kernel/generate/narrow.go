package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// narrowVectors is the most vectors in a row of a narrow matrix.
const narrowVectors = 3

// forEachWidth emits a body for each number of vectors that count floats may take.
func (s isa) forEachWidth(count reg.Register, body func(masks []mask)) {
	for last := range narrowVectors {
		ifBetween(count, last*s.lanes+1, (last+1)*s.lanes, func() {
			asm.SUBQ(operand.I32(last*s.lanes), count)
			body(append(make([]mask, last), s.firstLanes(count)))
			leave()
		})
	}
	leave()
}

func (s isa) loadRow(row reg.Register, masks []mask) (vectors []vector) {
	for j, m := range masks {
		vectors = append(vectors, s.load(at(row, j*s.bytes()), m))
	}
	return vectors
}

func (s isa) addRow(row reg.Register, sums []vector, masks []mask) {
	for j, m := range masks {
		asm.VADDPD(s.load(at(row, j*s.bytes()), m), sums[j], sums[j])
		s.store(sums[j], at(row, j*s.bytes()), m)
	}
}

// narrow takes as many rows at a time as the registers hold, then fewer, with the same rounding.
func (s isa) narrow() {
	s.function("narrow", "func(c, b []float64, cols, stride int, a []float64, rows, rowStep, depth, depthStep, ahead, aheadStep int)")
	heights := []int{8, 2, 1}
	if s == avx2 {
		heights = []int{3, 1}
	}
	s.forEachWidth(integer("cols"), func(masks []mask) {
		c, top, rows, rowStep := base("c"), base("a"), integer("rows"), newRowStride(inBytes("rowStep"))
		for _, height := range heights {
			repeat(rows, height, func() {
				sums := s.narrowSums(top, rowStep, height, masks)
				stride := inBytes("stride")
				for i := range height {
					s.addRow(c, sums[i*len(masks):], masks)
					asm.ADDQ(stride, c)
					asm.ADDQ(rowStep.single, top)
				}
			})
		}
	})
}

func (s isa) narrowSums(top reg.Register, rowStep rowStride, height int, masks []mask) []vector {
	sums, b, stride, depthStep := s.zeros(height*len(masks)), base("b"), inBytes("stride"), inBytes("depthStep")
	upcoming, aheadStep, fours := inBytes("ahead"), inBytes("aheadStep"), []reg.Register{clone(top)}
	asm.ADDQ(top, upcoming)
	if height > 4 {
		fours = append(fours, asm.GP64())
		asm.LEAQ(operand.Mem{Base: top, Index: rowStep.single, Scale: 4}, fours[1])
	}
	repeat(integer("depth"), 1, func() {
		asm.PREFETCHT1(at(upcoming, 0))
		right := s.loadRow(b, masks)
		for i := range height {
			left := s.broadcast(rowStep.row(fours[i/4], i%4))
			for j := range right {
				asm.VFMADD231PD(left, right[j], sums[i*len(masks)+j])
			}
		}
		for _, pointer := range fours {
			asm.ADDQ(depthStep, pointer)
		}
		asm.ADDQ(stride, b)
		asm.ADDQ(aheadStep, upcoming)
	})
	return sums
}

const indexedRows = "func(z, w []float64, stride int, indices []int32, values []float64, lookahead int)"

// overIndexedRows visits each chosen row of w, with its factor.
func (s isa) overIndexedRows(vectors int, visit func(row reg.Register, factor vector)) {
	w, stride, indices, values := base("w"), inBytes("stride"), base("indices"), base("values")
	lookahead := integer("lookahead")
	rowAt := func(index operand.Mem) reg.Register {
		row := asm.GP64()
		asm.MOVLQSX(index, row)
		asm.IMULQ(stride, row)
		asm.ADDQ(w, row)
		return row
	}
	repeat(length("indices"), 1, func() {
		upcoming := rowAt(operand.Mem{Base: indices, Index: lookahead, Scale: 4})
		for offset := 0; offset < vectors*s.bytes(); offset += lineBytes {
			asm.PREFETCHT0(at(upcoming, offset))
		}
		visit(rowAt(at(indices, 0)), s.broadcast(at(values, 0)))
		advance(4, indices)
		advance(8, values)
	})
}

func (s isa) gatherRows() {
	s.function("gatherRows", indexedRows)
	s.forEachWidth(length("z"), func(masks []mask) {
		sums := s.zeros(len(masks))
		s.overIndexedRows(len(masks), func(row reg.Register, factor vector) {
			for j, v := range s.loadRow(row, masks) {
				asm.VFMADD231PD(factor, v, sums[j])
			}
		})
		s.addRow(base("z"), sums, masks)
	})
}

func (s isa) scatterRows() {
	s.function("scatterRows", indexedRows)
	s.forEachWidth(length("z"), func(masks []mask) {
		z := s.loadRow(base("z"), masks)
		s.overIndexedRows(len(masks), func(row reg.Register, factor vector) {
			for j, v := range s.loadRow(row, masks) {
				asm.VFMADD231PD(factor, z[j], v)
				s.store(v, at(row, j*s.bytes()), masks[j])
			}
		})
	})
}
