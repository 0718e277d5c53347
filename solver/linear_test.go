package solver_test

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
	"gonum.org/v1/gonum/floats"
)

// troubles are the ways in which a small programme is made hard for floating point.
var troubles = []string{"plain", "big M", "offsets", "wide box", "wild scales", "nearly parallel", "huge cost"}

func drawProgramme(random chance, trouble string) linearProgramme {
	whole := func(most int) float64 { return float64(random.IntN(2*most+1) - most) }
	n := 2 + random.IntN(3)
	p, point := linearProgramme{}, make([]float64, n)
	for j := range point {
		point[j] = whole(4)
		p.cost = append(p.cost, whole(4))
		p.lower = append(p.lower, pick(random, math.Inf(-1), point[j]-float64(random.IntN(4)), point[j]-1))
		p.upper = append(p.upper, pick(random, math.Inf(1), math.Inf(1), point[j]+float64(random.IntN(4))))
	}
	for range 1 + random.IntN(5) {
		row := linearRow{a: make([]float64, n), equation: random.oneIn(5)}
		for j := range row.a {
			row.a[j] = whole(4)
		}
		row.limit = floats.Dot(row.a, point) + pick(random, 0.0, 0, 1, 2, 3, -1)
		p.rows = append(p.rows, row)
	}
	p.addTrouble(random, trouble)
	return p
}

func (p *linearProgramme) addTrouble(random chance, trouble string) {
	power := func(lo, hi int) float64 { return math.Pow10(lo + random.IntN(hi-lo+1)) }
	switch trouble {
	case "big M": // a switch that is held on, by a bound or by a row
		m, held := power(6, 12), linearRow{a: append(make([]float64, len(p.cost)), -2), limit: -2}
		p.cost, p.lower, p.upper = append(p.cost, 0), append(p.lower, pick(random, 0.0, 1)), append(p.upper, 1)
		for i := range p.rows {
			factor := pick(random, 0, m, m)
			p.rows[i].a, p.rows[i].limit = append(p.rows[i].a, factor), p.rows[i].limit+factor
		}
		p.rows = append(p.rows, held)
	case "offsets":
		for j := range p.cost {
			offset := 17 * power(5, 10)
			p.lower[j], p.upper[j] = p.lower[j]+offset, p.upper[j]+offset
			for i, row := range p.rows {
				p.rows[i].limit += row.a[j] * offset
			}
		}
	case "wide box":
		for j, width := 0, power(9, 18); j < len(p.cost); j++ {
			p.lower[j], p.upper[j] = max(p.lower[j], -width), min(p.upper[j], width)
		}
	case "wild scales":
		for j := range p.cost {
			unit := power(-7, 7)
			p.cost[j], p.lower[j], p.upper[j] = p.cost[j]*unit, p.lower[j]/unit, p.upper[j]/unit
			for _, row := range p.rows {
				row.a[j] *= unit
			}
		}
		for i, row := range p.rows {
			unit := power(-7, 7)
			floats.Scale(unit, row.a)
			p.rows[i].limit *= unit
		}
	case "nearly parallel":
		twin := linearRow{a: floats.ScaleTo(make([]float64, len(p.cost)), -1, p.rows[0].a), limit: pick(random, -1.0, 0, 1) - p.rows[0].limit}
		twin.a[random.IntN(len(twin.a))] += pick(random, -1.0, 1) * power(-14, -6)
		p.rows = append(p.rows, twin)
	case "huge cost":
		j := random.IntN(len(p.cost))
		p.cost[j], p.lower[j], p.upper[j] = power(10, 30), 0, math.Inf(1)
	}
}

func (p linearProgramme) source() string {
	text := fmt.Sprintf("var x[%d]\nminimize dot(%s, x)\nsubject to %s <= x <= %s\n", len(p.cost), literal(p.cost), literal(p.lower), literal(p.upper))
	for _, row := range p.rows {
		text += fmt.Sprintf("  dot(%s, x) %s %v\n", literal(row.a), map[bool]string{false: "<=", true: "=="}[row.equation], row.limit)
	}
	return text
}

// nearlyMeets reports whether x misses each row by no more than rounding, or than the tolerance in
// the units of both the row and its terms.
func (p linearProgramme) nearlyMeets(x []float64) bool {
	const rounding, tolerance = 64 * 0x1p-53, 1e-8
	return !slices.ContainsFunc(p.inequalities(), func(row linearRow) bool {
		excess, size := rational(-row.limit), math.Abs(row.limit)
		for j, a := range row.a {
			excess.Add(excess, new(big.Rat).Mul(rational(a), rational(x[j])))
			size += math.Abs(a * x[j])
		}
		missed, _ := excess.Float64()
		return missed > max(rounding*size, tolerance*min(size, 1), 1e-11)
	})
}

// fault says what is false in a result, if anything.
func (p linearProgramme) fault(r *solver.Result, status solver.Status, optimum *big.Rat) string {
	switch {
	case (r.Status.Solved() || r.Status == solver.Unbounded) && !p.nearlyMeets(r.X):
		return "its point is not feasible"
	case status == solver.Infeasible && r.TwoSided, r.Status == solver.Unattained,
		r.Status == solver.Infeasible && status != solver.Infeasible, r.Status == solver.Unbounded && status == solver.Optimal,
		status == solver.Unbounded && (r.Status.Solved() || !math.IsInf(r.Gap, 1)):
		return "the programme is " + string(status)
	case status != solver.Optimal:
		return ""
	}
	above, _ := new(big.Rat).Sub(rational(r.Objective), optimum).Float64()
	terms := floats.Norm(floats.MulTo(make([]float64, len(r.X)), p.cost, r.X), 1)
	switch {
	case above > r.Gap || r.TwoSided && -above > r.Gap:
		return fmt.Sprintf("it is %g above the optimum, with the gap %g", above, r.Gap)
	case r.Status.Solved() && above > 1e-8*math.Abs(r.Objective)+1e-13*terms+1e-11:
		return fmt.Sprintf("it is %g above the optimum", above)
	}
	return ""
}

// LCDC_TRIALS=20000 is the long search.
func TestLinearProgrammesAgreeWithAnExactSimplex(t *testing.T) {
	first, total := fromEnvironment("LCDC_SEED", 0), trials(1400, 210)
	counts := map[string]map[string]int{}
	for seed := first; seed < first+total; seed++ {
		trouble := troubles[seed%len(troubles)]
		p := drawProgramme(chance{rand.New(rand.NewPCG(uint64(seed), 23))}, trouble)
		problem, err := dsl.Compile(p.source(), dsl.Options{})
		if err != nil { // a row of zeros that cannot hold is refused
			continue
		}
		status, optimum := p.solveExactly()
		result := solve(t, problem, solver.Settings{})
		if fault := p.fault(result, status, optimum); fault != "" {
			t.Errorf("seed %d: %s, but %s\n%s", seed, result.Status, fault, p.source())
		}
		if seed%everyPrepared == 0 || total == 1 {
			if again := solveAgain(t, p.source(), dsl.Options{}, solver.Settings{}, seed); again != nil && p.fault(again, status, optimum) != "" {
				t.Errorf("seed %d, prepared: %s, but %s\n%s", seed, again.Status, p.fault(again, status, optimum), p.source())
			}
		}
		if counts[trouble] == nil {
			counts[trouble] = map[string]int{}
		}
		outcome := "right"
		if result.Status != status {
			outcome = fmt.Sprintf("%s for %s", result.Status, status)
			t.Logf("seed %d, %s: %s\n%s", seed, trouble, outcome, p.source())
		}
		counts[trouble][outcome]++
		counts[trouble]["all"]++
	}
	for trouble, count := range counts {
		t.Log(trouble, count)
		if total >= 1000 && count["right"] < count["all"]*3/4 {
			t.Errorf("%s: too few are decided: %v", trouble, count)
		}
	}
}
