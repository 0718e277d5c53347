package solver_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
)

// fromEnvironment lets LCDC_TRIALS ask for a longer search, and LCDC_SEED say where it begins.
func fromEnvironment(name string, usual int) int {
	if count, err := strconv.Atoi(os.Getenv(name)); err == nil {
		return count
	}
	return usual
}

// trials returns the length of a search.
func trials(usual, short int) int {
	if testing.Short() {
		usual = short
	}
	return fromEnvironment("LCDC_TRIALS", usual)
}

// With -v, a single trial prints its problem.
func TestNoGapIsFalseAndNoSuccessIsOutsideItsTolerance(t *testing.T) {
	// Fewer trials cannot tell a share of 97% from one of 95%.
	total := trials(1000, 100)
	counts := solvePlanted(t, fromEnvironment("LCDC_SEED", 0), total)
	t.Log(counts)
	if total >= 1000 && (counts["unsolved"] > total/50 || 19*counts[solver.Converged] > counts[solver.Optimal]) {
		t.Errorf("too few were solved, or under 95%% of those were proven: %v", counts)
	}
}

// Iterates run away in the first three. In the others, a member of a group must grow by many orders of magnitude.
func TestRarePlantedProblems(t *testing.T) {
	for _, seed := range []int{8089, 12176, 53837, 10331, 20788, 99178} {
		solvePlanted(t, seed, 1)
	}
}

func solvePlanted(t *testing.T, first, total int) map[solver.Status]int {
	counts := map[solver.Status]int{}
	for seed := first; seed < first+total; seed++ {
		random := chance{rand.New(rand.NewPCG(uint64(seed), 5))}
		p, options := plant(random), dsl.Options{}
		if strings.Contains(p.loss.text, "skewed") {
			options.Extensions = []curvature.Extension{onlyConvex}
		}
		problem, err := dsl.Compile(p.source(), options)
		if err != nil {
			t.Fatalf("seed %d: %v\n%s", seed, err, p.source())
		}
		settings := drawSettings(random, problem)
		name := fmt.Sprintf("seed %d, %s, penalty %s, by %s to %g", seed, p.loss.name, p.penalty, settings.Method, settings.Tolerance)
		if total == 1 {
			optimum, _ := p.value(p.best())
			t.Logf("\n# %s in %d iterations: the optimum is %v\n%s", name, settings.MaxIterations, optimum, p.source())
		}
		result, err := solver.Solve(context.Background(), problem, settings)
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		if counts[result.Status]++; settings.MaxIterations == 0 && !result.Status.Solved() {
			counts["unsolved"]++
		}
		if settings.MaxIterations == 0 && (result.Status != solver.Optimal || result.Iterations > 100) {
			t.Logf("%s: %s after %d iterations %q", name, result.Status, result.Iterations, result.Notes)
		}
		if complaint := p.judge(result, settings.Tolerance); complaint != "" {
			t.Errorf("%s: %s, but %s", name, result.Status, complaint)
		}
		if seed%everyPrepared != 0 && total > 1 {
			continue
		}
		if again := solveAgain(t, p.source(), options, settings, seed); again != nil {
			counts["prepared"]++
			if complaint := p.judge(again, settings.Tolerance); complaint != "" {
				t.Errorf("%s, prepared: %s, but %s", name, again.Status, complaint)
			}
		}
	}
	return counts
}

func drawSettings(random chance, problem *dsl.Problem) solver.Settings {
	settings := solver.Settings{Method: solver.Auto, Tolerance: pick(random, 1e-8, 1e-8, 1e-8, 1e-4, 1e-10)}
	switch m, _ := problem.Model(); {
	case m.Obstacle == "" && random.oneIn(4):
		settings.Method, settings.MaxIterations = pick(random, solver.Methods()[1:]...), pick(random, 5, 200)
	case m.Obstacle != "" && m.Kink == "" && len(m.Constraints) == 0 && random.oneIn(4):
		settings.Method, settings.MaxIterations = solver.LCD1, pick(random, 5, 200)
	case random.oneIn(7):
		settings.MaxIterations = 1 + random.IntN(10)
	}
	return settings
}

// judge relies on the planted point for no more than that the optimum is at most its value.
func (p *planted) judge(result *solver.Result, tolerance float64) string {
	const unit, zero = 0x1p-53, 1e-22
	optimum, size := p.value(p.best())
	actual, actualSize := p.value(result.X)
	excess, doubt := max(actual, result.Objective)-optimum, 2*unit*(size+actualSize)
	// The tolerance cannot be finer than the rounding of x.
	allowed := tolerance*math.Abs(result.Objective) + 1000*unit*(p.grain(p.best())+size) + zero
	if p.loss.counts { // the tolerance is relative to the objective without its constant
		allowed += tolerance * size
	}
	switch {
	case result.Status == solver.Unbounded || result.Status == solver.Unattained || result.Status == solver.Infeasible:
		return "the problem has a minimiser"
	case excess > result.Gap+doubt || actual-result.Objective > result.Gap+doubt:
		return fmt.Sprintf("the gap %g is false: the objective is %v, truly %v, and %v is reached", result.Gap, result.Objective, actual, optimum)
	case result.Status.Solved() && excess > allowed:
		return fmt.Sprintf("the relative error is %g", excess/math.Abs(optimum))
	case result.Status == solver.Optimal && result.Gap > allowed+1000*unit*p.grain(result.X):
		return fmt.Sprintf("the gap is %g, where %g is allowed", result.Gap, allowed)
	}
	for j, column := range p.columns {
		if x := result.X[j]; x < column.lower || x > column.upper {
			return fmt.Sprintf("w[%d] = %g breaks its bound", j+1, x)
		}
	}
	return ""
}
