package translation_test

import (
	"context"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/programme"
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/translation"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
)

func compile(format, content string) (*translation.Translation, *dsl.Problem, error) {
	p, err := programme.FormatNamed(format).Read([]byte(content), programme.Options{Name: "f"})
	if err != nil {
		return nil, nil, err
	}
	translated, err := translation.Of("f", p)
	if err != nil {
		return nil, nil, err
	}
	problem, err := dsl.Compile(translated.Source, dsl.Options{Name: "f", Values: translated.Values})
	return translated, problem, translated.Error(err)
}

func solve(t *testing.T, format, content string) *solver.Result {
	t.Helper()
	translated, problem, err := compile(format, content)
	if err != nil {
		t.Fatalf("%q: %v", content, err)
	}
	result, err := solver.Solve(context.Background(), problem, solver.Settings{})
	if err != nil || !result.Status.Solved() {
		t.Fatalf("%q: %+v, %v", content, result, err)
	}
	return translated.Result(result)
}

func near(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*max(1, math.Abs(want))
}

// Each case holds b in a cone, with t added to one member, which the boundary then gives as a formula.
// It minimises t in the first member, or for a power cone maximises t in the last.
func TestConesAndThePricesOfTheirRows(t *testing.T) {
	const weights = "POWCONES\n1 2\n2\n1\n3\nPOW*CONES\n1 3\n3\n1\n2\n5\n"
	powerMean := func(b []float64) float64 { return math.Pow(b[0], 0.25) * math.Pow(b[1], 0.75) }
	for _, c := range []struct {
		cone     string
		offsets  []float64
		boundary func(b []float64) float64
	}{
		{"L+", []float64{1}, func([]float64) float64 { return 0 }},
		{"Q", []float64{1}, func([]float64) float64 { return 0 }},
		{"Q", []float64{1, 3, -4}, func(b []float64) float64 { return math.Hypot(b[1], b[2]) }},
		{"QR", []float64{1, 2, 3, -1}, func(b []float64) float64 { return (b[2]*b[2] + b[3]*b[3]) / (2 * b[1]) }},
		{"EXP", []float64{1, 2, 3}, func(b []float64) float64 { return b[1] * math.Exp(b[2]/b[1]) }},
		{"EXP*", []float64{1, -3, -2}, func(b []float64) float64 { return -b[2] * math.Exp(b[1]/b[2]-1) }},
		{"@0:POW", []float64{1, 2, -3}, powerMean},
		{"@0:POW", []float64{3, 2, -1, 2}, func(b []float64) float64 { return math.Sqrt(powerMean(b)*powerMean(b) - b[2]*b[2]) }},
		{"@0:POW*", []float64{1, 1, 2, 5}, func(b []float64) float64 {
			return math.Pow(8*b[0], 1.0/8) * math.Pow(8*b[1]/2, 2.0/8) * math.Pow(8*b[2]/5, 5.0/8)
		}},
	} {
		size, sense, moved := len(c.offsets), "MIN", 0
		if strings.Contains(c.cone, "POW") {
			sense, moved = "MAX", size-1
		}
		content := fmt.Sprintf("VER\n3\n%sOBJSENSE\n%s\nVAR\n1 1\nF 1\nCON\n%d 1\n%s %d\n", weights, sense, size, c.cone, size) +
			fmt.Sprintf("OBJACOORD\n1\n0 1\nACOORD\n1\n%d 0 1\nBCOORD\n%d\n", moved, size)
		for i, offset := range c.offsets {
			content += fmt.Sprintln(i, offset)
		}
		optimum := func(b []float64) float64 { return c.boundary(b) - b[moved] }
		result := solve(t, "cbf", content)
		if want := optimum(c.offsets); !near(result.Objective, want, 1e-6) {
			t.Errorf("%s: the optimum is %g, want %g", c.cone, result.Objective, want)
		}
		for i, price := range result.Duals["rows"][:size] {
			const step = 1e-7
			lowered := append([]float64{}, c.offsets...)
			lowered[i] -= step
			if want := (optimum(lowered) - optimum(c.offsets)) / step; !near(price, want, 1e-3) {
				t.Errorf("%s: row %d has the price %g, want %g", c.cone, i, price, want)
			}
		}
	}
}

func TestRowsAndTheirPrices(t *testing.T) {
	for _, c := range []struct {
		statements       string
		objective, price float64
	}{
		{"max x\nst\n r: 2 x <= 6", 3, 0.5},
		{"min x\nst\n r: 2 x >= 6", 3, 0.5},
		{"min x\nst\n r: -2 x = -6", 3, -0.5},
		{"min x - 1\nst\n r: 4 <= 2 x <= 6", 1, 0.5},
		{"min x + 1\nst\n r: x <= inf", 1, 0},
		{"min x + 1\nst\n r: 0 x <= 1", 1, 0},
		{"max 4 x - [ x^2 ]\nst\n r: x <= 1", 3, 2},
		{"max x + y\nst\n r: [ x^2 + y^2 ] <= 8\n s: x + [ y^2 ] <= 100", 4, 0.25},
		{"max x\nst\n r: - x - [ x^2 ] >= -6", 2, -0.2},
		{"max x + y\nst\n r: x + y + [ x^2 + x * y + y^2 ] <= 5", 2, 0.25},
		{"min t\nst\n r: [ 3 x^2 + 12 y^2 - 3 t^2 ] <= 0\nbounds\n x = 3\n y = 2", 5, -1.0 / 30},
		{"min t\nst\n r: [ 3 t * y - 6 x^2 ] >= 0\nbounds\n x = 3\n y = 2", 9, 1.0 / 6},
	} {
		result := solve(t, "lp", c.statements+"\nend\n")
		if !near(result.Objective, c.objective, 1e-6) || !near(result.Duals["r"][0], c.price, 1e-4) {
			t.Errorf("%q: the optimum is %g with the prices %v, want %g and %g", c.statements, result.Objective, result.Duals, c.objective, c.price)
		}
	}
}

func TestWhatIsNotConvexIsNamed(t *testing.T) {
	for statements, want := range map[string]string{
		"min [ x * y ]/2":                                    "f: the quadratic objective",
		"min x\nst\n r: [ x^2 ] = 1":                         `f:3: the quadratic row "r" is an equation`,
		"min x\nst\n x <= 1\n r: [ x^2 + y^2 ] >= 1":         `f:4: the quadratic row "r"`,
		"min t\nst\n r: [ x^2 - t^2 ] <= 0\nbounds\n t free": `f:3: the quadratic row "r"`,
	} {
		if _, _, err := compile("lp", statements+"\nend\n"); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v", statements, err)
		}
	}
}

func TestRoundingGetsANote(t *testing.T) {
	for weight, notes := range map[int]int{4: 0, 2: 1} {
		translated, _, err := compile("lp", fmt.Sprintf("min t\nst\n [ x^2 + %d y^2 - t^2 ] <= 0\nend\n", weight))
		if err != nil || len(translated.Notes) != notes {
			t.Errorf("the weight %d gives %v, %v", weight, translated, err)
		}
	}
}

func TestCertificatesCarryTheFilesNames(t *testing.T) {
	translated, _, err := compile("lp", "min a + b\nst\n p: a <= 1\n q: b >= 1\n r: a + b <= 0\nend\n")
	if err != nil {
		t.Fatal(err)
	}
	result := translated.Result(&solver.Result{
		Conflict: map[string][]int{"at_most": {2}, "at_least": {1}, "bounds": {1}}, NotUnique: map[string][]int{"at_most": {1}, "bounds": {2}},
		Ray: map[string][]float64{"x": {0, -1}},
	})
	got := []any{result.Conflict, result.NotUnique, result.Ray}
	want := []any{map[string][]int{"q": {1}, "r": {1}, "bounds of the variables": {1}}, map[string][]int{"p": {1}}, map[string][]float64{"a": {0}, "b": {-1}}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// FuzzTranslation asks that whatever is read compiles, unless it is quadratic or its numbers are near overflow.
func FuzzTranslation(f *testing.F) {
	f.Add("lp", "min x + [ x^2 ]\nst\n r: [ x^2 - t * y ] <= 0\n s: 1 <= x + y <= 2\nbounds\n 3 <= y <= 1\nend\n")
	f.Add("mps", "ROWS\n N z\n E r\nCOLUMNS\n a z 1 r 2\n b r 3\nCSECTION k 0.5 DPOW\n a\n b\nCSECTION l 0 RQUAD\n a\n a\nENDATA\n")
	f.Add("cbf", "VER\n3\nOBJSENSE\nMIN\nVAR\n3 1\nEXP* 3\nCON\n4 2\nL= 1\nQR 3\nACOORD\n2\n0 0 1\n1 2 1\nBCOORD\n1\n2 1\n")
	f.Fuzz(func(t *testing.T, format, content string) {
		if programme.FormatNamed(format) == nil {
			return
		}
		translated, _, err := compile(format, content)
		if translated != nil && err != nil && !strings.Contains(err.Error(), "quadratic") && !strings.Contains(err.Error(), "Inf") {
			t.Fatal(err)
		}
	})
}
