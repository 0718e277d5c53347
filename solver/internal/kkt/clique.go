package kkt

import "github.com/local-curvature/lcdc/internal/kernel"

// Clique is a dense semidefinite block that is added to H, or with OfRows to D.
type Clique struct {
	// Members are variables that may move, or written rows that are not absent.
	Members []int32
	OfRows  bool
	// Values holds the upper triangle, row by row. They may change.
	Values []float64
}

// Row returns row i from its diagonal on.
func (c *Clique) Row(i int) []float64 {
	n := len(c.Members)
	return c.Values[i*n-i*(i-1)/2:][:n-i]
}

func (c *Clique) sign() float64 {
	if c.OfRows {
		return -1
	}
	return 1
}

// cliques holds what a System keeps for its Cliques.
type cliques struct {
	// unknowns holds the places of each one's members in a vector.
	unknowns [][]int32
	// entries counts their values, and diagonal holds the sum of their diagonals for each place.
	entries  int
	diagonal []float64
	// in and out are scratch for a product.
	in, out []float64
}

// rowsInCliques marks those rows, which must be kept. It is nil without Cliques.
func (s *System) rowsInCliques() (marked []bool) {
	if len(s.Cliques) == 0 {
		return nil
	}
	marked = make([]bool, len(s.Absent))
	for _, c := range s.Cliques {
		for k := 0; k < len(c.Members) && c.OfRows; k++ {
			marked[c.Members[k]] = true
		}
	}
	return marked
}

func (s *System) placeCliques() {
	if len(s.Cliques) == 0 {
		return
	}
	places, largest := make([]int32, len(s.Absent)), 0
	for k, i := range s.kept {
		places[i] = int32(s.J.Width + k)
	}
	for _, c := range s.Cliques {
		unknowns := c.Members
		if c.OfRows {
			unknowns = make([]int32, len(c.Members))
			for k, i := range c.Members {
				unknowns[k] = places[i]
			}
		}
		s.cliques.unknowns = append(s.cliques.unknowns, unknowns)
		s.cliques.entries += len(c.Values)
		largest = max(largest, len(unknowns))
	}
	s.cliques.diagonal = make([]float64, s.J.Width+len(s.kept))
	s.cliques.in, s.cliques.out = make([]float64, largest), make([]float64, largest)
}

// appendTriplets appends the places of the values.
func (c *cliques) appendTriplets(rows, columns []int32) (_, _ []int32) {
	for _, unknowns := range c.unknowns {
		for k, unknown := range unknowns {
			rows = append(rows, unknowns[k:]...)
			for range unknowns[k:] {
				columns = append(columns, unknown)
			}
		}
	}
	return rows, columns
}

// copyCliques writes their values to the triplets, and adds up their diagonals.
func (s *System) copyCliques(values []float64) {
	clear(s.cliques.diagonal)
	for k := range s.Cliques {
		c := &s.Cliques[k]
		kernel.Scale(values[:len(c.Values)], c.sign(), c.Values)
		values = values[len(c.Values):]
		for i, unknown := range s.cliques.unknowns[k] {
			s.cliques.diagonal[unknown] += c.Row(i)[0]
		}
	}
}

// diagonalAt returns that of the cliques at a place in a vector.
func (c *cliques) diagonalAt(at int) float64 {
	if c.diagonal == nil {
		return 0
	}
	return c.diagonal[at]
}

// addCliques adds their share of the matrix times v.
func (s *System) addCliques(product, v []float64) {
	for k := range s.Cliques {
		c, unknowns := &s.Cliques[k], s.cliques.unknowns[k]
		in, out := s.cliques.in[:len(unknowns)], s.cliques.out[:len(unknowns)]
		for i, unknown := range unknowns {
			in[i], out[i] = v[unknown], 0
		}
		for i, unknown := range unknowns {
			row := c.Row(i)
			product[unknown] += c.sign() * (out[i] + kernel.Dot(row, in[i:]))
			kernel.Axpy(in[i], row, out[i:])
		}
	}
}
