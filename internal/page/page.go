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
	HeatMap     *HeatMap
	Table       *Table
	Derivation  *curvature.Step
	// Parts are sections inside this one.
	Parts   []Section
	Remarks []string
}
