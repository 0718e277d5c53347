package page

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// A canvas collects SVG elements. It measures in points from its top left corner.
type canvas struct {
	width, height float64
	elements      strings.Builder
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

func (c *canvas) add(format markup, args ...any) {
	c.elements.WriteString(string(fill(format+"\n", args...)))
}

func (c *canvas) stroke(p pen, path ...spot) {
	points, dashes := make([]string, len(path)), markup("")
	for i, at := range path {
		points[i] = fmt.Sprintf("%.1f,%.1f", at.x, at.y)
	}
	if p.dashed {
		dashes = ` stroke-dasharray="4 3"`
	}
	c.add(`<polyline points="%s" stroke="%v" stroke-width="%g"%s/>`, strings.Join(points, " "), p.color, p.width, dashes)
}

func (c *canvas) dot(color Color, at spot) {
	c.add(`<circle cx="%.1f" cy="%.1f" r="2" fill="%v"/>`, at.x, at.y, color)
}

func (c *canvas) write(f font, align alignment, at spot, text string) {
	const baseline = 0.35 // half the height of a digit, in ems
	if text != "" {
		c.add(`<text transform="translate(%.1f %.1f) rotate(%d)" text-anchor="%s" y="%.1f" font-size="%g" fill="%v">%s</text>`,
			at.x, at.y, align.degrees, align.anchor, baseline*f.size, f.size, f.color, text)
	}
}

// markup returns the svg element, which is a file by itself and may stand in a page.
func (c *canvas) markup() markup {
	return fill(`<svg xmlns="http://www.w3.org/2000/svg" width="%[1]gpt" height="%[2]gpt" viewBox="0 0 %[1]g %[2]g"
 font-family="Liberation Sans,Arial,Helvetica,sans-serif" fill="none" stroke-linejoin="round">
<rect width="%[1]g" height="%[2]g" fill="%[3]v"/>
%[4]s</svg>
`, c.width, c.height, white, markup(c.elements.String()))
}
