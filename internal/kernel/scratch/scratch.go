// Package scratch pools temporary vectors, so that loops do not allocate.
package scratch

import (
	"math/bits"
	"sync"
	"unsafe"

	"github.com/local-curvature/lcdc/internal/memory"
)

const lineFloats = 8

// Buffer is a borrowed vector that starts on a cache line.
type Buffer struct {
	Floats []float64
	class  int
}

// pools[c] holds buffers of 2ᶜ floats.
var pools [bits.UintSize]sync.Pool

// Get borrows n floats with arbitrary contents.
func Get(n int) *Buffer {
	class := bits.Len(uint(max(n, lineFloats) - 1))
	b, ok := pools[class].Get().(*Buffer)
	if !ok {
		b = &Buffer{Floats: aligned(1 << class), class: class}
	}
	b.Floats = b.Floats[:n]
	return b
}

// Release gives the buffer back. It must not be used afterwards.
func (b *Buffer) Release() { pools[b.class].Put(b) }

// WholeLines rounds a number of floats up to whole cache lines.
func WholeLines(n int) int { return (n + lineFloats - 1) &^ (lineFloats - 1) }

// Make returns n zeros that are the caller's to keep. If they cannot fit, it raises a memory.Refusal.
func Make(n int) []float64 { return memory.Make[float64](n) }

// aligned claims nothing, since buffers are also borrowed in the middle of filling a cache.
func aligned(n int) []float64 {
	floats := memory.Allocate[float64](n + lineFloats)
	address := uintptr(unsafe.Pointer(&floats[0]))
	return floats[-address/8%lineFloats:]
}

// Zeros borrows n zeros.
func Zeros(n int) *Buffer {
	b := Get(n)
	clear(b.Floats)
	return b
}
