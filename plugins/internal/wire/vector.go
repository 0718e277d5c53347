// Package wire holds the code that is generated from plugins/proto, and the encoding of its vectors.
package wire

import (
	"encoding/binary"
	"math"
	"unsafe"

	"golang.org/x/sys/cpu"
)

//go:generate sh ../../proto/generate.sh

// FloatSize is the number of bytes in each entry of a vector.
const FloatSize = 8

// Pack encodes a vector. The result may share its memory.
func Pack(vector []float64) []byte {
	if !cpu.IsBigEndian {
		return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(vector))), FloatSize*len(vector))
	}
	packed := make([]byte, FloatSize*len(vector))
	for i, value := range vector {
		binary.LittleEndian.PutUint64(packed[FloatSize*i:], math.Float64bits(value))
	}
	return packed
}

// Unpack decodes a vector into dst, and reports whether it has the length of dst.
func Unpack(dst []float64, packed []byte) bool {
	if len(packed) != FloatSize*len(dst) {
		return false
	}
	if !cpu.IsBigEndian {
		copy(Pack(dst), packed)
		return true
	}
	for i := range dst {
		dst[i] = math.Float64frombits(binary.LittleEndian.Uint64(packed[FloatSize*i:]))
	}
	return true
}
