package dsl

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// checkRooms tests what a proof rests on: the tangent stays below the function when its slopes
// change within their rooms, in the way that raises it most at another point.
func (t trial) checkRooms() {
	for kind := range 30 {
		y, x := t.pair(kind)
		from := t.at(y, model.Need{Smoothing: []float64{1, 1e-3}[kind%2], Budget: []float64{1, 1e-2, 1e-4}[t.random.IntN(3)]})
		to := t.at(x, model.Need{})
		if from == nil || to == nil {
			continue
		}
		d := floats.SubTo(x, x, y)
		slope := floats.Dot(from.Gradient, d)
		bound := from.Value + slope + bend(from.Curvature, d)/2
		for _, room := range from.Rooms {
			bound += largestGain(room, d)
		}
		if !(bound <= to.Value+1e-10*(math.Abs(to.Value)+math.Abs(from.Value)+math.Abs(slope))+1e-12) {
			t.errorf("the rooms at %v give the bound %g, but the value at %v is %g", y, bound, to.X, to.Value)
			return
		}
	}
}

// largestGain tries changes δ along one line, up to Σ(δ/Width)² = 1.
func largestGain(room model.Room, d []float64) (largest float64) {
	moves, weights := make([]float64, room.Map.N), make([]float64, room.Map.N)
	room.Map.Apply(moves, d, linear.Vec{}, nil)
	for i := range weights {
		if width := room.Width.At(i); width > 1e-50 { // so that nothing underflows
			weights[i] = width * width
		}
	}
	var means []float64
	if room.Groups != nil {
		means = room.Groups.Dot(weights, moves, nil)
		floats.Div(means, room.Groups.Sum(weights, nil))
	}
	var length, gain, cost float64
	for i, move := range moves {
		if means != nil {
			move -= means[room.Groups.At(i)]
		}
		if change := weights[i] * move; weights[i] > 0 {
			length, gain, cost = length+change*move, gain+change*move-math.Abs(change)*room.Offset.At(i), cost+change*change/room.Curvature.At(i)/2
		}
	}
	for share := 1 / math.Sqrt(length); length > 0 && share*math.Sqrt(length) > 1e-3; share /= 2 {
		largest = max(largest, share*gain-share*share*cost)
	}
	return largest
}
