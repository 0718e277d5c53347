package pages

import (
	"math"
	"runtime"
	"syscall"
)

const (
	ballastBytes = 16 << 20
	hugeBytes    = 128 << 20
)

// ballast is never touched, so it takes no memory, but it puts off the first collections.
var ballast []byte

// init marks the next of the heap for huge pages, and frees it for the program to use.
func init() {
	if AreLimited() {
		return
	}
	ballast = make([]byte, ballastBytes)
	_ = syscall.Madvise(make([]byte, hugeBytes), syscall.MADV_HUGEPAGE) // only advice
	runtime.GC()
	runtime.KeepAlive(ballast)
}

// AreLimited reports whether a ulimit is set on the address space or the data, in which untouched pages count too.
func AreLimited() bool {
	for _, resource := range []int{syscall.RLIMIT_AS, syscall.RLIMIT_DATA} {
		var limit syscall.Rlimit
		if syscall.Getrlimit(resource, &limit) == nil && limit.Cur < math.MaxInt64 {
			return true
		}
	}
	return false
}
