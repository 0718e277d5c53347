// Package report writes results as one self-contained HTML page, with plots as inline SVG.
// The page has no scripts and fetches nothing.
package report

import (
	_ "embed"
	"html/template"
	"io"
	"sync"

	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/internal/terminal"
)

// Page is a report. All its strings are plain text.
type Page struct {
	Title, Subtitle string
	// Headlines are the figures that stand at the top.
	Headlines []Fact
	Notes     []string
	Sections  []Section
}

// Fact is a named figure.
type Fact struct{ Name, Value string }

// Section shows those of its parts that are set, in this order.
type Section struct {
	Title, Code string
	Facts       []Fact
	Charts      []Chart
	Table       *Table
	Derivation  *curvature.Step
	Remarks     []string
}

// Table has its words on the left and, from column FirstNumber on, its numbers on the right.
type Table struct {
	Header      []string
	Rows        [][]string
	FirstNumber int
	// Bars, if set, has a number from −1 to 1 to draw beside each row.
	Bars []float64
}

var (
	//go:embed page.html
	pageSource string
	//go:embed page.css
	styleSheet string
)

// pageTemplate is parsed on first use, so that other commands start sooner.
var pageTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{
		"style":    func() template.CSS { return template.CSS(styleSheet) },
		"svg":      Chart.svg,
		"text":     terminal.Text,
		"constant": constantText,
		"bar":      barOf,
	}).Parse(pageSource))
})

// Write writes the page as HTML.
func (p *Page) Write(w io.Writer) error { return pageTemplate().Execute(w, p) }

// bar is a stretch of a cell, in percent, that starts from its middle.
type bar struct {
	Left, Width float64
	Negative    bool
}

func barOf(share float64) bar {
	return bar{50 + 50*min(share, 0), 50 * max(share, -share), share < 0}
}
