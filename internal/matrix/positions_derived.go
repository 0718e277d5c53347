package matrix

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/memory"
)

// These make positions from others, and keep strides as strides where they can.

// Filled repeats a chosen position in each hole, or has 0 throughout if there is none.
func (p *Positions) Filled() *Positions {
	if p.filled == 0 {
		return Table(0, Steps(p.count, 0))
	}
	axes := slices.Clone(p.axes)
	for k, a := range axes {
		if axes[k].clamped = a.list == nil; a.list == nil {
			continue
		}
		axes[k].list = slices.Clone(a.list)
		filler := slices.Max(a.list)
		for i, jump := range a.list {
			if jump == Nowhere {
				axes[k].list[i] = filler
			}
		}
	}
	return Table(p.from, axes...)
}

// Runs reads each position as the number of a run of the given length, and chooses its entries.
func (p *Positions) Runs(length int) *Positions {
	axes := slices.Clone(p.axes)
	for k := range axes {
		axes[k].stride *= length
	}
	return Table(p.from*length, append(axes, Steps(length, 1))...)
}

// Among returns those of p that outer chooses.
func (p *Positions) Among(outer *Positions) *Positions {
	if strided := p.amongStrides(outer); strided != nil {
		return strided
	}
	list := memory.Repeat[int32](Nowhere, outer.count)
	outer.Each(func(i, position int) { list[i] = int32(p.At(position)) })
	return Listed(list)
}

// digit is one axis of a table, read as a digit of the numbers of its positions.
type digit struct {
	Axis
	// weight is what a step along the axis adds to the number.
	weight int
	// first and last are the least and greatest values that are chosen, and movers the axes that choose.
	first, last int
	movers      []int
}

// amongStrides is Among where each axis of outer moves along one axis of p, with no carry into the
// next. Otherwise it returns nil.
func (p *Positions) amongStrides(outer *Positions) *Positions {
	if p.IsStretch() {
		return Table(p.from+outer.from, outer.axes...)
	}
	isListed := func(a Axis) bool { return a.list != nil }
	if outer.filled == 0 || slices.ContainsFunc(p.axes, isListed) || slices.ContainsFunc(outer.axes, isListed) {
		return nil
	}
	digits, weight := make([]digit, len(p.axes)), p.count
	for k, a := range p.axes {
		weight /= a.n
		first := outer.from / weight % a.n
		digits[k] = digit{Axis: a, weight: weight, first: first, last: first}
	}
	axes, from := alongDigits(outer.axes, digits), p.from
	if axes == nil {
		return nil
	}
	for _, d := range digits {
		switch {
		case !d.clamped && (d.last < d.lo || d.first >= d.hi):
			return Table(0, Steps(0, 0).Within(0, outer.count))
		case (d.first < d.lo || d.last >= d.hi) && !d.narrow(axes):
			return nil
		}
		from += (d.first - d.lo) * d.stride
		for _, k := range d.movers {
			axes[k].stride *= d.stride
		}
	}
	return Table(from, axes...)
}

// alongDigits splits the axes so that each moves one digit, and counts their strides in its steps.
// It notes the moves in the digits, and returns nil if one carries.
func alongDigits(whole []Axis, digits []digit) []Axis {
	axes, waiting := []Axis{}, slices.Clone(whole)
	for len(waiting) > 0 {
		a := waiting[0]
		if waiting = waiting[1:]; a.hi-a.lo == 1 || a.stride == 0 {
			a.stride = 0
			axes = append(axes, a)
			continue
		}
		d := &digits[slices.IndexFunc(digits, func(d digit) bool { return d.weight <= a.stride })]
		step := a.stride / d.weight
		turn, last := d.n/step, d.last+step*(a.hi-a.lo-1)
		switch {
		case a.stride%d.weight != 0:
			return nil
		case last < d.n:
			a.stride, d.last, d.movers = step, last, append(d.movers, len(axes))
			axes = append(axes, a)
		case d.last < step && d.n%step == 0 && turn > 1 && a.n%turn+a.lo%turn+a.hi%turn == 0 && !a.clamped:
			// The axis makes whole turns of the digit, which another axis counts.
			turns := Axis{n: a.n / turn, lo: a.lo / turn, hi: a.hi / turn, stride: a.stride * turn}
			waiting = append([]Axis{turns, Steps(turn, a.stride)}, waiting...)
		default:
			return nil
		}
	}
	return axes
}

// narrow hands the holes of a digit to the one axis that moves it, if there is one.
func (d *digit) narrow(axes []Axis) bool {
	if d.clamped || len(d.movers) != 1 || axes[d.movers[0]].clamped {
		return false
	}
	a := &axes[d.movers[0]]
	stepsTo := func(value int) int { return min((max(value-d.first, 0)+a.stride-1)/a.stride, a.hi-a.lo) }
	skipped := stepsTo(d.lo)
	a.lo, a.hi, d.first = a.lo+skipped, a.lo+stepsTo(d.hi), d.first+skipped*a.stride
	return true
}
