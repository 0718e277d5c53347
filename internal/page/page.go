// Package page writes one self-contained HTML page, with plots as inline SVG.
// The page has no scripts and fetches nothing.
package page

import "github.com/local-curvature/lcdc/curvature"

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
