package scratch

import (
	"syscall"
	"unsafe"
)

// adviseHugePages asks for huge pages under the whole pages of a vector.
func adviseHugePages(floats []float64) {
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(&floats[0])), 8*len(floats))
	skipped := -uintptr(unsafe.Pointer(&floats[0])) % uintptr(syscall.Getpagesize())
	_ = syscall.Madvise(bytes[skipped:], syscall.MADV_HUGEPAGE) // only advice
}
