package early

import (
	"syscall"
	"unsafe"
)

const (
	hugePage = 2 << 20
	// heapChunk is how much of the heap Go maps at a time.
	heapChunk = 4 << 20
	// collapse is MADV_COLLAPSE, which also takes pages that are in use. Linux before 6.1 refuses it.
	collapse = 25
)

// onHeap shows where the heap is.
var onHeap *[64]byte

// The initialisation of packages would otherwise take 200 page faults, which are slow in a virtual machine.
func init() {
	onHeap = new([64]byte)
	address := uintptr(unsafe.Pointer(onHeap))
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, address&^(heapChunk-1), heapChunk, syscall.MADV_HUGEPAGE) // only advice
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, address&^(hugePage-1), hugePage, collapse)
}
