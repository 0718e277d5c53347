package report

import (
	"bytes"
	"cmp"
	"html/template"
	"image/color"
	"io"
	"regexp"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/local-curvature/lcdc/internal/terminal"
)

// Chart is a plot of lines.
type Chart struct {
	Title string
	X, Y  Axis
	Lines []Line
	// Width is in points. The default suits two charts side by side.
	Width float64
}

// Line is a curve through points in the order of their X. Those that its chart's axes cannot
// place are left out.
type Line struct {
	// Name is empty for a line that the legend leaves out.
	Name   string
	Color  color.Color
	Dashed bool
	Points plotter.XYs
}

const (
	defaultWidth = 400
	chartHeight  = 270
	longestName  = 24
	// A line with few points shows each of them, and one with many is thin so that it stays a line.
	mostMarked, mostBold = 30, 100
)

var (
	ink      = rgb(0x1c2430)
	faint    = rgb(0x5b6675)
	gridGrey = rgb(0xe8ebef)
	paleGrey = rgb(0xc3c9d1)
	// palette starts with Okabe and Ito's colours, which colour-blind readers can tell apart.
	palette = []color.Color{
		rgb(0x0072b2), rgb(0xd55e00), rgb(0x009e73), rgb(0xcc79a7), rgb(0xe69f00),
		rgb(0x56b4e9), ink, rgb(0x882255), rgb(0x999933), rgb(0x5d3fd3),
	}
)

func rgb(hex uint32) color.Color {
	return color.RGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 255}
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

// Description says what the chart shows, for those who cannot see it.
func (c Chart) Description() string { return c.Y.Label + " against " + c.X.Label }

// WriteSVG writes the chart as an SVG file.
func (c Chart) WriteSVG(w io.Writer) error {
	p, legend := c.frame(), newLegend()
	for _, line := range c.Lines {
		if err := c.add(p, &legend, line); err != nil {
			return err
		}
	}
	c.X.fit(&p.X)
	c.Y.fit(&p.Y)
	canvas := vgsvg.New(vg.Length(cmp.Or(c.Width, defaultWidth)), chartHeight)
	drawBeside(draw.New(canvas), p, legend)
	var svg bytes.Buffer
	if _, err := canvas.WriteTo(&svg); err != nil {
		return err
	}
	_, err := w.Write(withFallbackFonts(svg.Bytes()))
	return err
}

func (c Chart) frame() *plot.Plot {
	p, grid := plot.New(), plotter.NewGrid()
	p.Title.Text, p.Title.Padding = terminal.Line(c.Title), 6
	p.Title.TextStyle.Font, p.Title.TextStyle.Color = sans(12), ink
	c.X.style(&p.X)
	c.Y.style(&p.Y)
	grid.Horizontal.Color, grid.Vertical.Color = gridGrey, gridGrey
	grid.Horizontal.Width, grid.Vertical.Width = 0.6, 0.6
	p.Add(grid)
	return p
}

func newLegend() plot.Legend {
	legend := plot.NewLegend()
	legend.Top, legend.Left, legend.Padding, legend.ThumbnailWidth = true, true, 4, 16
	legend.TextStyle.Font, legend.TextStyle.Color = sans(10.5), ink
	return legend
}

func (c Chart) add(p *plot.Plot, legend *plot.Legend, line Line) error {
	points := thinned(c.placed(line.Points))
	if len(points) == 0 {
		return nil
	}
	curve, marks, err := plotter.NewLinePoints(points)
	if err != nil {
		return err
	}
	curve.Color, curve.Width = line.Color, 1.4
	if line.Name == "" || len(points) > mostBold {
		curve.Width = 0.9
	}
	if line.Dashed {
		curve.Dashes = []vg.Length{4, 3}
	}
	p.Add(curve)
	if line.Name == "" {
		return nil
	}
	if len(points) <= mostMarked {
		marks.GlyphStyle = draw.GlyphStyle{Color: line.Color, Radius: 2, Shape: draw.CircleGlyph{}}
		p.Add(marks)
	}
	legend.Add(terminal.Shorten(terminal.Line(line.Name), longestName), curve)
	return nil
}

func (c Chart) placed(points plotter.XYs) (placed plotter.XYs) {
	for _, point := range points {
		if x, y := c.X.place(point.X), c.Y.place(point.Y); drawable(x) && drawable(y) {
			placed = append(placed, plotter.XY{X: x, Y: y})
		}
	}
	return placed
}

// drawBeside gives the legend a strip of its own, where it hides no curve.
func drawBeside(whole draw.Canvas, p *plot.Plot, legend plot.Legend) {
	const margin, gap = 6, 12
	whole.SetColor(color.White)
	whole.Fill(whole.Path())
	whole = draw.Crop(whole, margin, -margin, margin, -margin)
	strip := legend.Rectangle(whole).Size().X
	area := draw.Crop(whole, 0, -strip-gap, 0, 0)
	p.Draw(area)
	legend.Draw(draw.Crop(whole, whole.Size().X-strip, 0, 0, p.DataCanvas(area).Max.Y-whole.Max.Y))
}

// withFallbackFonts adds fonts of the same widths, for systems without Liberation Sans.
func withFallbackFonts(svg []byte) []byte {
	family := regexp.MustCompile(`style="font-family:[^;]*;`)
	return family.ReplaceAll(svg, []byte(`style="font-family:Liberation Sans,Arial,Helvetica,sans-serif;`))
}

// inlineSVG returns markup in which gonum has escaped all text.
func inlineSVG(c Chart) (template.HTML, error) {
	var file bytes.Buffer
	if err := c.WriteSVG(&file); err != nil {
		return "", err
	}
	_, element, _ := bytes.Cut(file.Bytes(), []byte("<svg"))
	return template.HTML("<svg" + string(element)), nil
}
