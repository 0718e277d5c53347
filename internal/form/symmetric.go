package form

import (
	"github.com/local-curvature/lcdc/internal/dense"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
)

// Symmetric is a Congruence whose pencil is one symmetric variable, on a subset. It is Z⊗Z there, so
// its inverse is known, and an entry of a product with it costs one row of Z.
type Symmetric struct {
	*Congruence
	// entries holds the place in the triangle of each member, or −1.
	entries []int
	// weight is the Scale, with that of the map.
	weight float64
	// moved is D·Z, for the matrix D of the moves so far.
	moved []float64
}

// Symmetric returns nil unless the form is one such term.
func (f Form) Symmetric(on *Subset) *Symmetric {
	if len(f.Terms) != 1 {
		return nil
	}
	c, ok := f.Terms[0].(*Congruence)
	if !ok || len(c.Map.Blocks) != 1 || !c.Map.Blocks[0].IsIdentity() || !c.Map.Blocks[0].Rows.IsUniform() {
		return nil
	}
	block := c.Map.Blocks[0]
	s := &Symmetric{Congruence: c, entries: make([]int, len(on.Members)), weight: c.Scale * block.Rows.Scale * block.Rows.Scale}
	for at, j := range on.Members {
		s.entries[at] = -1
		if j >= block.Offset && j < block.Offset+block.Width {
			s.entries[at] = j - block.Offset
		}
	}
	return s
}

// Precondition applies, to the members of a face that belong to the matrix, their part of the inverse S⊗S.
func (s *Symmetric) Precondition(dst, residual []float64, face []int) {
	t := linear.Borrow(s.Map.N)
	defer t.Release()
	clear(t.Floats)
	for _, at := range face {
		if entry := s.entries[at]; entry >= 0 {
			t.Floats[entry] = residual[at] / s.copies(entry)
		}
	}
	s.sandwich(t.Floats, s.S, s.S, 1)
	for _, at := range face {
		if entry := s.entries[at]; entry >= 0 {
			dst[at] = t.Floats[entry] / s.weight
		}
	}
}

// copies counts how often an entry of the triangle stands in the matrix.
func (p *Pencil) copies(entry int) float64 {
	if p.places[entry][0] == p.places[entry][1] {
		return 1
	}
	return 2
}

// Reset forgets the moves.
func (s *Symmetric) Reset() { s.moved = linear.Make(s.Order * s.Order) }

// Move changes a member.
func (s *Symmetric) Move(at int, change float64) {
	if s.entries[at] < 0 {
		return
	}
	n, place := s.Order, s.places[s.entries[at]]
	i, j := int(place[0]), int(place[1])
	kernel.Axpy(change, s.Z[j*n:][:n], s.moved[i*n:])
	if i != j {
		kernel.Axpy(change, s.Z[i*n:][:n], s.moved[j*n:])
	}
}

// Pull returns a member's entry of the product of the term with the moves.
func (s *Symmetric) Pull(at int) (sum float64) {
	entry := s.entries[at]
	if entry < 0 {
		return 0
	}
	n, place := s.Order, s.places[entry]
	column := s.moved[place[1]:]
	for k, z := range s.Z[int(place[0])*n:][:n] {
		sum += z * column[k*n]
	}
	return s.weight * s.copies(entry) * sum
}

// Minimise moves the members x to where the log det, plus the tangent of all else, is least: its matrix is
// the inverse of that tangent's slope. The gradient is that of the whole, and the slope off the diagonal counts
// by the given share. It reports false if there is no such point.
func (s *Symmetric) Minimise(x, gradient []float64, share float64) bool {
	n, factor := s.Order, s.Map.Blocks[0].Rows.Scale
	slope := dense.New(n)
	for at, entry := range s.entries {
		if entry < 0 {
			continue
		}
		i, j := int(s.places[entry][0]), int(s.places[entry][1])
		slope.Row(i)[j] = gradient[at]/(factor*s.Scale*s.copies(entry)) + s.Z[i*n+j]
		if i != j {
			slope.Row(i)[j] *= share
		}
	}
	if !slope.Cholesky() {
		return false
	}
	slope.Invert()
	for at, entry := range s.entries {
		if entry >= 0 {
			whole := int(s.places[entry][0])*n + int(s.places[entry][1])
			x[at] += (slope.Data[whole] - s.S[whole]) / factor
		}
	}
	return true
}
