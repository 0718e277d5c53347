package solver_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/solver"
)

// discs keeps each of a chain of points in its own disc, by one constraint or by one for each point.
func discs(count int, oneLineEach bool) (source string, values map[string]any) {
	random, centres := rand.New(rand.NewPCG(1, 2)), mat.NewDense(count, 2, nil)
	var text strings.Builder
	fmt.Fprintf(&text, "var X[%d, 2]\nminimize sum_squares(diff(X[:, 1])) + sum_squares(diff(X[:, 2]))\n", count)
	for i := range count {
		centres.SetRow(i, []float64{4 * random.NormFloat64(), 4 * random.NormFloat64()})
		if oneLineEach {
			fmt.Fprintf(&text, "subject to norm(X[%d, :]' - %s) <= 1\n", i+1, literal(centres.RawRowView(i)))
		}
	}
	if oneLineEach {
		return text.String(), nil
	}
	return text.String() + `subject to norm(X - C, 2, by="row") <= 1`, map[string]any{"C": centres}
}

func TestConstraintsOfOneLineEachSolveAsTheirVectorForm(t *testing.T) {
	var results []*solver.Result
	for _, oneLineEach := range []bool{false, true} {
		source, values := discs(300, oneLineEach)
		results = append(results, solve(t, compile(t, source, values), solver.Settings{}))
	}
	vector, lines := results[0], results[1]
	if vector.Status != solver.Optimal || lines.Status != solver.Optimal || !near(lines.Objective, vector.Objective, 2e-8) {
		t.Errorf("the vector form ends %s at %v, and the lines %s at %v", vector.Status, vector.Objective, lines.Status, lines.Objective)
	}
}

func BenchmarkManyCones(b *testing.B) {
	for _, count := range []int{5000, 50_000} {
		for _, form := range []string{"vector", "lines"} {
			b.Run(fmt.Sprint(form, "/", count), func(b *testing.B) {
				source, values := discs(count, form == "lines")
				for b.Loop() {
					b.StopTimer()
					problem := compile(b, source, values)
					b.StartTimer()
					if result := solve(b, problem, solver.Settings{}); result.Status != solver.Optimal {
						b.Fatal(result.Status)
					}
				}
			})
		}
	}
}
