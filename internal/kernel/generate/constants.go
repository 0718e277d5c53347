package main

import (
	"fmt"
	"math"
	"slices"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

var tables = map[string]operand.Mem{}

// table places words in read-only memory, once.
func table(words ...uint64) operand.Mem {
	key := fmt.Sprint(words)
	if _, ok := tables[key]; !ok {
		tables[key] = asm.GLOBL(fmt.Sprintf("constant%d", len(tables)), asm.RODATA|asm.NOPTR)
		for i, word := range words {
			asm.DATA(8*i, operand.U64(word))
		}
	}
	return tables[key]
}

// pattern is a vector of any width with these bits in each lane.
func pattern(bits uint64) operand.Mem {
	return table(slices.Repeat([]uint64{bits}, avx512.lanes)...)
}

func number(x float64) operand.Mem { return pattern(math.Float64bits(x)) }

const signBit = 1 << 63
