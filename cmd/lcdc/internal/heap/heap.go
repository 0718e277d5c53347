// Package heap times the collections of a large solve.
package heap

import (
	"runtime"

	"github.com/local-curvature/lcdc/internal/memory"
)

// Confine runs a solve of many variables so that garbage does not exhaust the memory: the collector
// heeds the process's limit, and frees the solver's vectors before the result is written.
func Confine(variables int, solve func()) {
	const many = 500_000
	if variables < many {
		solve()
		return
	}
	memory.Heed()
	solve()
	runtime.GC()
}
