package solver_test

import (
	"runtime/debug"
	"strings"
	"testing"

	"github.com/local-curvature/lcdc/solver"
)

func TestMemoryLimitsRefuseWhatCannotFit(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(200e6))
	for term, want := range map[string]string{
		"norm(diff(x), 1)":        "needs at least",
		"sum_squares(diff(x, 2))": "by a sparse factor needs about",
	} {
		problem := compile(t, "var x[500000]\nminimize sum_squares(x - 1) + "+term, nil)
		if _, err := solver.Solve(t.Context(), problem, solver.Settings{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v", term, err)
		}
	}
}
