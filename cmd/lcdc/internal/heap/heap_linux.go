package heap

import (
	"math"
	"runtime"
	"runtime/debug"
	"syscall"

	"github.com/local-curvature/lcdc/internal/memory"
)

const (
	ballastBytes = 16 << 20
	hugeBytes    = 32 << 20
)

// ballast is never touched, so it takes no memory, but it puts off the first collections.
var ballast []byte

// Prepare marks the next of the heap for huge pages, and frees it for the program to use. Page
// faults and early collections would take a quarter of a small solve, most of all in a virtual machine.
func Prepare() {
	if isLimited(syscall.RLIMIT_AS) || isLimited(syscall.RLIMIT_DATA) {
		memory.Heed() // Otherwise garbage alone may reach the limit.
		if memory.Shortage(4*(ballastBytes+hugeBytes)) != "" {
			return
		}
	}
	percent := debug.SetGCPercent(-1)
	ballast = make([]byte, ballastBytes)
	_ = syscall.Madvise(make([]byte, hugeBytes), syscall.MADV_HUGEPAGE) // only advice
	runtime.GC()
	debug.SetGCPercent(percent)
	runtime.KeepAlive(ballast)
}

// isLimited reports whether a ulimit is set.
func isLimited(resource int) bool {
	var limit syscall.Rlimit
	return syscall.Getrlimit(resource, &limit) == nil && limit.Cur < math.MaxInt64
}
