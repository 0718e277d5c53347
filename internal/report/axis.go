package report

import (
	"fmt"
	"math"
	"strconv"

	"gonum.org/v1/plot"

	"github.com/local-curvature/lcdc/internal/terminal"
)

// Scale says how an axis spaces its values.
type Scale int

// The scales. The counting ones are for whole numbers from 0.
const (
	Linear Scale = iota
	Logarithmic
	Counting
	LogCounting
)

// Axis is one axis of a chart.
type Axis struct {
	Label string
	Scale Scale
}

const mostTicks = 8

// place returns a value's coordinate. Logarithms are taken here, since gonum's own scale
// panics at 0.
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

func (a Axis) style(axis *plot.Axis) {
	axis.Label.Text, axis.Label.Padding, axis.Padding = terminal.Shorten(terminal.Line(a.Label), 2*longestName), 5, 0
	axis.Label.TextStyle.Font, axis.Label.TextStyle.Color = sans(11), ink
	axis.Tick.Label.Font, axis.Tick.Label.Color = sans(10), faint
	axis.Color, axis.Tick.Color, axis.Tick.Length, axis.Tick.Marker = paleGrey, paleGrey, 3, a
}

// fit widens the range of the data, so that it has room for ticks.
func (a Axis) fit(axis *plot.Axis) {
	if axis.Min > axis.Max {
		axis.Min, axis.Max = 0, 1
	}
	span, size := axis.Max-axis.Min, max(-axis.Min, axis.Max)
	switch {
	case a.Scale == Logarithmic && span < 2:
		axis.Min, axis.Max = math.Floor(axis.Min), max(math.Ceil(axis.Max), math.Floor(axis.Min)+1)
	case a.Scale == Counting || a.Scale == LogCounting:
		axis.Min, axis.Max = 0, max(axis.Max, 1)
	case size < 1e-150:
		axis.Min, axis.Max = -1, 1
	default:
		room := max(span/50, size/1e4)
		axis.Min, axis.Max = axis.Min-room, axis.Max+room
	}
}

// Ticks implements plot.Ticker.
func (a Axis) Ticks(from, to float64) (ticks []plot.Tick) {
	switch a.Scale {
	case Logarithmic:
		for _, power := range multiples(from, to, max(1, roundStep(to-from))) {
			ticks = append(ticks, plot.Tick{Value: power, Label: powerText(int(power))})
		}
	case LogCounting:
		for count := 0; a.place(float64(count)) <= to; count = max(1, 10*count) {
			ticks = append(ticks, plot.Tick{Value: a.place(float64(count)), Label: strconv.Itoa(count)})
		}
	default:
		step := roundStep(to - from)
		if a.Scale == Counting {
			step = max(1, step)
		}
		for _, value := range multiples(from, to, step) {
			ticks = append(ticks, plot.Tick{Value: value, Label: fmt.Sprintf("%.6g", value)})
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
