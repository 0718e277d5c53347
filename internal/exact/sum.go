// Package exact decides questions about floating-point numbers without rounding.
package exact

import "math"

// Below smallestProduct, the rounding error of a product may not be a float64.
const smallestProduct = 0x1p-968

// A Sum adds numbers and products exactly, as an expansion (Shewchuk, 1997). The zero value is 0.
// Overflow, underflow in a product, or a term that is not finite poisons it until Reset.
type Sum struct {
	// parts are not 0, rise in magnitude, and have no bit positions in common.
	parts    []float64
	poisoned bool
}

// Reset makes the sum 0, and keeps its storage.
func (s *Sum) Reset() { s.parts, s.poisoned = s.parts[:0], false }

// Add adds a.
func (s *Sum) Add(a float64) {
	if a == 0 || s.poisoned {
		return
	}
	// The conversion keeps a caller's product from being fused with the additions below.
	a = float64(a)
	kept := s.parts[:0]
	for _, part := range s.parts {
		sum := a + part
		share := sum - a
		if lost := (a - (sum - share)) + (part - share); lost != 0 {
			kept, s.poisoned = append(kept, lost), s.poisoned || !finite(lost)
		}
		a = sum
	}
	if a != 0 {
		kept = append(kept, a)
	}
	s.parts, s.poisoned = kept, s.poisoned || !finite(a)
}

func finite(a float64) bool { return math.Abs(a) <= math.MaxFloat64 }

// AddProduct adds a·b.
func (s *Sum) AddProduct(a, b float64) {
	product := float64(a * b)
	if math.Abs(product) < smallestProduct && a != 0 && b != 0 {
		s.poisoned = true
	}
	s.Add(math.FMA(a, b, -product))
	s.Add(product)
}

// AddScaled adds factor·other.
func (s *Sum) AddScaled(factor float64, other *Sum) {
	parts := other.parts
	if other == s {
		parts = append([]float64(nil), parts...)
	}
	s.poisoned = s.poisoned || other.poisoned || !finite(factor)
	for _, part := range parts {
		s.AddProduct(factor, part)
	}
}

// Poisoned reports whether the value is lost.
func (s *Sum) Poisoned() bool { return s.poisoned }

// IsZero reports whether the sum is known to be 0.
func (s *Sum) IsZero() bool { return len(s.parts) == 0 && !s.poisoned }

// Sign returns −1, 0 or 1. It is 0 for a poisoned sum too, so test for 0 with IsZero.
func (s *Sum) Sign() int {
	if len(s.parts) == 0 || s.poisoned {
		return 0
	}
	return int(math.Copysign(1, s.parts[len(s.parts)-1]))
}

// Parts returns numbers of rising magnitude whose exact sum is s, or one NaN if it is poisoned.
// They are valid until s changes.
func (s *Sum) Parts() []float64 {
	if s.poisoned {
		return []float64{math.NaN()}
	}
	return s.parts
}
