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
func (p pricer) duals(constraints [][]float64, bounds []float64) map[string][]float64 {
	duals, claimed := map[string][]float64{}, map[int]bool{}
	for _, constraint := range p.problem.Constraints {
		if constraint.Name == "" {
			continue
		}
		prices := make([]float64, constraint.Links[0].Size())
		for _, link := range constraint.Links {
			var multipliers []float64
			if number, kept := p.numbers[link]; kept {
				multipliers = constraints[number]
			} else if bounds != nil {
				multipliers = p.share(link, bounds, claimed)
			}
			factor := -p.sign
			if link.ByLesser {
				factor = p.sign
			}
			for i, u := range multipliers {
				prices[i] += factor * u
			}
		}
		duals[constraint.Name] = prices
	}
	return duals
}

// entries is Model.Entries. The positions of split rows count from the first of all processes.
func (p pricer) entries(constraints [][]float64, bounds []float64, namedOnly bool) map[string][]int {
	entries, claimed := map[string][]int{}, map[int]bool{}
	for _, constraint := range p.problem.Constraints {
		if constraint.Name == "" && namedOnly {
			continue
		}
		key := cmp.Or(constraint.Name, constraint.Text)
		for _, link := range constraint.Links {
			var multipliers []float64
			if number, kept := p.numbers[link]; kept {
				multipliers = ofAllProcesses(constraints[number], link.Extent())
			} else if bounds != nil {
				multipliers = p.share(link, bounds, claimed)
			}
			for i, u := range multipliers {
				if u != 0 {
					entries[key] = append(entries[key], i+1)
				}
			}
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

// share returns the multipliers of a bound: those of its variables, where it is the tightest
// on the side that binds. Of equal bounds, the first with a name claims the multiplier.
func (p pricer) share(link *tree.Link, bounds []float64, claimed map[int]bool) []float64 {
	below, above := link.Sides()
	multipliers := make([]float64, len(link.Positions))
	for i, j := range link.Positions {
		u, limit, hinge := bounds[j], link.Limit.At(i), p.problem.Bounds.Hinges[j]
		if binds := u < 0 && below && limit == hinge.Lower || u > 0 && above && limit == hinge.Upper; !binds || claimed[j] {
			continue
		}
		// The solver's multiplier is that of x − limit.
		if claimed[j], multipliers[i] = true, u; link.Lesser.IsConstant() {
			multipliers[i] = -u
		}
	}
	return multipliers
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
