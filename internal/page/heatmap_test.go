package page

import (
	"math"
	"strings"
	"testing"
)

func TestALargeHeatMapKeepsItsExtremes(t *testing.T) {
	const size = 1000
	h := HeatMap{Values: make([]float64, size*size), Cols: size}
	h.Values[0], h.Values[1], h.Values[2], h.Values[size*size-1] = 2, -3, math.NaN(), 1
	cells := h.cells()
	if !h.IsCoarse() || cells[0][0] != -3 || cells[mostCellsDown-1][mostCellsAcross-1] != 1 || cells[1][1] != 0 {
		t.Errorf("the corners are %g and %g", cells[0][0], cells[mostCellsDown-1][mostCellsAcross-1])
	}
	var svg strings.Builder
	if err := render(&svg, "chart.svg.tmpl", h.draw()); err != nil || svg.Len() > 500_000 || !strings.Contains(svg.String(), Palette[1].String()) {
		t.Errorf("%d bytes, %v", svg.Len(), err)
	}
}

func TestAHeatMapWithoutRangeIsDrawn(t *testing.T) {
	for _, value := range []float64{0, math.NaN(), math.Inf(1), 1e-320} {
		var svg strings.Builder
		err := render(&svg, "chart.svg.tmpl", HeatMap{Values: []float64{value, value}, Cols: 1}.draw())
		if text := svg.String(); err != nil || strings.Contains(text, "NaN") || strings.Contains(text, "Inf") {
			t.Errorf("%g gives %s, %v", value, text, err)
		}
	}
}
