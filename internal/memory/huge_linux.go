package memory

import (
	"syscall"
	"unsafe"
)

// adviseHugePages asks for all huge pages that an array touches, so that several short ones may share one.
func adviseHugePages(array unsafe.Pointer, bytes int) {
	const hugePage = 2 << 20
	first, end := uintptr(array)&^(hugePage-1), (uintptr(array)+uintptr(bytes)+hugePage-1)&^(hugePage-1)
	_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, first, end-first, syscall.MADV_HUGEPAGE) // only advice
}
