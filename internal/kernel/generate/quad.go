package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These kernels have four lanes under every instruction set.
const quad, quadBytes, quadDepth = 4, 32, 64

// inQuads emits a body for a full quad of count, while there is one, and then one for each possible rest.
func inQuads(count reg.Register, body func(size int)) {
	repeat(count, quad, func() { body(quad) })
	for size := 1; size < quad; size++ {
		ifBetween(count, size, size, func() { body(size) })
	}
}

// nextDiagonalQuad moves a pointer four rows down and four columns on.
func nextDiagonalQuad(pointer reg.Register, stride rowStride) {
	asm.LEAQ(operand.Mem{Base: pointer, Index: stride.single, Scale: quad, Disp: quadBytes}, pointer)
}

// subtractQuads weighs four columns of a once, for all the tiles of their rows of c.
func (s isa) subtractQuads() {
	s.function("subtractQuads", "func(c []float64, stride, rows, cols int, a []float64, aStride int, w []float64)")
	asm.Attributes(0)
	weighed := asm.AllocLocal(quadDepth * quadBytes)
	c, stride, a, aStride, cols := base("c"), newRowStride(inBytes("stride")), base("a"), inBytes("aStride"), integer("cols")
	overDepth := func(from reg.Register, body func(row, weighedRow reg.Register)) {
		row, weighedRow := clone(from), asm.GP64()
		asm.LEAQ(weighed, weighedRow)
		repeat(length("w"), 1, func() {
			body(row, weighedRow)
			asm.ADDQ(aStride, row)
			advance(quadBytes, weighedRow)
		})
	}
	inQuads(integer("rows"), func(height int) {
		w := base("w")
		overDepth(a, func(row, weighedRow reg.Register) {
			v := s.broadcast(at(w, 0))
			asm.VMULPD(at(row, 0), v, v)
			s.store(v, at(weighedRow, 0), nil)
			advance(8, w)
		})
		tile, right, left := clone(c), clone(a), clone(cols)
		for width := tileStrips; width > 0; width-- {
			repeat(left, width*quad, func() {
				sums := s.zeros(height * width)
				overDepth(right, func(row, weighedRow reg.Register) {
					entries := s.loadRow(row, make([]mask, width))
					for i := range height {
						factor := s.broadcast(at(weighedRow, 8*i))
						for j, entry := range entries {
							asm.VFNMADD231PD(factor, entry, sums[i*width+j])
						}
					}
				})
				for k, sum := range sums {
					entries := stride.row(tile, k/width).Offset(k % width * quadBytes)
					asm.VADDPD(entries, sum, sum)
					s.store(sum, entries, nil)
				}
				advance(width*quadBytes, tile, right)
			})
		}
		nextDiagonalQuad(c, stride)
		advance(quadBytes, a)
		asm.SUBQ(operand.I32(quad), cols)
	})
	leave()
}

func (s isa) eliminateInQuad() {
	s.function("eliminateInQuad", "func(a []float64, stride, rows, cols, at int, reciprocal float64)")
	a, stride, rows, pivot := base("a"), newRowStride(inBytes("stride")), integer("rows"), inBytes("at")
	reciprocal := s.broadcast(address("reciprocal"))
	for height := 1; height <= quad; height++ {
		ifBetween(rows, height, height, func() {
			var unscaled []vector
			for i := 1; i < height; i++ {
				unscaled = append(unscaled, s.broadcast(indexed(a, pivot).Offset(8*i)))
			}
			repeat(integer("cols"), quad, func() {
				scaled := s.vector()
				asm.VMULPD(at(a, 0), reciprocal, scaled)
				s.store(scaled, at(a, 0), nil)
				for i, factor := range unscaled {
					entries := s.load(stride.row(a, i+1), nil)
					asm.VFNMADD231PD(factor, scaled, entries)
					s.store(entries, stride.row(a, i+1), nil)
				}
				advance(quadBytes, a)
			})
			leave()
		})
	}
	leave()
}

// storeLanes stores lane i of each vector i.
func (s isa) storeLanes(v []vector, to operand.Mem) {
	low, high := s.vector(), s.vector()
	asm.VBLENDPD(operand.U8(0b0010), v[1], v[0], low)
	asm.VBLENDPD(operand.U8(0b1000), v[3], v[2], high)
	asm.VBLENDPD(operand.U8(0b1100), high, low, low)
	s.store(low, to, nil)
}

func trapezoidStride() rowStride {
	stride := length("t")
	asm.SHLQ(operand.U8(3), stride)
	return newRowStride(stride)
}

func (s isa) forwardQuads() {
	s.function("forwardQuads", "func(t, u []float64, rows int)")
	t, u, stride, cols := base("t"), base("u"), trapezoidStride(), length("t")
	inQuads(integer("rows"), func(height int) {
		solved := make([]vector, quad)
		for j := range solved {
			solved[j] = s.broadcast(at(t, 8*j))
			for i := range min(j, height) {
				asm.VFNMADD231PD(s.broadcast(stride.row(u, i).Offset(8*j)), solved[i], solved[j])
			}
		}
		s.storeLanes(solved, at(t, 0))
		asm.SUBQ(operand.I32(quad), cols)
		rest, entries := clone(t), clone(u)
		repeat(clone(cols), quad, func() {
			advance(quadBytes, rest, entries)
			v := s.load(at(rest, 0), nil)
			for i := range height {
				asm.VFNMADD231PD(stride.row(entries, i), solved[i], v)
			}
			s.store(v, at(rest, 0), nil)
		})
		advance(quadBytes, t)
		nextDiagonalQuad(u, stride)
	})
	leave()
}

// backwardQuads sums from the far end of each row, since the near end is the latest to be ready.
func (s isa) backwardQuads() {
	s.function("backwardQuads", "func(t, u []float64, rows int)")
	t, u, stride, full, rest := base("t"), base("u"), trapezoidStride(), integer("rows"), integer("rows")
	asm.ANDQ(operand.I32(-quad), full)
	asm.ANDQ(operand.I32(quad-1), rest)
	solveQuad := func(height int) {
		entries, beyond, sums := clone(full), length("t"), s.zeros(quad)
		asm.IMULQ(stride.single, entries)
		asm.ADDQ(u, entries)
		asm.ADDQ(stride.single, entries)
		known := clone(t)
		asm.ADDQ(stride.single, known)
		asm.SUBQ(full, beyond)
		advance(-quadBytes, entries, known)
		repeatWhile(beyond, 2*quad, quad, func() {
			v := s.load(at(known, 0), nil)
			for i := range height {
				asm.VFMADD231PD(stride.row(entries, i), v, sums[i])
			}
			advance(-quadBytes, entries, known)
		})
		own, solved := s.load(at(known, 0), nil), make([]vector, quad)
		asm.VSUBPD(s.totals(sums), own, own)
		for i := quad - 1; i >= 0; i-- {
			solved[i] = s.vector()
			asm.VPERMPD(operand.U8(i*0b01010101), own, solved[i])
			for j := quad - 1; j > i && i < height; j-- {
				asm.VFNMADD231PD(s.broadcast(stride.row(entries, i).Offset(8*j)), solved[j], solved[i])
			}
		}
		s.storeLanes(solved, at(known, 0))
	}
	for height := 1; height < quad; height++ {
		ifBetween(rest, height, height, func() { solveQuad(height) })
	}
	asm.SUBQ(operand.I32(quad), full)
	repeatWhile(full, 0, quad, func() { solveQuad(quad) })
	leave()
}

func index(from operand.Mem) reg.Register {
	r := asm.GP64()
	asm.MOVLQSX(from, r)
	return r
}

func float(pointer, index reg.Register) operand.Mem {
	return operand.Mem{Base: pointer, Index: index, Scale: 8}
}

func int32At(pointer, index reg.Register) operand.Mem {
	return operand.Mem{Base: pointer, Index: index, Scale: 4}
}

// extendAdd walks each row from its end, so that the same quads of places are consecutive in all rows.
func (s isa) extendAdd() {
	s.function("extendAdd", "func(dst []float64, origin, stride int, a []float64, aStride, rows int, places []int32)")
	dst, a, places, left := base("dst"), base("a"), base("places"), length("places")
	asm.ADDQ(inBytes("origin"), dst)
	repeat(integer("rows"), 1, func() {
		row, j := index(at(places, 0)), clone(left)
		asm.IMULQ(inBytes("stride"), row)
		asm.ADDQ(dst, row)
		addBefore := func(distance int) {
			to, v := float(row, index(int32At(places, j).Offset(-4*distance))), asm.XMM()
			asm.VMOVSD(float(a, j).Offset(-8*distance), v)
			asm.VADDSD(to, v, v)
			asm.VMOVSD(v, to)
		}
		repeat(j, quad, func() {
			scattered, done := newLabel("scattered"), newLabel("done")
			place, span := index(int32At(places, j).Offset(-4*quad)), index(int32At(places, j).Offset(-4))
			asm.SUBQ(place, span)
			asm.CMPQ(span, operand.I32(quad-1))
			asm.JNE(operand.LabelRef(scattered))
			v := s.load(float(a, j).Offset(-quadBytes), nil)
			asm.VADDPD(float(row, place), v, v)
			s.store(v, float(row, place), nil)
			asm.JMP(operand.LabelRef(done))
			asm.Label(scattered)
			for distance := 1; distance <= quad; distance++ {
				addBefore(distance)
			}
			asm.Label(done)
		})
		repeat(j, 1, func() { addBefore(1) })
		asm.ADDQ(inBytes("aStride"), a)
		advance(8, a)
		advance(4, places)
		asm.DECQ(left)
	})
	leave()
}
