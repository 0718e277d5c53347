package dual

import (
	"math"
	"math/rand/v2"
)

// A look at all kinks is due when the gap of the active ones has fallen by this factor, or after so many passes.
const fall, passesPerLook = 0.01, 30

// kink is the term max over lo ≤ u ≤ hi of u·t − ½softness·u², with its multiplier u.
type kink struct {
	lo, hi, softness, u float64
	row, entries        int32
	// t, gap and gain are from the last visit.
	t, gap, gain float64
}

// ascent maximises the dual over one multiplier at a time.
type ascent struct {
	*lagrangian
	kinks []kink
	// The kinks from active on are at an end of their range, and seem likely to stay there: they rest
	// further from their bend than reach, the typical distance of those that moved in the last round.
	active int
	reach  float64
	random *rand.Rand
	// work counts the entries read.
	work int
}

func newAscent(l *lagrangian, kinks []kink) *ascent {
	for i := range kinks {
		columns, _ := l.rows.Row(i)
		kinks[i].row, kinks[i].entries = int32(i), int32(len(columns))
	}
	return &ascent{lagrangian: l, kinks: kinks, active: len(kinks), reach: math.Inf(1), random: rand.New(rand.NewPCG(1, 1))}
}

// value returns the dual, less the quadratic's value at the step 0.
func (a *ascent) value() float64 {
	sum := -a.energy()
	for _, k := range a.kinks {
		sum += k.u * (a.offsets[k.row] - k.softness*k.u/2)
	}
	return sum
}

// round sweeps the active kinks and sets some aside. It returns the sum of their gaps as it met them.
func (a *ascent) round() (gap float64) {
	kinks, squares, moved := a.kinks[:a.active], 0.0, 0.0
	gain, work := a.sweep(kinks)
	a.active = toFront(kinks, func(k *kink) bool {
		if k.gain > 0 {
			gap, squares, moved = gap+k.gap, squares+k.t*k.t, moved+1
		}
		return k.gain > 0 || math.Abs(k.t) <= a.reach
	})
	a.reach = math.Sqrt(squares / max(moved, 1))
	a.dwell(kinks[:a.active], gain/float64(work), 2*work)
	return gap + a.recentre()
}

// dwell sweeps the kinks that gained far more than the given rate, for as long as they beat it.
// Nearly equal rows pass their multipliers between them slowly, long after the others have settled.
func (a *ascent) dwell(kinks []kink, rate float64, budget int) {
	const outstanding = 4
	kinks = kinks[:toFront(kinks, func(k *kink) bool { return k.gain > outstanding*rate*float64(k.entries+1) })]
	for budget > 0 && len(kinks) > 0 {
		gain, work := a.sweep(kinks)
		if budget -= work; !(gain > rate*float64(work)) {
			return
		}
	}
}

// toFront puts first the kinks that are wanted, and counts them.
func toFront(kinks []kink, wanted func(*kink) bool) (count int) {
	for at := range kinks {
		if wanted(&kinks[at]) {
			kinks[at], kinks[count] = kinks[count], kinks[at]
			count++
		}
	}
	return count
}

// sweep maximises over each multiplier, in a random order. It returns about twice the rise of the
// dual, and its work.
func (a *ascent) sweep(kinks []kink) (gain float64, work int) {
	const lookahead = 4
	a.random.Shuffle(len(kinks), func(i, j int) { kinks[i], kinks[j] = kinks[j], kinks[i] })
	for at := range kinks {
		a.expect(int(kinks[min(at+lookahead, len(kinks)-1)].row))
		k := &kinks[at]
		t, u := a.argument(int(k.row)), k.u
		k.t, k.gain, work = t-k.softness*u, 0, work+int(k.entries)+1
		if !(k.t > 0 && u < k.hi || k.t < 0 && u > k.lo) {
			continue
		}
		best := k.clip(t / k.softness)
		k.u = k.clip(u + k.t/(a.stiffness[k.row]+k.softness))
		a.raise(int(k.row), k.u-u)
		k.gap, k.gain = (best-u)*(t-k.softness*(best+u)/2), (k.u-u)*k.t
		gain, work = gain+k.gain, work+int(k.entries)
	}
	a.work += work
	return gain, work
}

func (k *kink) clip(u float64) float64 { return min(max(u, k.lo), k.hi) }
