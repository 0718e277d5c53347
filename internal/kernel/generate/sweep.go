package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A sweep walks down the rows of a with a part of the vector perColumn in registers.
type sweep struct {
	name string
	// weighted sweeps read perRow.
	weighted bool
	// summing sweeps start from zero and add to perColumn at the end; the others load it.
	summing  bool
	readOnly bool
	visit    func(held, weight vector, entries operand.Mem, m mask)
}

func (s isa) addMulT() {
	s.sweep(sweep{name: "addMulT", weighted: true, summing: true,
		visit: func(sum, weight vector, entries operand.Mem, m mask) {
			asm.VFMADD231PD(s.load(entries, m), weight, sum)
		}})
}

func (s isa) addSquaresT() {
	s.sweep(sweep{name: "addSquaresT", weighted: true, summing: true,
		visit: func(sum, weight vector, entries operand.Mem, m mask) {
			v, weighted := s.load(entries, m), s.vector()
			asm.VMULPD(v, weight, weighted)
			asm.VFMADD231PD(v, weighted, sum)
		}})
}

func (s isa) addOuter() {
	s.sweep(sweep{name: "addOuter", weighted: true, readOnly: true,
		visit: func(factor, weight vector, entries operand.Mem, m mask) {
			s.addScaled(entries, weight, factor, m)
		}})
}

// raiseToColumnMax compares magnitudes as integers, which puts NaN above infinity.
func (s isa) raiseToColumnMax() {
	s.sweep(sweep{name: "raiseToColumnMax",
		visit: func(largest, _ vector, entries operand.Mem, m mask) {
			v := s.load(entries, m)
			asm.VANDPD(pattern(signBit-1), v, v)
			if s == avx512 {
				asm.VPMAXSQ(v, largest, largest)
				return
			}
			larger := s.vector()
			asm.VPCMPGTQ(largest, v, larger)
			asm.VBLENDVPD(larger, v, largest, largest)
		}})
}

// sweep emits a loop over full bands of columns, and a last band of each possible width.
func (s isa) sweep(w sweep) {
	s.function(w.name, "func(perColumn, a []float64, rows, stride int, perRow []float64, ahead int)")
	perColumn, columns, top := base("perColumn"), length("perColumn"), base("a")
	full := s.sweepVectors * s.lanes
	repeatWhile(columns, full+1, full, func() {
		s.sweepBand(w, perColumn, top, make([]mask, s.sweepVectors))
		advance(8*full, perColumn, top)
	})
	for last := range s.sweepVectors {
		ifBetween(columns, last*s.lanes+1, (last+1)*s.lanes, func() {
			asm.SUBQ(operand.I32(last*s.lanes), columns)
			s.sweepBand(w, perColumn, top, append(make([]mask, last), s.firstLanes(columns)))
			leave()
		})
	}
	leave()
}

// sweepBand covers one vector of columns for each mask.
func (s isa) sweepBand(w sweep, perColumn, top reg.Register, masks []mask) {
	var held []vector
	for i, m := range masks {
		if w.summing {
			held = append(held, s.zeros(1)...)
		} else {
			held = append(held, s.load(at(perColumn, i*s.bytes()), m))
		}
	}
	s.sweepRows(w, top, held, masks)
	if w.readOnly {
		return
	}
	for i, m := range masks {
		if w.summing {
			asm.VADDPD(s.load(at(perColumn, i*s.bytes()), m), held[i], held[i])
		}
		s.store(held[i], at(perColumn, i*s.bytes()), m)
	}
}

func (s isa) sweepRows(w sweep, top reg.Register, held []vector, masks []mask) {
	row, perRow, stride, ahead := clone(top), base("perRow"), inBytes("stride"), inBytes("ahead")
	repeat(integer("rows"), 1, func() {
		var weight vector
		if w.weighted {
			weight = s.broadcast(at(perRow, 0))
			advance(8, perRow)
		}
		for i, m := range masks {
			if offset := i * s.bytes(); offset%lineBytes == 0 && !w.readOnly {
				asm.PREFETCHT0(indexed(row, ahead).Offset(offset))
			}
			w.visit(held[i], weight, at(row, i*s.bytes()), m)
		}
		asm.ADDQ(stride, row)
	})
}
