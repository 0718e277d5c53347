package report

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/internal/terminal"
)

// longestSource cuts off problem files that hold their data as literals.
const longestSource = 10_000

// Problem is what every page says about the problem.
type Problem struct {
	Name, Source string
	// Inputs lists the data files that the source does not name.
	Inputs     []Fact
	Parameters map[string]float64
	Derivation *curvature.Step
}

func (p *Problem) statement() Section {
	facts := slices.Clone(p.Inputs)
	for _, name := range slices.Sorted(maps.Keys(p.Parameters)) {
		facts = append(facts, Fact{name, fmt.Sprintf("%.10g", p.Parameters[name])})
	}
	source := strings.TrimSpace(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(p.Source))
	return Section{Title: "Problem", Code: terminal.Shorten(source, longestSource), Facts: facts}
}

func (p *Problem) derivation(remarks ...string) Section {
	const meaning = "The curvature C gives a quadratic that lies below the objective everywhere, and C + L_C·I one that lies above it."
	return Section{Title: "Derivation", Derivation: p.Derivation, Remarks: append(remarks, meaning)}
}

func constantText(lc float64) string {
	if math.IsInf(lc, 1) {
		return "∞"
	}
	return fmt.Sprintf("%.6g", lc)
}
