package page

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// A canvas collects the elements of chart.svg.tmpl. It measures in points from its top left corner.
type canvas struct {
	Width, Height float64
	Elements      []element
}

// An element has one of its fields set.
type element struct {
	Polyline *polyline
	Area     *area
	Dot      *dot
	Label    *label
}

type polyline struct {
	Points string
	Color  Color
	Width  float64
	Dashed bool
}

// An area is a path through a grid whose corner is at X, Y, and whose cells measure Width by Height.
type area struct {
	Path                string
	X, Y, Width, Height float64
	Color               Color
}

type dot struct {
	X, Y  float64
	Color Color
}

type label struct {
	Text, Anchor         string
	X, Y, Baseline, Size float64
	Degrees              int
	Color                Color
}

type spot struct{ x, y float64 }

type pen struct {
	color  Color
	width  float64
	dashed bool
}

type font struct {
	size  float64
	color Color
}

// width estimates the length of a text, from the advances of Helvetica in ems, rounded up.
func (f font) width(text string) (length float64) {
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth || strings.ContainsRune("MW@%…", r):
			length++
		case strings.ContainsRune("fijlrtI .,:;!'()[]/-", r):
			length += 0.33
		case r == 'm' || r == 'w' || unicode.IsUpper(r):
			length += 0.8
		default:
			length += 0.58
		}
	}
	return length * f.size
}

// An alignment says how a text lies around its spot, which is always at half its height.
type alignment struct {
	anchor  string
	degrees int
}

var (
	flushLeft  = alignment{"start", 0}
	flushRight = alignment{"end", 0}
	centred    = alignment{"middle", 0}
	upright    = alignment{"middle", -90}
)

func (c *canvas) stroke(p pen, path ...spot) {
	points := make([]string, len(path))
	for i, at := range path {
		points[i] = fmt.Sprintf("%.1f,%.1f", at.x, at.y)
	}
	line := &polyline{Points: strings.Join(points, " "), Color: p.color, Width: p.width, Dashed: p.dashed}
	c.Elements = append(c.Elements, element{Polyline: line})
}

func (c *canvas) fill(color Color, path string, corner, cell spot) {
	c.Elements = append(c.Elements, element{Area: &area{path, corner.x, corner.y, cell.x, cell.y, color}})
}

func (c *canvas) dot(color Color, at spot) {
	c.Elements = append(c.Elements, element{Dot: &dot{X: at.x, Y: at.y, Color: color}})
}

func (c *canvas) write(f font, align alignment, at spot, text string) {
	const baseline = 0.35 // half the height of a digit, in ems
	if text == "" {
		return
	}
	c.Elements = append(c.Elements, element{Label: &label{
		Text: text, X: at.x, Y: at.y, Anchor: align.anchor, Degrees: align.degrees,
		Baseline: baseline * f.size, Size: f.size, Color: f.color,
	}})
}
