package page

import (
	"strings"
	"testing"

	"github.com/local-curvature/lcdc/curvature"
)

func TestEveryTextIsShownAsText(t *testing.T) {
	const text, shown = "</svg><b x=\"{{.}}\x1b\u202e", "&lt;/svg&gt;&lt;b x=&#34;{{.}}��"
	used := 0
	use := func() string {
		used++
		return text
	}
	step := func() *curvature.Step {
		return &curvature.Step{Expression: use(), Class: use(), Curvature: use(), Rule: use(), Extension: use()}
	}
	derivation := step()
	derivation.Parts, derivation.Omitted = []*curvature.Step{step()}, 3
	derivation.Constraints = []curvature.Constraint{{Name: use(), Expression: use(), Rule: use(), Sides: []*curvature.Step{step()}}}
	chart := Chart{Title: use(), X: Axis{Label: use()}, Y: Axis{Label: use()}}
	page := Page{Title: use(), Subtitle: use(), Headlines: []Fact{{use(), use()}}, Notes: []string{use()}, Sections: []Section{{
		Title: use(), Code: use(), Facts: []Fact{{use(), use()}}, Charts: []Chart{chart}, Derivation: derivation, Remarks: []string{use()},
		Table: &Table{Header: []string{use()}, Rows: [][]string{{use()}}, Bars: []Bar{{Value: -1}, {Value: 3}}, Summary: use()},
		Parts: []Section{{Title: use(), HeatMap: &HeatMap{Down: Axis{Label: use(), Names: []string{use()}}, Across: Axis{Names: []string{use()}}, Values: []float64{1}, Cols: 1}}},
	}}}
	var out strings.Builder
	if err := page.Write(&out); err != nil {
		t.Fatal(err)
	}
	const repeated = 3 // the page's title, and the axes in the chart's description
	if got := strings.Count(out.String(), shown); got != used+repeated || strings.Contains(out.String(), "<b ") {
		t.Errorf("%d of %d texts are shown in\n%s", got, used+repeated, &out)
	}
	for _, want := range []string{"… and 3 more", `<span class="negative" style="left: 0.0%; width: 25.0%">`, "--ink: #1c2430"} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("the page lacks %s", want)
		}
	}
}
