// Package linear holds linear maps in factored form, as sums of diag(s)·M over constant
// matrices M. They are both the affine expressions of a problem and its Jacobians.
package linear

import (
	"math"

	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/kernel"
)

// Unit is the unit roundoff of float64.
const Unit = 0x1p-53

// Extent is the length of a vector, whose entries may be spread over processes.
type Extent struct {
	N     int // entries in this process
	Split *cluster.Split
}

// Single is the extent of a scalar.
var Single = Extent{N: 1}

// Total counts the entries in all processes.
func (e Extent) Total() int { return e.Split.Total(e.N) }

// Vec is Scale·Values, or Scale in every entry if Values is nil. Values is never changed,
// so that scaling a vector costs nothing.
type Vec struct {
	Scale  float64
	Values []float64
}

// One has 1 in every entry.
var One = Uniform(1)

// Uniform has value in every entry.
func Uniform(value float64) Vec { return Vec{Scale: value} }

// Of wraps values, which must not be nil.
func Of(values []float64) Vec { return Vec{1, values} }

// IsUniform reports whether the vector is stored as one number.
func (v Vec) IsUniform() bool { return v.Values == nil }

// IsZero reports whether the vector is known to be 0 without reading it.
func (v Vec) IsZero() bool { return v.Scale == 0 }

// At returns entry i.
func (v Vec) At(i int) float64 {
	if v.Values == nil {
		return v.Scale
	}
	return v.Scale * v.Values[i]
}

// Slice returns the entries [lo, hi).
func (v Vec) Slice(lo, hi int) Vec {
	if v.Values != nil {
		v.Values = v.Values[lo:hi]
	}
	return v
}

// Scaled returns c·v.
func (v Vec) Scaled(c float64) Vec {
	if c == 0 {
		return Vec{}
	}
	return Vec{c * v.Scale, v.Values}
}

// Times returns v∘w, in memory from the arena.
func (v Vec) Times(w Vec, arena *Arena) Vec {
	switch {
	case w.IsUniform():
		return v.Scaled(w.Scale)
	case v.IsUniform():
		return w.Scaled(v.Scale)
	}
	product := arena.Floats(len(v.Values))
	kernel.Multiply(product, 1, v.Values, w.Values)
	return Vec{v.Scale * w.Scale, product}
}

// Plus returns v + w, in memory from the arena.
func (v Vec) Plus(w Vec, arena *Arena) Vec {
	switch {
	case v.IsZero():
		return w
	case w.IsZero():
		return v
	case v.IsUniform() && w.IsUniform():
		return Uniform(v.Scale + w.Scale)
	}
	sum := arena.Floats(max(len(v.Values), len(w.Values)))
	for i := range sum {
		sum[i] = v.At(i) + w.At(i)
	}
	return Of(sum)
}

// Expand writes the entries from lo on into dst, and returns dst.
func (v Vec) Expand(dst []float64, lo int) []float64 {
	if v.Values == nil {
		for i := range dst {
			dst[i] = v.Scale
		}
		return dst
	}
	kernel.Scale(dst, v.Scale, v.Values[lo:])
	return dst
}

// View is Expand for a caller that only reads. It copies nothing if the scale is 1.
func (v Vec) View(dst []float64, lo int) []float64 {
	if v.Values != nil && v.Scale == 1 {
		return v.Values[lo:][:len(dst)]
	}
	return v.Expand(dst, lo)
}

// Multiply sets dst = src∘v[lo:]. The two may be the same slice.
func (v Vec) Multiply(dst, src []float64, lo int) {
	if v.Values == nil {
		kernel.Scale(dst, v.Scale, src)
		return
	}
	kernel.Multiply(dst, v.Scale, v.Values[lo:], src)
}

// Sum adds the entries in all processes.
func (v Vec) Sum(extent Extent) float64 {
	if v.Values == nil {
		return v.Scale * float64(extent.Total())
	}
	return v.Scale * extent.Split.SumOf(PreciseSum(v.Values))
}

// Bounds returns the least and the greatest entry in all processes.
func (v Vec) Bounds(split *cluster.Split) (lo, hi float64) {
	if v.Values == nil {
		return v.Scale, v.Scale
	}
	lo, hi = math.Inf(1), math.Inf(-1)
	for _, value := range v.Values {
		if value < lo {
			lo = value
		}
		if value > hi {
			hi = value
		}
	}
	lo, hi = -split.MaxOf(-lo)*v.Scale, split.MaxOf(hi)*v.Scale
	return min(lo, hi), max(lo, hi)
}

// Magnitude returns the largest absolute entry in all processes.
func (v Vec) Magnitude(split *cluster.Split) float64 {
	lo, hi := v.Bounds(split)
	return max(-lo, hi)
}

// Equal reports whether the vectors agree in all processes.
func (v Vec) Equal(w Vec, split *cluster.Split) bool {
	if v.IsUniform() && w.IsUniform() {
		return v.Scale == w.Scale
	}
	equal := true
	for i, n := 0, max(len(v.Values), len(w.Values)); i < n && equal; i++ {
		equal = v.At(i) == w.At(i)
	}
	return split.All(equal)
}
