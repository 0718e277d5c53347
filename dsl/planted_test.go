package dsl_test

import (
	"context"
	"fmt"
	"math"
	"os"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
)

// TestPlantedConstraints looks for a false status, gap or price.
func TestPlantedConstraints(t *testing.T) {
	count := 60
	if asked, err := strconv.Atoi(os.Getenv("LCDC_TRIALS")); err == nil {
		count = asked / 4
	}
	for _, kind := range []plantedKind{regular, degenerate, infeasible, unbounded} {
		t.Run(string(kind), func(t *testing.T) {
			statuses, undecided := map[solver.Status]int{}, 0
			for seed := range uint64(count) {
				p := plant(seed, kind)
				result, err := solver.Solve(context.Background(), compile(t, p.source(), dsl.Options{}), solver.Settings{})
				if err != nil {
					t.Errorf("seed %d: %v\n%s", seed, err, p.source())
					continue
				}
				statuses[result.Status]++
				if fault := p.judge(result); fault != "" {
					t.Errorf("seed %d: %s, but %s\n%s", seed, result.Status, fault, p.source())
				} else if stoppedShort(result.Status) {
					undecided++
					t.Logf("seed %d: %s\n%s", seed, result.Status, p.source())
				}
			}
			if t.Log(statuses); undecided > count/10 {
				t.Errorf("%d of %d are undecided", undecided, count)
			}
		})
	}
}

func stoppedShort(status solver.Status) bool {
	return status == solver.Stalled || status == solver.IterationLimit
}

// judge says what is false in a result, if anything.
func (p *plantedProblem) judge(r *solver.Result) string {
	if p.kind == infeasible || p.kind == unbounded {
		if string(r.Status) != string(p.kind) && !stoppedShort(r.Status) {
			return "the problem is " + string(p.kind)
		}
		if p.kind == unbounded && !math.IsInf(r.Gap, 1) {
			return "no gap can be proven"
		}
		return ""
	}
	// Decimal units round the coefficients, and so move the optimum a little.
	optimum, size, rounding := p.objective.value(p.point), 1+floats.Norm(p.objective.slope, 1), 1e-14
	if size += math.Abs(optimum); p.base == 10 {
		rounding = 1e-11
	}
	switch excess := r.Objective/p.weight - optimum; {
	case excess-r.Gap/math.Abs(p.weight) > rounding*size:
		return fmt.Sprintf("the gap is %.3g and the error %.3g", r.Gap, excess*math.Abs(p.weight))
	case stoppedShort(r.Status):
		return ""
	case !r.Status.Solved() || !(math.Abs(excess) <= 1e-6*size):
		return fmt.Sprintf("the optimum is %v, not %v", optimum*p.weight, r.Objective)
	}
	y := floats.MulTo(make([]float64, len(r.X)), r.X, p.units)
	for _, row := range p.rows {
		excess := row.value(y) - row.limit
		if row.equality {
			excess = math.Abs(excess)
		}
		if !(excess <= 1e-6*(1+math.Abs(row.limit)+floats.Norm(y, 1))) {
			return fmt.Sprintf("%s is broken by %.3g", row.name, excess)
		}
	}
	return p.judgePrices(r.Duals, size)
}

// judgePrices uses that any optimal multipliers are complementary to any optimal point, and make
// the Lagrangian stationary there. A gap of ε settles them only to about √ε.
func (p *plantedProblem) judgePrices(duals map[string][]float64, size float64) string {
	const accuracy = 2e-3
	residual, mass := scaled(1, p.objective.slope), size
	for _, row := range p.rows {
		if len(duals[row.name]) != 1 {
			return row.name + " has no price"
		}
		u := row.toMultiplier * duals[row.name][0]
		if !row.equality && (u < 0 || u*(row.limit-row.value(p.point)) > 1e-5*size) {
			return fmt.Sprintf("%s cannot have the multiplier %.3g", row.name, u)
		}
		floats.AddScaled(residual, u/row.divisor, row.slope)
		// Opposite rows may have huge multipliers that cancel, up to rounding.
		mass += 1e-6 * math.Abs(u) * floats.Norm(row.slope, 1)
	}
	if !(floats.Norm(residual, math.Inf(1)) <= accuracy*mass) {
		return fmt.Sprintf("the prices %v leave the gradient %.3g", duals, residual)
	}
	return ""
}
