package autodiff

import (
	"math"
	"testing"
)

func TestPowerProductAtTheEdge(t *testing.T) {
	for _, at := range [][2]float64{{0, 3}, {3, 0}, {0, 0}} {
		if value, bound := powerProductAt(0.3, at[0], at[1], 0, 0); value != 0 || bound != 0 {
			t.Errorf("at %v the value is %g ± %g, want exactly 0", at, value, bound)
		}
	}
	if value, bound := powerProductAt(0.5, 0, 4, 1e-16, 0); value != 0 || bound < 2e-8 || bound > 3e-8 {
		t.Errorf("√(4·(0 ± 1e-16)) is %g ± %g", value, bound)
	}
	if value, _ := powerProductAt(0.5, -1, 0, 0, 0); !math.IsNaN(value) {
		t.Errorf("outside the domain the value is %g", value)
	}
}
