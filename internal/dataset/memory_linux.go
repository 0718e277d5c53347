package dataset

import (
	"math"
	"syscall"
)

// physicalMemory returns the bytes of memory and swap.
func physicalMemory() int64 {
	var info syscall.Sysinfo_t
	if syscall.Sysinfo(&info) != nil {
		return math.MaxInt
	}
	return (int64(info.Totalram) + int64(info.Totalswap)) * int64(info.Unit)
}
