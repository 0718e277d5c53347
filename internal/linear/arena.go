package linear

import "github.com/local-curvature/lcdc/internal/kernel/scratch"

// Make is make for a vector that may be very long.
func Make(n int) []float64 { return scratch.Make(n) }

// Arena hands out vectors and, after Reset, hands out the same ones again, so that a
// computation that repeats itself stops allocating. A nil *Arena allocates each time.
type Arena struct {
	vectors [][]float64
	next    int
}

// Reset takes back every vector.
func (a *Arena) Reset() { a.next = 0 }

// Floats returns n floats with arbitrary contents. The result is never nil.
func (a *Arena) Floats(n int) []float64 {
	if a == nil {
		return Make(n)
	}
	if a.next == len(a.vectors) {
		a.vectors = append(a.vectors, nil)
	}
	slot := &a.vectors[a.next]
	a.next++
	if *slot == nil || cap(*slot) < n {
		*slot = Make(n)
	}
	return (*slot)[:n]
}

// Zeros returns n zeros.
func (a *Arena) Zeros(n int) []float64 {
	floats := a.Floats(n)
	clear(floats)
	return floats
}
