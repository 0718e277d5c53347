package curvature

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/local-curvature/lcdc/internal/tree"
)

// disprove looks for two points at whose midpoint the objective, as written, lies on the
// wrong side of the chord. It describes them, or returns "".
func disprove(problem *tree.Problem, wanted class) string {
	random, sign, side := rand.New(rand.NewPCG(1, 2)), 1.0, "above"
	if wanted == concave {
		sign, side = -1, "below"
	}
	value := func(x []float64) float64 {
		values, err := problem.Objective.ValueAt(x)
		if err != nil {
			return math.NaN()
		}
		return values[0]
	}
	for trial := range trials(problem) {
		p, q, middle := samplePair(problem, random, trial)
		atP, atQ, atMiddle := value(p), value(q), value(middle)
		if sign*(atMiddle-(atP+atQ)/2) > 1e-5*(math.Abs(atP)+math.Abs(atQ)+math.Abs(atMiddle)) {
			return fmt.Sprintf("It is in fact not %s: it is %.6g at %s and %.6g at %s, but %.6g halfway between, which is %s their mean.",
				wanted, atP, describePoint(problem, p), atQ, describePoint(problem, q), atMiddle, side)
		}
	}
	return ""
}

// trials keeps the search to a fraction of a second.
func trials(problem *tree.Problem) int {
	work, seen := 0, map[*tree.Node]bool{}
	var visit func(t *tree.Node)
	visit = func(t *tree.Node) {
		if seen[t] {
			return
		}
		seen[t], work = true, work+20*(t.Total()+5)
		if t.Spectral != nil {
			work += 20 * t.Args[0].N * t.Layouts[0].Rows
		}
		if t.Matrix != nil {
			work += t.Matrix.Entries
		}
		for _, arg := range t.Args {
			visit(arg)
		}
	}
	visit(problem.Objective)
	return min(600, 1e8/work+1)
}

// samplePair draws round numbers, so that they print exactly. Every other pair differs in
// one variable only.
func samplePair(problem *tree.Problem, random *rand.Rand, trial int) (p, q, middle []float64) {
	unit := []float64{1, 0.25, 8, 1.0 / 16}[trial/2%4]
	p, q, middle = make([]float64, problem.Dim), make([]float64, problem.Dim), make([]float64, problem.Dim)
	for j := range p {
		p[j], q[j] = unit*float64(random.IntN(9)-4), unit*float64(random.IntN(9)-4)
	}
	if trial%2 == 0 {
		j := random.IntN(problem.Dim)
		other := q[j]
		copy(q, p)
		q[j] = other
	}
	problem.Bounds.Clip(p)
	problem.Bounds.Clip(q)
	for j := range p {
		middle[j] = (p[j] + q[j]) / 2
	}
	return p, q, middle
}

func describePoint(problem *tree.Problem, x []float64) string {
	const shown = 16
	var parts []string
	for _, v := range problem.Vars[:min(len(problem.Vars), shown)] {
		values := v.Values(x)
		text := strings.ReplaceAll(fmt.Sprint(values[:min(len(values), shown)]), " ", ", ")
		if v.Cols > 0 && len(values) <= shown {
			text = strings.ReplaceAll(fmt.Sprint(slices.Collect(slices.Chunk(values, v.Cols))), " ", ", ")
		} else if v.Scalar {
			text = strings.Trim(text, "[]")
		} else if len(values) > shown {
			text = strings.TrimSuffix(text, "]") + ", …]"
		}
		parts = append(parts, v.Name+" = "+text)
	}
	return "(" + strings.Join(parts, ", ") + ")"
}
