package solver_test

import (
	"testing"

	"github.com/local-curvature/lcdc/solver"
)

func TestAnEmptyDomainIsInfeasible(t *testing.T) {
	for _, objective := range []string{"-log(x - 1) - log(-x)", "x + 0*sqrt(x - 1) + 0*sqrt(-x)", "y^2 - log(-1 - x^2)"} {
		if got := solve(t, compile(t, "var x, y\nminimize y^2 + "+objective, nil), solver.Settings{}); got.Status != solver.Infeasible {
			t.Errorf("%s: %s", objective, got.Status)
		}
	}
}
