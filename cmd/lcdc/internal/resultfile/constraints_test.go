package resultfile_test

import (
	"encoding/json"
	"math"
	"slices"
	"testing"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/internal/model"
)

func TestPricesKeepTheirShapeAndLabels(t *testing.T) {
	var r resultfile.Result
	r.AddConstraints([]model.Standing{{
		Name: "cap", Shape: ast.Shape{Kind: ast.Matrix, Rows: 1, Cols: 2}, Across: []string{"north", "south"},
		Broken: 1, Entries: []model.Slack{{Distance: -1e-30}, {Distance: 2}},
	}}, map[string][]float64{"cap": {-3, math.NaN()}}, nil, 1e-8)
	if got, err := json.Marshal(r.Duals); err != nil || string(got) != `{"cap":[[-3,null]]}` {
		t.Errorf("%s, %v", got, err)
	}
	// No entry of a feasible point is shown as broken.
	if _, rows, _ := r.ConstraintTable(); !slices.Equal(rows[1], []string{"  cap[1, north]", "binds", "-3"}) {
		t.Errorf("%q", rows)
	}
}
