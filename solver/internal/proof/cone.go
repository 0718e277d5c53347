package proof

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// addConeRooms gives each multiplier (−σ, u) three ways to change within its cone, whose rooms
// differ widely where the slack σ − ‖u‖ is small. It may stretch by half, which leaves half of the
// slack. Of that, one half lets it move in any direction, and the other lets u turn.
func (a *attempt) addConeRooms(cones model.Cones) {
	u := linear.Of(a.Multipliers[cones.Tail])
	squares := cones.Groups.Sum(u.Times(u, nil).Values, nil)
	moves, turns := linear.Make(len(squares)), linear.Make(len(squares))
	for group, square := range squares {
		slack := -a.Multipliers[cones.Head][group] - math.Sqrt(square)*(1+16*linear.Unit)
		// A change δ at a right angle to u/2 lengthens it by at most ‖δ‖²/‖u‖.
		moves[group], turns[group] = slack/4/math.Sqrt2, math.Sqrt(slack/4*math.Sqrt(square))
	}
	a.rooms[cones.Head].Width, a.rooms[cones.Tail].Width = linear.Of(moves), cones.Groups.Spread(linear.Of(moves), nil)
	a.rooms = append(a.rooms, a.turning(cones, squares, turns), a.stretching(cones))
}

// turning meets only the part of the tail that is not along u.
func (a *attempt) turning(cones model.Cones, squares, widths []float64) model.Room {
	u, tail := a.Multipliers[cones.Tail], a.Rows[cones.Tail]
	along, offsets := cones.Groups.Dot(u, tail.T, nil), linear.Make(len(u))
	for i, t := range tail.T {
		group := cones.Groups.At(i)
		part := along[group] / max(squares[group], math.SmallestNonzeroFloat64) * u[i]
		offsets[i] = math.Abs(t-part) + 2*linear.Unit*math.Abs(part) + tail.Error[i]
	}
	return model.Room{
		Map: tail.Jacobian, Width: cones.Groups.Spread(linear.Of(widths), nil), Curvature: model.Unlimited, Offset: linear.Of(offsets),
		Groups: cones.Groups, Lean: u,
	}
}

// stretching is the room of the row uᵀt − σ·s, which is nearly 0.
func (a *attempt) stretching(cones model.Cones) model.Room {
	minusSigma, u, head, tail := a.Multipliers[cones.Head], a.Multipliers[cones.Tail], a.Rows[cones.Head], a.Rows[cones.Tail]
	doubts := linear.Make(len(u))
	for i, t := range tail.T {
		doubts[i] = math.Abs(u[i]) * (tail.Error[i] + 4*linear.Unit*math.Abs(t))
	}
	offsets, doubts := cones.Groups.Sum(linear.Of(u).Times(linear.Of(tail.T), nil).Values, nil), cones.Groups.Sum(doubts, nil)
	for group, s := range head.T {
		offsets[group] = math.Abs(offsets[group]+minusSigma[group]*s) + doubts[group] - minusSigma[group]*(head.Error[group]+4*linear.Unit*math.Abs(s))
	}
	rows, scale := linear.Adder{Map: linear.Map{Extent: head.Jacobian.Extent}}, linear.Of(minusSigma)
	if rows.Extent == linear.Single {
		scale = linear.Uniform(minusSigma[0])
	}
	rows.Add(scale, head.Jacobian)
	rows.Add(linear.One, tail.Jacobian.Aggregate(cones.Groups, linear.Of(u), nil))
	return model.Room{Map: &rows.Map, Width: linear.Uniform(0.5), Curvature: model.Unlimited, Offset: linear.Of(offsets), Nested: true}
}

// changing returns weights that are positive for the program's rows whose multipliers may change.
func (a *attempt) changing(w weighting) [][]float64 {
	weights := slices.Clone(w.weights)
	for _, cones := range a.Program().Cones {
		for _, k := range []int{cones.Head, cones.Tail} {
			weights[k] = slices.Repeat([]float64{1}, len(weights[k]))
		}
	}
	return weights
}
