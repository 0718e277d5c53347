// Package report lays out the results of the commands as pages.
package report

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/internal/page"
	"github.com/local-curvature/lcdc/internal/printable"
)

// longestSource cuts off problem files that hold their data as literals.
const longestSource = 10_000

// Problem is what every page says about the problem.
type Problem struct {
	Name, Source string
	// Inputs lists the data files that the source does not name.
	Inputs     []page.Fact
	Parameters map[string]float64
	Derivation *curvature.Step
}

func (p *Problem) statement() page.Section {
	facts := slices.Clone(p.Inputs)
	for _, name := range slices.Sorted(maps.Keys(p.Parameters)) {
		facts = append(facts, page.Fact{Name: name, Value: fmt.Sprintf("%.10g", p.Parameters[name])})
	}
	source := strings.TrimSpace(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(p.Source))
	return page.Section{Title: "Problem", Code: printable.Shorten(source, longestSource), Facts: facts}
}

func (p *Problem) derivation(remarks ...string) page.Section {
	const meaning = "The curvature C gives a quadratic that lies below the objective everywhere, and C + L_C·I one that lies above it."
	return page.Section{Title: "Derivation", Derivation: p.Derivation, Remarks: append(remarks, meaning)}
}
