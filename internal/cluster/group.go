// Package cluster combines partial results across the processes that share a problem's rows.
package cluster

// Group is a set of processes that make the same calls in the same order.
// Every process receives the same bits. A call that the others do not match raises ErrDrift.
type Group interface {
	Rank() int
	Size() int
	// Sum replaces v by its elementwise sum over the group.
	Sum(v []float64)
	// Max replaces v by its elementwise maximum over the group.
	Max(v []float64)
	// Gather returns every process's message, by rank. Lengths may differ.
	Gather(message []byte) [][]byte
}

// Split says which of a data set's rows this process holds. A nil *Split means all of
// them, and its methods then do nothing.
type Split struct {
	Group Group
	// Starts[r] is the first row of rank r; its last entry is the number of rows.
	Starts []int
}

// Range returns the rows [lo, hi) of this process.
func (s *Split) Range() (lo, hi int) {
	rank := s.Group.Rank()
	return s.Starts[rank], s.Starts[rank+1]
}

// Total returns the number of rows in all processes, given the number here.
func (s *Split) Total(local int) int {
	if s == nil {
		return local
	}
	return s.Starts[len(s.Starts)-1]
}

// Sum adds partial sums across the group, in place.
func (s *Split) Sum(v []float64) {
	if s != nil {
		s.Group.Sum(v)
	}
}

// Max takes maxima across the group, in place.
func (s *Split) Max(v []float64) {
	if s != nil {
		s.Group.Max(v)
	}
}

// SumOf returns the sum of v over the group.
func (s *Split) SumOf(v float64) float64 {
	if s == nil {
		return v
	}
	all := []float64{v}
	s.Group.Sum(all)
	return all[0]
}

// MaxOf returns the largest v in the group.
func (s *Split) MaxOf(v float64) float64 {
	if s == nil {
		return v
	}
	all := []float64{v}
	s.Group.Max(all)
	return all[0]
}

// All reports whether the condition holds in every process.
func (s *Split) All(holds bool) bool {
	if holds {
		return s.MaxOf(0) == 0
	}
	return s.MaxOf(1) == 0
}
