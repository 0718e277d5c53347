package atom

import (
	"context"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/ir"
)

// Kink is a jump in the slope.
type Kink struct{ At, Before, After float64 }

// stretch is a range of arguments, with the part of its change in slope that h″ does not explain.
type stretch struct{ lo, hi, unexplained float64 }

// FindKink looks for a kink that a curve does not declare, and returns nil if it finds none. It cuts
// each stretch with an unexplained change in slope into pieces, and follows the worst. That change
// fades where h′ is continuous, and stays the same at a kink.
func FindKink(ctx context.Context, curve *Curve, parameters []float64, density int) (*Kink, error) {
	// An odd number of pieces keeps a cut off a kink at 0, where a formula's slope is arbitrary.
	const pieces, relativeJump, steady = 15, 1e-4, 0.999
	t := slices.DeleteFunc(curve.arguments(density, parameters), func(t float64) bool { return t == 0 || curve.isEnd(t, parameters) })
	for i := range t {
		if moved := t[i] * (1 + math.Pi*1e-7); !curve.isOutside(moved, parameters) {
			t[i] = moved // off the round numbers at which kinks lie
		}
	}
	for k := range curve.Kinks {
		if at, gap := curve.kinkAt(k, parameters); gap > 0 {
			t = append(t, at-gap, at+gap)
		}
	}
	slices.Sort(t)
	t = slices.Compact(t)
	table, err := tabulateSlopes(ctx, curve, parameters, t)
	if err != nil {
		return nil, err
	}
	noise := slopeNoise(table)
	matters := func(s stretch, i int) bool {
		return s.unexplained > noise+relativeJump*min(math.Abs(table.Slope[i]), math.Abs(table.Slope[i+1]))
	}
	var suspects []stretch
	for i := range len(t) - 1 {
		declared := slices.ContainsFunc(curve.Kinks, func(at Position) bool { return t[i] <= at(parameters) && at(parameters) <= t[i+1] })
		if s := stretchOf(table, i); !declared && matters(s, i) {
			suspects = append(suspects, s)
		}
	}
	for len(suspects) > 0 {
		t = nil
		for _, s := range suspects {
			for k := range pieces {
				t = append(t, s.lo+(s.hi-s.lo)*float64(k)/pieces)
			}
			t = append(t, s.hi)
		}
		if table, err = tabulateSlopes(ctx, curve, parameters, t); err != nil {
			return nil, err
		}
		var next []stretch
		for n, s := range suspects {
			worst := n * (pieces + 1)
			for i := worst; i < n*(pieces+1)+pieces; i++ {
				if stretchOf(table, i).unexplained > stretchOf(table, worst).unexplained {
					worst = i
				}
			}
			switch piece := stretchOf(table, worst); {
			case !matters(piece, worst):
			case piece.hi-piece.lo > 1e-12*math.Abs(piece.hi)+1e-14:
				next = append(next, piece)
			case piece.unexplained > steady*s.unexplained:
				return kinkIn(table, worst), nil
			}
		}
		suspects = next
	}
	return nil, nil
}

func tabulateSlopes(ctx context.Context, curve *Curve, parameters, t []float64) (*ir.Batch, error) {
	batch := newTable(parameters, t)
	batch.Curvature = nil
	return batch, curve.Eval(ctx, batch, 0)
}

// stretchOf measures from argument i of a table to the next. An overflow explains anything.
func stretchOf(table *ir.Batch, i int) stretch {
	s := stretch{lo: table.T[i], hi: table.T[i+1]}
	explained := (s.hi - s.lo) * (table.Second[i] + table.Second[i+1]) / 2
	if rest := math.Abs(table.Slope[i+1] - table.Slope[i] - explained); rest < 1e150 {
		s.unexplained = rest
	}
	return s
}

// slopeNoise is a jump too small to count, as where a formula changes to an asymptote.
func slopeNoise(table *ir.Batch) float64 {
	const share, moderate = 1e-6, 10
	steepest := 0.0
	for i, t := range table.T {
		if slope := math.Abs(table.Slope[i]); math.Abs(t) <= moderate && slope > steepest {
			steepest = slope
		}
	}
	if steepest == 0 {
		return share
	}
	return share * min(steepest, 1)
}

func kinkIn(table *ir.Batch, i int) *Kink {
	kink := &Kink{At: (table.T[i] + table.T[i+1]) / 2, Before: table.Slope[i] + 0, After: table.Slope[i+1] + 0}
	if math.Abs(kink.At) < 1e-13 {
		kink.At = 0
	}
	return kink
}

func (c *Curve) isEnd(t float64, parameters []float64) bool {
	lo, hi := c.Ends(0, parameters)
	return t == lo || t == hi
}

func (c *Curve) isOutside(t float64, parameters []float64) bool {
	lo, hi := c.Ends(0, parameters)
	return !(lo <= t && t <= hi)
}

// arguments are those of an audit. They lie in the domain, gather near its ends and near the kinks,
// and keep differences from reaching across a kink.
func (c *Curve) arguments(density int, parameters []float64) []float64 {
	t := arguments(density, parameters)
	lo, hi := c.Ends(0, parameters)
	landmarks := []float64{lo, hi}
	for _, at := range c.Kinks {
		landmarks = append(landmarks, at(parameters))
	}
	for _, at := range landmarks {
		for k := -3 * density; k <= density && at != 0 && math.Abs(at) < None; k += 2 {
			distance := math.Abs(at) * math.Pow(10, float64(k)/float64(density))
			t = append(t, at-distance, at+distance)
		}
	}
	for k := 0; k <= 2*density && hi-lo < None; k++ {
		t = append(t, lo+(hi-lo)*float64(k)/float64(2*density))
	}
	return slices.DeleteFunc(t, func(t float64) bool {
		nearKink := slices.ContainsFunc(landmarks[2:], func(at float64) bool { return math.Abs(t-at) <= 2*differenceStep*math.Abs(t) })
		return nearKink || c.isOutside(t, parameters)
	})
}
