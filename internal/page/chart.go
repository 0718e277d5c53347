package page

import (
	"cmp"
	"fmt"
	"io"
	"math"

	"github.com/local-curvature/lcdc/internal/printable"
)

// Chart is a plot of lines.
type Chart struct {
	Title string
	X, Y  Axis
	Lines []Line
	// Width is in points. The default suits two charts side by side.
	Width float64
	// Height is in points too, if it is not the default.
	Height float64
}

// Line is a curve through points in the order of their X. Those that its chart's axes cannot
// place are left out.
type Line struct {
	// Name is empty for a line that the legend leaves out.
	Name   string
	Color  Color
	Dashed bool
	// Bold keeps a line without a name from receding behind the others.
	Bold   bool
	Points []Point
}

// Point is a point of a line. If Error is positive, it has a bar from Y − Error to Y + Error.
type Point struct{ X, Y, Error float64 }

// Color is 0xRRGGBB.
type Color uint32

func (c Color) String() string { return fmt.Sprintf("#%06x", uint32(c)) }

// The colours beside those of the palette.
const (
	Ink      Color = 0x1c2430
	white    Color = 0xffffff
	faint    Color = 0x5b6675
	gridGrey Color = 0xe8ebef
	PaleGrey Color = 0xc3c9d1
)

// Palette starts with Okabe and Ito's colours, which colour-blind readers can tell apart.
var Palette = []Color{0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, Ink, 0x882255, 0x999933, 0x5d3fd3}

const (
	longestName = 24
	// A line with few points shows each of them, and one with many is thin so that it stays a line.
	mostMarked, mostBold = 30, 100
)

// Lengths, in points.
const (
	defaultWidth, chartHeight = 400, 270
	margin, gap               = 6, 6
	tickLength, capLength     = 3, 4
	swatchLength, legendPitch = 16, 15
)

var (
	titleFont  = font{12, Ink}
	labelFont  = font{11, Ink}
	legendFont = font{10.5, Ink}
	tickFont   = font{10, faint}
)

// Description says what the chart shows, for those who cannot see it.
func (c Chart) Description() string { return c.Y.Label + " against " + c.X.Label }

// WriteSVG writes the chart as an SVG file.
func (c Chart) WriteSVG(w io.Writer) error { return render(w, "chart.svg.tmpl", c.draw()) }

func (c Chart) draw() *canvas {
	var curves []curve
	for _, line := range c.Lines {
		if vertices := thinned(c.placed(line.Points)); len(vertices) > 0 {
			line.Name = printable.Shorten(printable.Line(line.Name), longestName)
			curves = append(curves, curve{line, vertices})
		}
	}
	p := c.layOut(curves)
	p.drawFrame(printable.Line(c.Title))
	for _, curve := range curves {
		p.drawCurve(curve)
	}
	p.drawLegend(curves)
	return p.canvas
}

// A vertex is a point, with the ends of its bar, in the coordinates of the axes.
type vertex struct{ x, y, low, high float64 }

func (c Chart) placed(points []Point) (vertices []vertex) {
	for _, point := range points {
		x, y := c.X.place(point.X), c.Y.place(point.Y)
		v := vertex{x, y, y, y}
		if high := c.Y.place(point.Y + point.Error); point.Error > 0 && drawable(high) {
			// A bar that reaches below a logarithmic axis runs to the edge of the plot.
			if v.low, v.high = c.Y.place(point.Y-point.Error), high; !drawable(v.low) {
				v.low = math.Inf(-1)
			}
		}
		if drawable(x) && drawable(y) {
			vertices = append(vertices, v)
		}
	}
	return vertices
}

type curve struct {
	Line
	vertices []vertex
}

func (c curve) pen() pen {
	if c.Name == "" && !c.Bold || len(c.vertices) > mostBold {
		return pen{c.Color, 0.9, c.Dashed}
	}
	return pen{c.Color, 1.4, c.Dashed}
}

// A plot is a chart laid out on a canvas.
type plot struct {
	*canvas
	x, y ruler
	// legendLeft starts the legend's own strip, where it hides no curve.
	legendLeft float64
}

func (c Chart) layOut(curves []curve) plot {
	p := plot{canvas: &canvas{Width: cmp.Or(c.Width, defaultWidth), Height: cmp.Or(c.Height, chartHeight)}, x: newRuler(c.X), y: newRuler(c.Y)}
	legendWidth := 0.0
	for _, curve := range curves {
		for _, v := range curve.vertices {
			p.x.include(v.x)
			p.y.include(v.low, v.y, v.high)
		}
		if curve.Name != "" {
			legendWidth = max(legendWidth, swatchLength+gap+legendFont.width(curve.Name))
		}
	}
	p.x.widen()
	p.y.widen()
	p.legendLeft = p.Width - margin - legendWidth
	p.x.start, p.x.end = margin+labelFont.size+2*gap+p.y.widestTick()+tickLength, p.legendLeft-max(2*gap, p.x.widestTick()/2)
	p.y.start, p.y.end = p.Height-margin-labelFont.size-gap-tickFont.size-2*tickLength, margin+tickFont.size/2
	if c.Title != "" {
		p.y.end += titleFont.size + gap
	}
	return p
}

func (p plot) drawFrame(title string) {
	left, right, bottom, top := p.x.start, p.x.end, p.y.start, p.y.end
	grid, edge := pen{color: gridGrey, width: 0.6}, pen{color: PaleGrey, width: 0.6}
	for _, t := range p.x.spacedTicks() {
		x := p.x.position(t.at)
		p.stroke(grid, spot{x, top}, spot{x, bottom + tickLength})
		p.write(tickFont, centred, spot{x, bottom + 2*tickLength + tickFont.size/2}, t.label)
	}
	for _, t := range p.y.ticks() {
		y := p.y.position(t.at)
		p.stroke(grid, spot{left - tickLength, y}, spot{right, y})
		p.write(tickFont, flushRight, spot{left - 2*tickLength, y}, t.label)
	}
	p.stroke(edge, spot{left, top}, spot{left, bottom}, spot{right, bottom})
	p.write(titleFont, centred, spot{(left + right) / 2, margin + titleFont.size/2}, title)
	p.write(labelFont, centred, spot{(left + right) / 2, p.Height - margin - labelFont.size/2}, p.x.title())
	p.write(labelFont, upright, spot{margin + labelFont.size/2, (top + bottom) / 2}, p.y.title())
}

func (p plot) drawCurve(c curve) {
	var path []spot
	for _, v := range c.vertices {
		path = append(path, spot{p.x.position(v.x), p.y.position(v.y)})
		if v.high > v.low {
			p.drawBar(c.Color, v)
		}
	}
	p.stroke(c.pen(), path...)
	if (c.Name != "" || c.Bold) && len(path) <= mostMarked {
		for _, at := range path {
			p.dot(c.Color, at)
		}
	}
}

func (p plot) drawBar(color Color, v vertex) {
	x, thin := p.x.position(v.x), pen{color: color, width: 0.6}
	p.stroke(thin, spot{x, p.y.position(max(v.low, p.y.low))}, spot{x, p.y.position(v.high)})
	for _, end := range []float64{v.low, v.high} {
		if y := p.y.position(end); drawable(end) {
			p.stroke(thin, spot{x - capLength/2, y}, spot{x + capLength/2, y})
		}
	}
}

func (p plot) drawLegend(curves []curve) {
	y := p.y.end + legendFont.size/2
	for _, c := range curves {
		if c.Name != "" {
			p.stroke(c.pen(), spot{p.legendLeft, y}, spot{p.legendLeft + swatchLength, y})
			p.write(legendFont, flushLeft, spot{p.legendLeft + swatchLength + gap, y}, c.Name)
			y += legendPitch
		}
	}
}
