package page

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/local-curvature/lcdc/internal/printable"
)

// HeatMap shows a matrix by colours: blue above 0 and orange below.
type HeatMap struct {
	// Down and Across may name the rows and the columns.
	Down, Across Axis
	// Values run row by row. NaN leaves a cell grey.
	Values []float64
	Cols   int
}

const (
	// Of a larger matrix, a cell stands for a block of entries.
	mostCellsDown, mostCellsAcross = 120, 200
	// shades is the number of steps from white to a full colour.
	shades = 24

	mapWidth, mapHeight          = 760, 400
	widestCell, tallestCell      = 64, 22
	scaleWidth, scaleLabelsWidth = 10, 56
)

// Description says what the map shows, for those who cannot see it.
func (h HeatMap) Description() string {
	return fmt.Sprintf("a heat map of %d rows and %d columns", h.rows(), h.Cols)
}

func (h HeatMap) rows() int { return len(h.Values) / h.Cols }

// IsCoarse reports whether a cell stands for several entries, of which it shows the largest in size.
func (h HeatMap) IsCoarse() bool { return h.rows() > mostCellsDown || h.Cols > mostCellsAcross }

// cells returns the matrix at no more than the map's resolution.
func (h HeatMap) cells() [][]float64 {
	down, across := min(h.rows(), mostCellsDown), min(h.Cols, mostCellsAcross)
	cells := make([][]float64, down)
	for i := range cells {
		cells[i] = make([]float64, across)
		for j := range across {
			cells[i][j] = math.NaN()
		}
	}
	for at, value := range h.Values {
		cell := &cells[at/h.Cols*down/h.rows()][at%h.Cols*across/h.Cols]
		if drawable(value) && !(math.Abs(value) <= math.Abs(*cell)) {
			*cell = value
		}
	}
	return cells
}

// A colourScale holds 0 and the values from low to high.
type colourScale struct{ low, high float64 }

func (s *colourScale) include(values ...float64) {
	for _, value := range values {
		if drawable(value) {
			s.low, s.high = min(s.low, value), max(s.high, value)
		}
	}
}

// share is from 0 to 1, by the size of a value.
func (s colourScale) share(value float64) float64 {
	if value == 0 {
		return 0
	}
	return math.Round(shades*math.Abs(value)/max(-s.low, s.high)) / shades
}

func (s colourScale) colour(value float64) Color {
	if !drawable(value) {
		return gridGrey
	}
	full, blend := Palette[0], Color(0)
	if value < 0 {
		full = Palette[1]
	}
	for shift := 0; shift < 24; shift += 8 {
		blend |= Color(255-s.share(value)*float64(255-full>>shift&255)) << shift
	}
	return blend
}

// inkOn returns a colour for text that can be read on a value's.
func (s colourScale) inkOn(value float64) Color {
	const dark = 0.7
	if drawable(value) && s.share(value) > dark {
		return white
	}
	return Ink
}

func (h HeatMap) draw() *canvas {
	cells, scale := h.cells(), colourScale{}
	scale.include(h.Values...)
	x := ruler{Axis: h.Across, low: 0.5, high: float64(h.Cols) + 0.5}
	y := ruler{Axis: h.Down, low: 0.5, high: float64(h.rows()) + 0.5}
	y.start = margin + labelFont.size + tickFont.size + 2*gap
	y.end = y.start + min(mapHeight, tallestCell*float64(h.rows()))
	down := y.cellTicks(tickFont.size + 2)
	x.start = margin + labelFont.size + 2*gap + widestLabel(down)
	x.end = min(x.start+widestCell*float64(h.Cols), mapWidth-scaleLabelsWidth-scaleWidth-3*gap)
	if h.Cols == h.rows() && y.end-y.start >= mapHeight {
		x.end = min(x.end, x.start+mapHeight)
	}

	c := &canvas{Width: mapWidth, Height: y.end + 2*margin}
	c.drawCells(cells, scale, spot{x.start, y.start}, spot{x.end, y.end})
	for _, t := range down {
		c.write(tickFont, flushRight, spot{x.start - gap, y.position(t.at)}, t.label)
	}
	for _, t := range x.cellTicks(widestLabel(x.cellTicks(tickFont.size)) + gap) {
		c.write(tickFont, centred, spot{x.position(t.at), y.start - gap - tickFont.size/2}, t.label)
	}
	c.write(labelFont, centred, spot{(x.start + x.end) / 2, margin + labelFont.size/2}, x.title())
	c.write(labelFont, upright, spot{margin + labelFont.size/2, (y.start + y.end) / 2}, y.title())
	c.drawScale(scale, x.end+2*gap, y.start, y.end)
	return c
}

// cellTicks labels every cell if they are a pitch apart, and otherwise as many as fit.
func (r *ruler) cellTicks(pitch float64) (ticks []tick) {
	count := r.high - r.low
	step := math.Ceil(pitch * count / (r.end - r.start))
	if step > 1 && r.Names == nil {
		step = max(1, roundStep(step*mostTicks))
	}
	first := step
	if r.Names != nil {
		first = 1
	}
	for at := first; at <= count; at += step {
		ticks = append(ticks, tick{at, r.nameAt(int(at))})
	}
	return ticks
}

// nameAt labels a position, counted from 1.
func (a Axis) nameAt(position int) string {
	if position < 1 || position > len(a.Names) {
		return strconv.Itoa(position)
	}
	return printable.Shorten(printable.Line(a.Names[position-1]), longestName)
}

func widestLabel(ticks []tick) (width float64) {
	for _, t := range ticks {
		width = max(width, tickFont.width(t.label))
	}
	return width
}

// drawCells makes one path for each colour, and writes the values in if there is room.
func (c *canvas) drawCells(cells [][]float64, scale colourScale, from, to spot) {
	width, height := (to.x-from.x)/float64(len(cells[0])), (to.y-from.y)/float64(len(cells))
	var colours []Color
	paths := map[Color]*strings.Builder{}
	for i, row := range cells {
		for j, value := range row {
			colour := scale.colour(value)
			if paths[colour] == nil {
				paths[colour], colours = new(strings.Builder), append(colours, colour)
			}
			fmt.Fprintf(paths[colour], "M%d %dh1v1h-1z", j, i)
		}
	}
	for _, colour := range colours {
		c.fill(colour, paths[colour].String(), from, spot{width, height})
	}
	c.stroke(pen{color: PaleGrey, width: 0.6}, from, spot{to.x, from.y}, to, spot{from.x, to.y}, from)
	if height < tickFont.size+2 || width < tickFont.width("-0.0123") {
		return
	}
	for i, row := range cells {
		for j, value := range row {
			if drawable(value) {
				middle := spot{from.x + (float64(j)+0.5)*width, from.y + (float64(i)+0.5)*height}
				c.write(font{tickFont.size, scale.inkOn(value)}, centred, middle, scale.text(value))
			}
		}
	}
}

// text gives three digits, and 0 for what is lost beside the largest value.
func (s colourScale) text(value float64) string {
	const negligible = 1e-7
	switch size := math.Abs(value); {
	case size <= negligible*max(-s.low, s.high):
		return "0"
	case size >= 100 && size < 1e6:
		return fmt.Sprintf("%.0f", value)
	}
	return fmt.Sprintf("%.3g", value)
}

func (c *canvas) drawScale(scale colourScale, left, top, bottom float64) {
	const steps, tallest = 2 * shades, 160
	bottom = min(bottom, top+tallest)
	for k := range steps {
		value := scale.high + (scale.low-scale.high)*(float64(k)+0.5)/steps
		c.fill(scale.colour(value), fmt.Sprintf("M0 %dh1v1h-1z", k), spot{left, top}, spot{scaleWidth, (bottom - top) / steps})
	}
	c.write(tickFont, flushLeft, spot{left + scaleWidth + gap, top + tickFont.size/2}, scale.text(scale.high))
	c.write(tickFont, flushLeft, spot{left + scaleWidth + gap, bottom - tickFont.size/2}, scale.text(scale.low))
}
