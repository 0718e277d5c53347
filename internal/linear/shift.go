package linear

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/exact"
	"github.com/local-curvature/lcdc/internal/matrix"
)

// shift is a direction that is 0 or ±1 in one row of W, and 0 elsewhere. Each entry of A·W then
// changes by an entry of A, without rounding. Such is the common shift of a multinomial model.
type shift struct {
	matrix.Repetition
	row   int
	signs []float64
}

// shiftOf returns the direction as a shift of the core, or nil. All processes agree.
func (c *Core) shiftOf(v []float64) *shift {
	if c.Source == nil || c.Columns != nil || c.Slack != nil {
		return nil
	}
	repetition, ok := matrix.RepetitionOf(c.Source.Matrix)
	if !ok {
		return nil
	}
	s, part := &shift{repetition, -1, make([]float64, repetition.K)}, c.Part(v)
	_, width := s.A.Dims()
	for j := range width {
		for column := range s.K {
			if entry := part[s.Place(j, column)]; entry != 0 {
				if math.Abs(entry) != 1 || s.row >= 0 && s.row != j {
					return nil
				}
				s.row, s.signs[column] = j, entry
			}
		}
	}
	if s.row < 0 {
		return nil
	}
	return s
}

// apply sets dst to the change of A·W, times a sign.
func (s *shift) apply(dst []float64, sign float64) {
	for i := range len(dst) / s.K {
		columns, values := s.A.Row(i)
		at, stored, entry := s.row, true, 0.0
		if columns != nil {
			at, stored = slices.BinarySearch(columns, int32(s.row))
		}
		if stored {
			entry = sign * values[at]
		}
		for column, side := range s.signs {
			dst[i*s.K+column] = side * entry
		}
	}
}

// ApplyExactly sets dst = m·v if v is a shift of the one block that it moves, whose factor is ±1.
// It reports whether it did.
func (m *Map) ApplyExactly(dst, v []float64) bool {
	moved := m.movedBy(v)
	if len(moved) != 1 || !moved[0].Rows.IsUniform() || math.Abs(moved[0].Rows.Scale) != 1 {
		return false
	}
	s := moved[0].shiftOf(v)
	if s != nil {
		s.apply(dst, moved[0].Rows.Scale)
	}
	return s != nil
}

// addShift adds this process's part of Weightsᵀ·Map·v if v is a shift, and reports whether it is.
func (o *Origin) addShift(dst *exact.Sum, v []float64) bool {
	block := o.Map.Blocks[0]
	s := block.shiftOf(v)
	if s == nil {
		return false
	}
	changes := Borrow(o.Map.N)
	defer changes.Release()
	s.apply(changes.Floats, 1)
	var row exact.Sum
	for i, change := range changes.Floats {
		if factor, weight := block.Rows.At(i), o.Weights.At(i); factor != 0 && weight != 0 && change != 0 {
			row.Reset()
			row.AddProduct(factor, change)
			dst.AddScaled(weight, &row)
		}
	}
	return true
}

func (m *Map) movedBy(v []float64) []Block {
	return slices.DeleteFunc(slices.Clone(m.Blocks), func(b Block) bool {
		return !slices.ContainsFunc(b.Part(v), func(entry float64) bool { return entry != 0 })
	})
}
