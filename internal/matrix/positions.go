package matrix

import (
	"cmp"
	"slices"

	"github.com/local-curvature/lcdc/internal/lazy"
	"github.com/local-curvature/lcdc/internal/memory"
)

// Nowhere stands, among positions, for an entry or a row of zeros.
const Nowhere = -1

// Axis is one index of a table of positions. Of its n values, those in [lo, hi) move the position
// by stride each, or by stride times their entry of list. The others lead Nowhere.
type Axis struct {
	n, lo, hi, stride int
	list              []int32
	// clamped makes the others stand for the nearest in [lo, hi).
	clamped bool
}

// Steps is an axis of n values, a stride apart.
func Steps(n, stride int) Axis { return Axis{n: n, hi: n, stride: stride} }

// Jumps is an axis whose values are the listed multiples of a stride, or Nowhere.
func Jumps(list []int32, stride int) Axis {
	return Axis{n: len(list), hi: len(list), stride: stride, list: list}
}

// Within pads an axis of Steps to n values, of which its own start at lo.
func (a Axis) Within(lo, n int) Axis { return Axis{n: n, lo: lo, hi: lo + a.n, stride: a.stride} }

func (a Axis) isFull() bool { return a.hi-a.lo == a.n }

// offset returns what value k adds to the position, or Nowhere.
func (a *Axis) offset(k int) int {
	switch {
	case a.clamped:
		return (min(max(k, a.lo), a.hi-1) - a.lo) * a.stride
	case k < a.lo || k >= a.hi || a.list != nil && a.list[k] == Nowhere:
		return Nowhere
	case a.list != nil:
		return int(a.list[k]) * a.stride
	}
	return (k - a.lo) * a.stride
}

// Positions chooses entries of a vector, counted from 0. It is a table, read with the last axis
// fastest, so that a slice, a transposition or a stack takes no memory for each entry.
type Positions struct {
	from int
	axes []Axis
	// count is that of all positions, and filled that of those other than Nowhere.
	count, filled int
	list          func() []int32
}

// Table has the position from + Σ axesₖ for each combination of their values.
func Table(from int, axes ...Axis) *Positions {
	p := &Positions{from: from, count: 1, filled: 1}
	for _, a := range axes {
		if IsRange(a.list) {
			p.from, a.list = p.from+int(a.list[0])*a.stride, nil
		}
		filled := a.hi - a.lo
		for _, jump := range a.list {
			if jump == Nowhere {
				filled--
			}
		}
		if a.clamped = a.clamped && filled > 0 && !a.isFull(); a.clamped {
			if filled == 1 {
				a = Steps(a.n, 0)
			}
			filled = a.n
		}
		p.count, p.filled = p.count*a.n, p.filled*filled
		p.push(a)
	}
	p.list = lazy.Value(p.written)
	return p
}

// push drops an axis of one value, and joins one that continues the axis before it.
func (p *Positions) push(a Axis) {
	plain, last := a.list == nil && a.isFull(), len(p.axes)-1
	if plain && a.n == 1 {
		return
	}
	if plain && last >= 0 {
		if outer := p.axes[last]; outer.list == nil && !outer.clamped && outer.stride == a.n*a.stride {
			p.axes[last] = Axis{n: outer.n * a.n, lo: outer.lo * a.n, hi: outer.hi * a.n, stride: a.stride}
			return
		}
	}
	p.axes = append(p.axes, a)
}

// Listed wraps a list without copying it.
func Listed(list []int32) *Positions { return Table(0, Jumps(list, 1)) }

// Stretch has count positions that follow one another.
func Stretch(from, count int) *Positions { return Table(from, Steps(count, 1)) }

// Len counts the positions.
func (p *Positions) Len() int { return p.count }

// HasHoles reports whether some position is Nowhere.
func (p *Positions) HasHoles() bool { return p.filled < p.count }

// IsStretch reports whether the positions are known to follow one another.
func (p *Positions) IsStretch() bool {
	return len(p.axes) == 0 || len(p.axes) == 1 && p.count > 0 && p.axes[0].list == nil && p.axes[0].isFull() && p.axes[0].stride == 1
}

// At returns position i.
func (p *Positions) At(i int) int {
	position := p.from
	for k := len(p.axes) - 1; k >= 0; k-- {
		a := &p.axes[k]
		offset := a.offset(i % a.n)
		if offset == Nowhere {
			return Nowhere
		}
		position, i = position+offset, i/a.n
	}
	return position
}

// Each visits the positions other than Nowhere, in order, with their numbers.
func (p *Positions) Each(visit func(i, position int)) {
	var walk func(axes []Axis, i, position int)
	walk = func(axes []Axis, i, position int) {
		a := &axes[0]
		for k := range a.n {
			switch offset := a.offset(k); {
			case offset == Nowhere:
			case len(axes) == 1:
				visit(i*a.n+k, position+offset)
			default:
				walk(axes[1:], i*a.n+k, position+offset)
			}
		}
	}
	if len(p.axes) == 0 {
		visit(0, p.from)
		return
	}
	walk(p.axes, 0, p.from)
}

// List writes the positions out, once. The result is not to be changed.
func (p *Positions) List() []int32 { return p.list() }

func (p *Positions) written() []int32 {
	if len(p.axes) == 1 && p.axes[0].list != nil && p.axes[0].stride == 1 && p.from == 0 {
		return p.axes[0].list
	}
	list := memory.Repeat[int32](Nowhere, p.count)
	p.Each(func(i, position int) { list[i] = int32(position) })
	return list
}

// Pick returns values[p], with 0 for Nowhere.
func (p *Positions) Pick(values []float64) []float64 {
	picked := memory.Make[float64](p.count)
	p.Each(func(i, position int) { picked[i] = values[position] })
	return picked
}

// Equal compares the positions, however they are stored.
func (p *Positions) Equal(q *Positions) bool {
	if p.from == q.from && slices.EqualFunc(p.axes, q.axes, func(a, b Axis) bool {
		return a.n == b.n && a.lo == b.lo && a.hi == b.hi && a.stride == b.stride && a.clamped == b.clamped && slices.Equal(a.list, b.list)
	}) {
		return true
	}
	equal := p.count == q.count
	for i := 0; i < p.count && equal; i++ {
		equal = p.At(i) == q.At(i)
	}
	return equal
}

// Copies returns how often each of [0, n) is chosen, if the strides show that to be the same for
// all and nothing else to be chosen. Otherwise it returns 0.
func (p *Positions) Copies(n int) int {
	copies, covered := 1, 1
	for _, a := range slices.SortedFunc(slices.Values(p.axes), func(a, b Axis) int { return cmp.Compare(a.stride, b.stride) }) {
		switch {
		case a.list != nil || !a.isFull() || a.stride != 0 && a.stride != covered:
			return 0
		case a.stride == 0:
			copies *= a.n
		default:
			covered *= a.n
		}
	}
	if p.from != 0 || covered != n {
		return 0
	}
	return copies
}

// Covers reports whether each of [0, n) is chosen.
func (p *Positions) Covers(n int) bool {
	distinct := 1
	for _, a := range p.axes {
		if a.stride != 0 {
			distinct *= a.hi - a.lo
		}
	}
	if distinct < n || p.Copies(n) > 0 {
		return distinct >= n
	}
	memory.Borrow(n)
	used := make([]bool, n)
	p.Each(func(_, position int) { used[position] = true })
	return !slices.Contains(used, false)
}

// Range lists the positions [lo, hi).
func Range(lo, hi int) []int32 {
	positions := memory.Make[int32](hi - lo)
	for i := range positions {
		positions[i] = int32(lo + i)
	}
	return positions
}

// IsRange reports whether the positions follow one another, and are not Nowhere.
func IsRange(positions []int32) bool {
	for i, p := range positions {
		if p != positions[0]+int32(i) {
			return false
		}
	}
	return len(positions) > 0 && positions[0] != Nowhere
}
