package cluster

import (
	"errors"
	"math"

	"github.com/local-curvature/lcdc/internal/diagnose"
)

// ErrDrift is raised on all ranks when the work that each repeats has come out differently.
var ErrDrift = errors.New("the ranks have drifted apart, so nothing is proven\n" +
	"Give all ranks the same build of lcdc, the same flags, and the same data files and plugins")

// CheckSame raises ErrDrift unless all processes pass the same bits.
func (s *Split) CheckSame(x []float64, more ...float64) {
	if s == nil {
		return
	}
	mine := float64(digest(digest(0, x), more) >> 11) // the 53 bits that a float64 holds
	extremes := []float64{mine, -mine}
	if s.Group.Max(extremes); extremes[0] != -extremes[1] {
		diagnose.Raise(ErrDrift)
	}
}

// digest continues a hash over the bits of the values. Each round is a bijection that lets
// every bit of its input reach the high ones.
func digest(hash uint64, values []float64) uint64 {
	const golden = 0x9e3779b97f4a7c15 // 2⁶⁴/φ, which is odd
	for _, value := range values {
		hash = (hash ^ math.Float64bits(value)) * golden
		hash = (hash ^ hash>>32) * golden
	}
	return hash
}
