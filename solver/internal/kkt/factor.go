package kkt

import (
	"math"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/sparse"
)

const (
	// mostWork is the most multiply-adds for which a factor is preferred to conjugate gradients, and
	// mostEntries bounds its memory.
	mostWork, mostEntries = 1e11, 1 << 27
	// inexactStep is the share of the residual that conjugate gradients may leave.
	inexactStep = 3e-2
	// pivotNoise is the share of a diagonal entry that its rounding may hide.
	pivotNoise = 4e-15
	// leftOutWeight is the 1/D of a row that is left out, which a Clique may still couple to others.
	leftOutWeight = 1e-150
)

// factor is the sparse LDLᵀ. Its unknowns are x, the kept rows, and those that the assembly of H adds.
type factor struct {
	*sparse.Factor
	tooLarge bool
	assembly form.Assembly
	// The triplets of the kept rows come first, and then those of the Cliques.
	rows, columns   []int32
	values          []float64
	diagonal, least []float64
	negative        []bool
	// added is the regularisation of each variable.
	added []float64
	stop  func() bool
}

// Analyse finds the order of elimination for a Hessian ahead of the first Factor, if there are no Blocks.
func (s *System) Analyse(hessian form.Form) {
	s.Form = hessian
	s.factor.tooLarge = !s.assemble()
}

// factorise reports whether the factor is small enough. It raises the regularisation while rounding loses pivots.
func (s *System) factorise() bool {
	const mostTries = 5
	s.regularisation.relax()
	for range mostTries {
		s.weigh()
		if !s.assemble() {
			s.factor.tooLarge = true
			return false
		}
		if s.compute() == 0 || s.Definite || !s.regularisation.raise() {
			break
		}
	}
	return true
}

// assemble writes the triplets, and analyses them if their pattern is new.
func (s *System) assemble() bool {
	f, written := &s.factor, len(s.rows.Values)+s.cliques.entries
	if f.Factor != nil && s.Unchanged && len(s.Blocks) == 0 {
		s.copyWritten()
		return true
	}
	a, h := &f.assembly, s.withBlocks()
	a.Reset(s.On, false)
	if f.Factor == nil {
		a.Foresee(h, len(s.kept), written)
	}
	for _, term := range h.Terms {
		a.Add(term)
	}
	if !a.Finish() {
		return false
	}
	unknowns := s.unknownOf(int32(len(a.Diagonal)))
	same := f.Factor != nil && len(f.rows) == written+len(a.Rows) && len(f.diagonal) == int(unknowns)
	for k := 0; same && k < len(a.Rows); k++ {
		same = f.rows[written+k] == s.unknownOf(a.Rows[k]) && f.columns[written+k] == s.unknownOf(a.Columns[k])
	}
	if !same && !s.analyse(int(unknowns)) {
		return false
	}
	s.copyWritten()
	copy(f.values[written:], a.Values)
	return true
}

func (s *System) copyWritten() {
	written := copy(s.factor.values, s.rows.Values)
	s.copyCliques(s.factor.values[written:])
}

// unknownOf converts an unknown of the assembly.
func (s *System) unknownOf(k int32) int32 {
	if members := s.On.Members; int(k) < len(members) {
		return int32(members[k])
	}
	return k + int32(s.J.Width+len(s.kept)-len(s.On.Members))
}

func (s *System) analyse(unknowns int) bool {
	f, a := &s.factor, &s.factor.assembly
	count := len(s.rows.Values) + s.cliques.entries + len(a.Values)
	memory.Claim((4 + 4) * count)
	f.rows, f.columns, f.values = make([]int32, 0, count), append(make([]int32, 0, count), s.rows.Columns...), linear.Make(count)
	for k := range s.kept {
		for range s.rows.Starts[k+1] - s.rows.Starts[k] {
			f.rows = append(f.rows, int32(s.J.Width+k))
		}
	}
	f.rows, f.columns = s.cliques.appendTriplets(f.rows, f.columns)
	for k, row := range a.Rows {
		f.rows, f.columns = append(f.rows, s.unknownOf(row)), append(f.columns, s.unknownOf(a.Columns[k]))
	}
	f.diagonal, f.least, f.negative, f.added = linear.Make(unknowns), linear.Make(unknowns), make([]bool, unknowns), linear.Make(s.J.Width)
	entries, work := mostEntries, mostWork
	if len(s.Cliques) > 0 {
		entries, work = math.MaxInt32, math.Inf(1)
	}
	pattern := sparse.Analyse(unknowns, f.rows, f.columns, entries)
	s.On.Watch.Check()
	if pattern == nil || pattern.Work() > work {
		return false
	}
	f.Factor, f.stop = pattern.NewFactor(), s.On.Watch.Pending
	return true
}

// compute factors the regularised matrix, and counts the pivots that rounding has brought below their
// least possible size. Those are dropped, so that their unknowns do not move. The members of Cliques get no
// more regularisation than covers their rounding, so their pivots do not count.
func (s *System) compute() (lost int) {
	f, n := &s.factor, s.J.Width
	copy(f.diagonal, s.diagonal)
	for k, entry := range f.assembly.Diagonal {
		if at := s.unknownOf(int32(k)); int(at) < n {
			f.diagonal[at] += entry
		} else {
			f.diagonal[at], f.negative[at], f.least[at] = entry, f.assembly.Negative[k], pivotNoise*math.Abs(entry)
		}
	}
	stiffness := f.added
	copy(stiffness, f.diagonal)
	for k := range s.kept {
		weight, first := s.weights[n+k], s.rows.Starts[k]
		columns, values := s.rows.Row(k)
		ofCliques := s.cliques.diagonalAt(n + k)
		coupling := weight / (1 + weight*ofCliques)
		for q, j := range columns {
			stiffness[j] += coupling * values[q] * values[q]
		}
		if weight == 0 {
			clear(f.values[first:][:len(values)])
			weight = leftOutWeight
		}
		d := 1 / weight
		if ofCliques > 0 {
			d = min(s.d[n+k], 1/leftOutWeight) + pivotNoise*ofCliques
		}
		f.diagonal[n+k], f.negative[n+k], f.least[n+k] = -d, true, d/2
	}
	for j := range n {
		hidden := pivotNoise * f.diagonal[j]
		if s.Definite {
			hidden = 4 * pivotNoise * stiffness[j]
		}
		f.added[j] = s.regularisation.shares[ofVariables]*s.unitOf(j, stiffness[j]) + hidden
		if ofCliques := s.cliques.diagonalAt(j); ofCliques > 0 {
			f.added[j] = pivotNoise * (f.diagonal[j] + ofCliques)
		}
		f.diagonal[j], f.least[j] = f.diagonal[j]+f.added[j], f.added[j]/2
	}
	replaced, _ := f.Compute(f.values, f.diagonal, sparse.Pivots{Negative: f.negative, Least: f.least, Stop: f.stop})
	s.On.Watch.Check()
	for _, at := range replaced {
		if at >= n+len(s.kept) || s.cliques.diagonalAt(at) == 0 {
			lost++
		}
	}
	return lost
}
