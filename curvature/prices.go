package curvature

import (
	"cmp"
	"slices"

	"github.com/local-curvature/lcdc/internal/linear"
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
		for i, u := range ofAllProcesses(constraints[number], link.Extent()) {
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
		visit(i, u)
	}
}

// entries is Model.Entries. The positions of split rows count from the first of all processes.
func (p pricer) entries(constraints [][]float64, bounds []float64, namedOnly bool) map[string][]int {
	entries, unclaimed := map[string][]int{}, slices.Clone(bounds)
	for _, constraint := range p.problem.Constraints {
		if constraint.Name == "" && namedOnly {
			continue
		}
		key := cmp.Or(constraint.Name, constraint.Text)
		for _, link := range constraint.Links {
			p.eachMultiplier(link, constraints, unclaimed, func(i int, u float64) {
				if u != 0 {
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
	p.eachBindingBound(x, func(_ string, _, j int) { binding[j]++ })
	ties := map[string][]int{}
	p.eachBindingBound(x, func(name string, position, j int) {
		if name != "" && binding[j] > 1 {
			ties[name] = append(ties[name], position)
		}
	})
	return ties
}

// eachBindingBound visits the entries of the bounds on which a variable j lies. An equation counts once.
func (p pricer) eachBindingBound(x []float64, visit func(name string, position, j int)) {
	for _, constraint := range p.problem.Constraints {
		for _, link := range constraint.Links {
			if _, kept := p.numbers[link]; kept {
				continue
			}
			for i, j := range link.Positions {
				if x[j] == link.Limit.At(i) {
					visit(constraint.Name, i+1, j)
				}
			}
		}
	}
}
