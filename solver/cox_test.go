package solver_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/local-curvature/lcdc/solver"
)

// survival returns features A, and times that are rounded up to a grain, of which a third are censored.
func survival(seed uint64, rows, cols int, grain float64) map[string]any {
	data, random := synthetic(seed, rows, cols, false), rand.New(rand.NewPCG(seed, 1))
	times, events := make([]float64, rows), make([]float64, rows)
	for i, score := range data["b"].([]float64) {
		times[i] = math.Ceil(random.ExpFloat64()*math.Exp(-score)/grain) * grain
		events[i] = float64(min(random.IntN(3), 1))
	}
	return map[string]any{"A": data["A"], "time": times, "event": events}
}

// The sizes are those at which both the steps and the proof take a sample of the rows.
func TestLongCoxRegressionsAreProvenInFewPasses(t *testing.T) {
	for _, grain := range []float64{0.05, 1e-9} {
		problem := compile(t, "var w[cols(A)]\nminimize cox(A*w, time, event)", survival(1, 80_000, 30, grain))
		best := solve(t, problem, solver.Settings{Tolerance: 1e-13})
		for _, tolerance := range []float64{1e-3, 1e-6} {
			got := solve(t, problem, solver.Settings{Tolerance: tolerance})
			if got.Status != solver.Optimal || got.Passes > 8 || got.Objective-got.Gap > best.Objective {
				t.Errorf("grain %g, tolerance %g: %s at %v with the gap %g after %d passes, and the best is %v",
					grain, tolerance, got.Status, got.Objective, got.Gap, got.Passes, best.Objective)
			}
		}
	}
}

func TestShiftingAColumnDoesNotChangeACoxRegression(t *testing.T) {
	data := survival(2, 300, 4, 0.1)
	want := solve(t, compile(t, "var w[4]\nminimize cox(A*w, time, event)", data), solver.Settings{})
	got := solve(t, compile(t, "var w[4]\nminimize cox((A + 1e4)*w, time, event)", data), solver.Settings{})
	if !got.Status.Solved() || !near(got.Objective, want.Objective, 1e-8) {
		t.Errorf("%s at %v, want %v", got.Status, got.Objective, want.Objective)
	}
}
