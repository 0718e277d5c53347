package presolve

import (
	"math"
	"math/bits"
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/solver/internal/conic"
)

// fingerprint is the same for exact multiples of a sparse vector.
func fingerprint(places []int32, values []float64, constant float64) uint64 {
	const prime = 0x9e3779b97f4a7c15
	hash := math.Float64bits(constant/values[0] + 0)
	for k, place := range places {
		hash = bits.RotateLeft64(hash, 23)*prime + uint64(place)
		hash = bits.RotateLeft64(hash, 23)*prime + math.Float64bits(values[k]/values[0])
	}
	return hash
}

// isMultiple reports whether a·b₀ = b·a₀ exactly.
func isMultiple(a, a0, b, b0 float64) bool {
	product := float64(a * b0)
	return product == float64(b*a0) && math.FMA(a, b0, -product) == math.FMA(b, a0, -product) && (product != 0 || a == 0 && b == 0)
}

func areMultiples(a, b []float64) bool {
	for k := range a {
		if !isMultiple(a[k], a[0], b[k], b[0]) {
			return false
		}
	}
	return true
}

// mergeTwins keeps one of the constraints that are exact multiples of each other, constants included.
// Two opposite inequalities make an equation.
func (r *Reductions) mergeTwins(written []bool) (changed bool) {
	first := map[uint64]int{}
	for i, isWritten := range written {
		columns, values := r.A.Row(i)
		if !isWritten || r.InCone[i] || r.IsAbsent(i) || r.IsKink(i) || len(columns) < 2 || !r.isExact(i) {
			continue
		}
		key := fingerprint(columns, values, r.Offset[i])
		twin, seen := first[key]
		if !seen {
			first[key] = i
			continue
		}
		places, entries := r.A.Row(twin)
		if !slices.Equal(columns, places) || !areMultiples(values, entries) || !isMultiple(r.Offset[i], values[0], r.Offset[twin], entries[0]) {
			continue
		}
		ratio := values[0] / entries[0]
		// The twin's own range is recorded first, since its multiplier stays there as far as it can.
		r.steps = append(r.steps, step{row: i, twin: twin, ratio: ratio, lo: r.Lo[twin], hi: r.Hi[twin]})
		r.Lo[twin], r.Hi[twin] = min(r.Lo[twin], ratio*r.Lo[i], ratio*r.Hi[i]), max(r.Hi[twin], ratio*r.Lo[i], ratio*r.Hi[i])
		r.Lo[i], r.Hi[i], changed = 0, 0, true
	}
	return changed
}

func (r *Reductions) isExact(i int) bool {
	return r.OffsetError[i] == 0 && (r.A.Errors == nil || kernel.Sum(r.A.Errors[r.A.Starts[i]:r.A.Starts[i+1]]) == 0)
}

// mirror says that only kept − held matters, for two variables that were at least their Lower bounds.
type mirror struct {
	kept, held int
	lower      float64
}

// mergeMirrors frees one of two opposite columns, and holds the other on its bound.
func (r *Reductions) mergeMirrors() {
	isCandidate := func(j int) bool {
		h := r.Hinges[j]
		return !r.Read[j] && h.Lower > -infinity && h.Upper == infinity && h.Left == h.Right && r.CostError[j] == 0 && r.lower[j] == 0
	}
	var columns *conic.Matrix
	first := map[uint64]int{}
	for j := range r.Dim {
		if !isCandidate(j) {
			continue
		}
		if columns == nil {
			columns = r.A.Transposed(r.Rows())
		}
		rows, values := columns.Row(j)
		if len(rows) == 0 {
			continue
		}
		key := fingerprint(rows, values, r.Cost[j]) + math.Float64bits(math.Abs(values[0]))
		other, seen := first[key]
		if !seen {
			first[key] = j
			continue
		}
		places, entries := columns.Row(other)
		if r.Cost[j] == -r.Cost[other] && slices.Equal(rows, places) && slices.EqualFunc(values, entries, func(a, b float64) bool { return a == -b }) {
			r.mirrors = append(r.mirrors, mirror{other, j, r.Hinges[other].Lower})
			r.Hinges[other].Lower, r.Outer[other].Lo = -infinity, -infinity
			r.Hinges[j].Upper, r.Outer[j].Hi = r.Hinges[j].Lower, r.Hinges[j].Lower
			delete(first, key)
		}
	}
}
