package curvature

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/internal/tree"
)

// nearness is the share of the size of its terms within which a constraint is said to bind. An
// interior point stays off a limit by the gap over the price, so it is wider than a usual tolerance.
const nearness = 1e-6

// leastShare is how large an entry counts at least, as a share of its variable's largest. Otherwise
// a constraint whose terms all vanish would never be seen to bind.
const leastShare = 1e-3

// surveyor measures the constraints at a point.
type surveyor struct {
	problem     *tree.Problem
	numbers     map[*tree.Link]int
	constrained []ir.Constraint
	// magnitudes holds those of the point that is being measured.
	magnitudes []float64
}

// standings is Model.Standings.
func (s surveyor) standings(x []float64) (standings []model.Standing, err error) {
	defer diagnose.Catch(&err)
	s.magnitudes = s.magnitudesOf(x)
	for _, constraint := range s.problem.Constraints {
		for links := constraint.Links; len(links) > 0; {
			first, entries := links[0], s.slacks(links[0], x)
			for links = links[1:]; len(links) > 0 && links[0].Extent() == first.Extent(); links = links[1:] {
				for i, other := range s.slacks(links[0], x) {
					if other.Broken() || !entries[i].Broken() && !entries[i].Binds && (other.Binds || other.Distance < entries[i].Distance) {
						entries[i] = other
					}
				}
			}
			standings = append(standings, standingOf(constraint, first, entries))
		}
	}
	return standings, nil
}

func standingOf(constraint *tree.Constraint, link *tree.Link, entries []model.Slack) model.Standing {
	counts := []float64{0, 0}
	for _, entry := range entries {
		if entry.Binds {
			counts[0]++
		} else if entry.Broken() {
			counts[1]++
		}
	}
	if link.Extent().Split.Sum(counts); link.Extent().Split != nil {
		entries = nil
	}
	return model.Standing{
		Name: constraint.Name, Text: constraint.Text, Shape: link.Shape, Down: link.Down.Labels(), Across: link.Across.Labels(),
		Binding: int(counts[0]), Broken: int(counts[1]), Entries: entries, Semidefinite: link.Order > 0,
	}
}

func (s surveyor) slacks(link *tree.Link, x []float64) []model.Slack {
	if link.Order > 0 {
		return s.matrixSlacks(link, x)
	}
	lesser, greater := valueAt(link.Lesser, x), valueAt(link.Greater, x)
	slacks, terms := make([]model.Slack, link.Extent().N), s.termSizes(link)
	for i := range slacks {
		a, b := lesser.At(i), greater.At(i)
		switch slacks[i].Distance = b - a; {
		case link.Absent.At(i) == 1:
			slacks[i].Distance = math.Inf(1)
			continue
		case a == b:
			slacks[i].Distance = 0
		case link.Equality:
			slacks[i].Distance = -math.Abs(b - a)
		}
		size := max(math.Abs(a)+math.Abs(b), terms.At(i))
		// A variable that rests on a bound is exactly there.
		slacks[i].Binds = a == b || link.Positions == nil && size < math.Inf(1) && math.Abs(b-a) <= nearness*size
	}
	return slacks
}

func (s surveyor) magnitudesOf(x []float64) []float64 {
	magnitudes := make([]float64, len(x))
	for _, v := range s.problem.Vars {
		entries := x[v.Offset:][:v.Length]
		least := leastShare * linear.Of(entries).Magnitude(nil)
		for i, entry := range entries {
			magnitudes[v.Offset+i] = max(math.Abs(entry), least)
		}
	}
	return magnitudes
}

// termSizes adds up the magnitudes of a link's affine terms, which may cancel within a side.
func (s surveyor) termSizes(link *tree.Link) linear.Vec {
	number, kept := s.numbers[link]
	if !kept {
		return linear.Vec{}
	}
	t := s.constrained[number].Node
	return linear.Of(t.Map.RowMassesOf(s.magnitudes)).Plus(mapped(t.Offset, math.Abs), nil)
}

// valueAt takes the limit from the right where the text has no value at 0, as s*f(t/s) has none.
func valueAt(t *tree.Node, x []float64) linear.Vec {
	values, err := t.ValueAt(x)
	if err == nil && !t.Split.All(!slices.ContainsFunc(values, func(value float64) bool { return value-value != 0 })) && !t.IsConstant() {
		values, err = t.ValueAt(offZero(x))
	}
	if err != nil {
		diagnose.Raise(err)
	}
	return broadcast(linear.Vec{Scale: 1, Values: values}, t.Extent)
}

func offZero(x []float64) []float64 {
	const tiny = 1e-100
	moved := slices.Clone(x)
	for j, entry := range x {
		if entry == 0 {
			moved[j] = tiny
		}
	}
	return moved
}
