//go:build !linux

package dataset

import "math"

func physicalMemory() int64 { return math.MaxInt }
