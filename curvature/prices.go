package curvature

import (
	"cmp"
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/spectral"
	"github.com/local-curvature/lcdc/internal/tree"
)

// pricer turns a solver's multipliers into the derivatives of the user's optimal objective.
type pricer struct {
	problem *tree.Problem
	// numbers gives the index of a link among the model's constraints.
	numbers map[*tree.Link]int
	sign    float64
}

// duals is Model.Duals. With the Lagrangian F + u·(Lesser − Greater), the optimal F has the
// derivative u by Lesser, and −u by Greater. At most one end of a chain binds, so its links add up.
func (p pricer) duals(duals map[string][]float64, constraints [][]float64, bounds []float64) {
	for _, constraint := range p.problem.Constraints {
		if constraint.Name == "" {
			continue
		}
		prices := duals[constraint.Name]
		if prices == nil {
			prices = make([]float64, constraint.Links[0].Size())
			duals[constraint.Name] = prices
		}
		clear(prices)
		for _, link := range constraint.Links {
			factor := -p.sign
			if link.ByLesser {
				factor = p.sign
			}
			p.eachMultiplier(link, constraints, bounds, func(i int, u float64) { prices[i] += factor * u })
		}
	}
}

// eachMultiplier visits those of a link. A bound has the multipliers of its variables where it is the
// tightest on the side that binds. It takes them out of bounds, so that of equal bounds the first has them.
func (p pricer) eachMultiplier(link *tree.Link, constraints [][]float64, bounds []float64, visit func(i int, u float64)) {
	if number, kept := p.numbers[link]; kept {
		multipliers := ofAllProcesses(constraints[number], link.Extent())
		if link.Order > 0 {
			multipliers = spectral.Unfolded(multipliers)
		}
		for i, u := range multipliers {
			visit(i, u)
		}
		return
	}
	below, above := link.Sides()
	for i := 0; i < len(link.Positions) && bounds != nil; i++ {
		j := link.Positions[i]
		u, limit, hinge := bounds[j], link.Limit.At(i), &p.problem.Bounds.Hinges[j]
		if binds := u < 0 && below && limit == hinge.Lower || u > 0 && above && limit == hinge.Upper; !binds {
			continue
		}
		if link.Lesser.IsConstant() { // the solver's multiplier is that of x − limit
			u = -u
		}
		bounds[j] = 0
		if mirror := mirrorImage(link, i); mirror != i {
			u /= 2
			visit(mirror, u)
		}
		visit(i, u)
	}
}

// mirrorImage returns the entry across the diagonal of a bound on a symmetric variable, if it
// says the same, and otherwise i. The two share one price.
func mirrorImage(link *tree.Link, i int) int {
	n := link.Shape.Cols
	if link.Shape.Rows != n {
		return i
	}
	if mirror := i%n*n + i/n; link.Positions[mirror] == link.Positions[i] && link.Limit.At(mirror) == link.Limit.At(i) {
		return mirror
	}
	return i
}

// entries is Model.Entries. The positions of split rows count from the first of all processes. The
// entries of a matrix inequality take part together.
func (p pricer) entries(constraints [][]float64, bounds []float64, namedOnly bool) map[string][]int {
	entries, unclaimed := map[string][]int{}, slices.Clone(bounds)
	for _, constraint := range p.problem.Constraints {
		if constraint.Name == "" && namedOnly {
			continue
		}
		key := cmp.Or(constraint.Name, constraint.Text)
		for _, link := range constraint.Links {
			number, kept := p.numbers[link]
			together := kept && link.Order > 0 && kernel.AbsSum(constraints[number]) > 0
			p.eachMultiplier(link, constraints, unclaimed, func(i int, u float64) {
				if u != 0 || together {
					entries[key] = append(entries[key], i+1)
				}
			})
		}
	}
	for key, positions := range entries {
		slices.Sort(positions)
		entries[key] = slices.Compact(positions)
	}
	return entries
}

func ofAllProcesses(own []float64, extent linear.Extent) []float64 {
	if extent.Split == nil {
		return own
	}
	all := make([]float64, extent.Total())
	first, _ := extent.Split.Range()
	copy(all[first:], own)
	extent.Split.Sum(all)
	return all
}

// ties is Model.Ties.
func (p pricer) ties(x []float64) map[string][]int {
	binding := map[int]int{}
	p.eachBindingBound(x, func(_ string, link *tree.Link, i int) {
		if mirrorImage(link, i) >= i {
			binding[link.Positions[i]]++
		}
	})
	ties := map[string][]int{}
	p.eachBindingBound(x, func(name string, link *tree.Link, i int) {
		if name != "" && binding[link.Positions[i]] > 1 {
			ties[name] = append(ties[name], i+1)
		}
	})
	return ties
}

// eachBindingBound visits the entries of the bounds on which a variable lies. An equation counts once.
func (p pricer) eachBindingBound(x []float64, visit func(name string, link *tree.Link, i int)) {
	for _, constraint := range p.problem.Constraints {
		for _, link := range constraint.Links {
			if _, kept := p.numbers[link]; kept {
				continue
			}
			for i, j := range link.Positions {
				if x[j] == link.Limit.At(i) {
					visit(constraint.Name, link, i)
				}
			}
		}
	}
}
