package interior

import (
	"math"
	"slices"
	"sort"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/conic"
	"github.com/local-curvature/lcdc/solver/internal/run"
)

// conflict holds multipliers that are not 0 where an entry takes part.
type conflict struct {
	constraints [][]float64
	bounds      []float64
	domain      bool
}

// names lists the parts of the conflict, for a note.
func (c *conflict) names(r *run.Run) (names []string) {
	name := func(involved bool, text string) {
		if !r.Split.All(!involved) && !slices.Contains(names, text) {
			names = append(names, text)
		}
	}
	for k, u := range c.constraints {
		name(kernel.AbsSum(u) > 0, r.Constraints[k])
	}
	name(c.domain, "the domain of a function")
	for _, v := range r.Variables {
		name(kernel.AbsSum(c.bounds[v.Offset:][:v.Length]) > 0, "the bounds on "+v.Name)
	}
	return names
}

// A multiplier is noise below this share of its kink's weight, and of the other terms in its columns.
const visible = 1e-6

// conflict reads one from the optimal face of a search for the least violation, whose kinks have the
// weights. It also reports whether the multipliers of its members cancel, as Farkas's lemma asks.
func (f *finisher) conflict(weights [][]float64) (c *conflict, isBalanced bool) {
	z, u := f.here, f.priced.u
	c = &conflict{bounds: f.run.BoundMultipliers}
	for _, of := range weights {
		c.constraints = append(c.constraints, make([]float64, len(of)))
	}
	eachKink := func(visit func(row, constraint, entry int)) {
		for k, rows := range z.Source.Rows {
			for i := 0; i < rows.N && rows.Role == model.Kink; i++ {
				visit(z.Places[k]+i, rows.Of, i)
			}
		}
	}
	members := newSupport(z.Programme, u)
	eachKink(func(row, constraint, entry int) {
		if math.Abs(u[row]) > visible*weights[constraint][entry] {
			members.add(row)
		}
	})
	members.close()
	eachKink(func(row, constraint, entry int) {
		if members.has[row] {
			c.constraints[constraint][entry] = u[row]
		}
	})
	restored, _ := f.original(f.priced.x, u, true) // the presolve may have made a domain a bound
	for k, rows := range z.Source.Rows {
		c.domain = c.domain || rows.Role == model.Domain && kernel.AbsSum(restored[z.Places[k]:][:rows.N]) > 0
	}
	return c, len(z.Blocks) > 0 || !f.functions.isLinear() || members.isBalanced(f.system.Scale)
}

// support is a set of rows whose multipliers act together.
type support struct {
	*conic.Programme
	u   []float64
	has []bool
	// largest holds the largest term u·a of a member in each column, and reached lists the columns that have one.
	largest []float64
	reached []int32
}

func newSupport(p *conic.Programme, u []float64) *support {
	return &support{Programme: p, u: u, has: make([]bool, p.Rows()), largest: linear.Make(p.Dim)}
}

// add takes in a row, or its whole cone.
func (s *support) add(row int) {
	first, end := row, row+1
	if s.InCone[row] {
		cone := s.Cones[sort.Search(len(s.Cones), func(k int) bool { return s.Cones[k].End > row })]
		first, end = cone.First, cone.End
	}
	for i := first; i < end; i++ {
		s.has[i] = true
		columns, values := s.A.Row(i)
		for k, j := range columns {
			if term := math.Abs(s.u[i] * values[k]); term > s.largest[j] && !s.IsFixed(int(j)) {
				if s.largest[j] == 0 {
					s.reached = append(s.reached, j)
				}
				s.largest[j] = term
			}
		}
	}
}

// close adds the rows that help to cancel a member's term, however small their own multipliers are.
func (s *support) close() {
	byColumns := s.A.Transposed(s.Rows())
	for next := 0; next < len(s.reached); next++ {
		j := s.reached[next]
		rows, values := byColumns.Row(int(j))
		for k, i := range rows {
			if !s.has[i] && math.Abs(s.u[i]*values[k]) > visible*s.largest[j] {
				s.add(int(i))
			}
		}
	}
}

// isBalanced reports whether there are members, and their terms cancel, in the units of the variables' scales.
func (s *support) isBalanced(scale []float64) bool {
	const share = 1e-3
	sums, left, whole := slices.Clone(s.Cost), 0.0, 0.0
	s.A.AddMulT(sums, s.u)
	for _, j := range s.reached {
		unit := math.Sqrt(scale[j])
		left, whole = left+math.Abs(sums[j])/unit, whole+s.largest[j]/unit
	}
	return left <= share*whole && slices.Contains(s.has, true)
}
