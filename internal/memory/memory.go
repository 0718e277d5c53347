// Package memory refuses work that cannot fit, since Go cannot recover from a failed allocation.
// The limit is the budget of the current request, or else what the process may take.
package memory

import (
	"cmp"
	"fmt"
	"math"
	"runtime/debug"
	"slices"
	"sync/atomic"
)

// PerVariable is the bytes that the plainest solve takes for each variable.
const PerVariable = 150

// Remedy is the hint for a problem that does not fit.
const Remedy = "Use fewer variables, or give the process more memory."

// Limit is a number of bytes, with the words that say who sets it.
type Limit struct {
	Bytes float64
	Says  string
	// ofAddresses says that all that is mapped counts, whether or not it is in use.
	ofAddresses bool
}

// Tightest returns the least of the limits on this process.
func Tightest() Limit { return limits()[0] }

// limits lists those on this process, the least first.
func limits() []Limit {
	soft := debug.SetMemoryLimit(-1)
	if soft == heeded.Load() {
		soft = math.MaxInt64
	}
	all := append(systemLimits(), Limit{Bytes: float64(soft), Says: "GOMEMLIMIT allows"})
	slices.SortFunc(all, func(a, b Limit) int { return cmp.Compare(a.Bytes, b.Bytes) })
	return all
}

// heeded is the limit that Heed has given the collector, which is no wish of the user's.
var heeded atomic.Int64

// Heed has the collector keep the process within its limit.
func Heed() {
	if limit := Tightest(); limit.Bytes < float64(debug.SetMemoryLimit(-1)) {
		heeded.Store(int64(limit.Bytes))
		debug.SetMemoryLimit(int64(limit.Bytes))
	}
}

// unquestioned bytes are taken to fit, since reading the limits would slow a small solve.
const unquestioned = 32e6

// Shortage returns "" if the bytes can fit, and otherwise words such as
// "3.0 GB of memory, and this machine has 2.1 GB".
func Shortage(bytes float64) string {
	var limit Limit
	switch r := budgeted(); {
	case r != nil:
		limit = budgetOf(r)
	case bytes <= unquestioned:
		return ""
	default:
		limit = Tightest()
	}
	if bytes > limit.Bytes {
		return limit.shortOf(bytes)
	}
	return ""
}

// shortOf rounds the two sizes apart, so that they never read the same.
func (l Limit) shortOf(bytes float64) string {
	return fmt.Sprintf("%s of memory, and %s %s", size(bytes, math.Ceil), l.Says, size(l.Bytes, math.Floor))
}

func size(bytes float64, round func(float64) float64) string {
	if bytes < 1e6 {
		return fmt.Sprintf("%.0f kB", round(bytes/1e3))
	}
	if bytes < 1e9 {
		return fmt.Sprintf("%.0f MB", round(bytes/1e6))
	}
	return fmt.Sprintf("%.1f GB", round(bytes/1e8)/10)
}
