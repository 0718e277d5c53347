//go:build unix

package dataset

import (
	"os"
	"syscall"
)

// mapFile returns a read-only view of the bytes [lo, hi) of a file, or nil if the system
// refuses. Slices of the view escape to the caller, so it stays mapped until the process ends.
func mapFile(file *os.File, lo, hi int64) []byte {
	start := lo - lo%int64(os.Getpagesize())
	view, err := syscall.Mmap(int(file.Fd()), start, int(hi-start), syscall.PROT_READ, syscall.MAP_SHARED)
	if err != nil {
		return nil
	}
	adviseOnView(view)
	return view[lo-start:]
}
