package page

import (
	"fmt"
	"math"

	"github.com/local-curvature/lcdc/internal/printable"
)

// Scale says how an axis spaces its values.
type Scale int

// The scales. The counting ones are for whole numbers from 0, and Positions for those from 1.
const (
	Linear Scale = iota
	Logarithmic
	Counting
	LogCounting
	Positions
)

// Axis is one axis of a chart.
type Axis struct {
	Label string
	Scale Scale
	// Names, if set, label the positions.
	Names []string
}

const mostTicks = 8

// place returns a value's coordinate, in which the axis is linear.
func (a Axis) place(value float64) float64 {
	switch a.Scale {
	case Logarithmic:
		return math.Log10(value)
	case LogCounting:
		return math.Log10(1 + value)
	}
	return value
}

// drawable also leaves out coordinates whose differences would overflow.
func drawable(coordinate float64) bool { return math.Abs(coordinate) < 1e150 }

func (a Axis) title() string { return printable.Shorten(printable.Line(a.Label), 2*longestName) }

// A ruler lays the coordinates from low to high on the stretch of a canvas from start to end.
type ruler struct {
	Axis
	low, high  float64
	start, end float64
}

func newRuler(a Axis) ruler { return ruler{Axis: a, low: math.Inf(1), high: math.Inf(-1)} }

func (r *ruler) include(coordinates ...float64) {
	for _, at := range coordinates {
		if drawable(at) {
			r.low, r.high = min(r.low, at), max(r.high, at)
		}
	}
}

// widen gives the range of the data room for ticks.
func (r *ruler) widen() {
	if r.low > r.high {
		r.low, r.high = 0, 1
	}
	span, size := r.high-r.low, max(-r.low, r.high)
	switch {
	case r.Scale == Logarithmic && span < 2:
		r.low, r.high = math.Floor(r.low), max(math.Ceil(r.high), math.Floor(r.low)+1)
	case r.Scale == Counting || r.Scale == LogCounting:
		r.low, r.high = 0, max(r.high, 1)
	case r.Scale == Positions:
		r.high = max(r.high, r.low+1)
	case size < 1e-150:
		r.low, r.high = -1, 1
	default:
		room := max(span/50, size/1e4)
		r.low, r.high = r.low-room, r.high+room
	}
}

func (r *ruler) position(at float64) float64 {
	return r.start + (r.end-r.start)*(at-r.low)/(r.high-r.low)
}

type tick struct {
	at    float64
	label string
}

func (r *ruler) ticks() (ticks []tick) {
	step := roundStep(r.high - r.low)
	switch r.Scale {
	case Logarithmic:
		for _, power := range multiples(r.low, r.high, max(1, step)) {
			ticks = append(ticks, tick{power, powerText(int(power))})
		}
	case Positions:
		for _, position := range multiples(r.low, r.high, max(1, step)) {
			ticks = append(ticks, tick{position, r.nameAt(int(position))})
		}
	case LogCounting:
		for count := 0.0; r.place(count) <= r.high; count = max(1, 10*count) {
			ticks = append(ticks, tick{r.place(count), fmt.Sprint(count)})
		}
	default:
		if r.Scale == Counting {
			step = max(1, step)
		}
		for _, value := range multiples(r.low, r.high, step) {
			ticks = append(ticks, tick{value, fmt.Sprintf("%.6g", value)})
		}
	}
	return ticks
}

func (r *ruler) widestTick() float64 { return widestLabel(r.ticks()) }

// spacedTicks leaves out ticks where labels that stand side by side would touch.
func (r *ruler) spacedTicks() (ticks []tick) {
	pitch, free := r.widestTick()+gap, math.Inf(-1)
	for _, t := range r.ticks() {
		if at := r.position(t.at); at >= free {
			ticks, free = append(ticks, t), at+pitch
		}
	}
	return ticks
}

// roundStep returns 1, 2 or 5 times a power of ten.
func roundStep(span float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(span/mostTicks)))
	for _, factor := range []float64{1, 2, 5} {
		if span <= mostTicks*factor*power {
			return factor * power
		}
	}
	return 10 * power
}

func multiples(from, to, step float64) (values []float64) {
	for k := int(math.Ceil(from / step)); float64(k)*step <= to; k++ {
		values = append(values, float64(k)*step)
	}
	return values
}

func powerText(power int) string {
	if -3 <= power && power <= 3 {
		return fmt.Sprint(math.Pow10(power))
	}
	return fmt.Sprintf("1e%d", power)
}
