package dsl_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
)

func npyFile(shape string, values ...float64) string {
	header := fmt.Sprintf("{'descr': '<f8', 'fortran_order': False, 'shape': (%s), }\n", shape)
	content := binary.LittleEndian.AppendUint16([]byte("\x93NUMPY\x01\x00"), uint16(len(header)))
	content, _ = binary.Append(append(content, header...), binary.LittleEndian, values)
	return string(content)
}

func optionsWithFiles(t *testing.T, files map[string]string) dsl.Options {
	folder := t.TempDir()
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dsl.Options{Load: dsl.Files(t.Context(), folder)}
}

func requireOptimum(t *testing.T, source string, options dsl.Options, want float64) {
	t.Helper()
	problem, err := dsl.Compile(source, options)
	if err != nil {
		t.Errorf("%s\n%v", source, err)
		return
	}
	result, err := solver.Solve(t.Context(), problem, solver.Settings{})
	if err != nil || math.Abs(result.Objective-want) > 1e-6 {
		t.Errorf("%s\ngives %+v, %v, want %g", source, result, err, want)
	}
}

func TestNarrowArraysAreVectorsOrMatrices(t *testing.T) {
	options := optionsWithFiles(t, map[string]string{"B": npyFile("2, 1", 3, 4), "C": npyFile("1, 2", 1, 2), "v": npyFile("2,", 3, 4)})
	const loads = "data B = load(\"B\")\ndata C = load(\"C\")\ndata v = load(\"v\")\n"
	for source, want := range map[string]float64{
		"var x[rows(C)]\nminimize sum_squares(x - B) + dot(C, B) + rows(C)":                           13,
		"var u[cols(B)]\nminimize sum_squares(B*u - [4, -3])":                                         25,
		"var U[1, 3]\nminimize sum_squares(B*U - v) + sum_squares(B*U[:, 2] - v) + 1":                 1,
		"var x[cols(C)]\nminimize sum_squares(x) + rows(C)\nsubject to C*x == 5":                      6,
		"var x[2]\nminimize sum_squares(x - B) + sum_squares(C*x - 11) + dot(B, v) + B[2] + sum(C*B)": 40,
	} {
		requireOptimum(t, loads+source, options, want)
	}

	fitted := loads + "var x[2]\nminimize sum_squares(C*x)/rows(C)"
	value, err := dsl.Evaluate(fitted, "[rows(C), cols(C)]", map[string][]float64{"x": {1, 1}}, options)
	if err != nil || !slices.Equal(value.Entries, []float64{1, 2}) {
		t.Errorf("an evaluation reads C as %v, %v", value.Entries, err)
	}
	for source, want := range map[string]string{
		"var x[2]\nminimize sum_squares(C*x) + nothing":   "unknown name nothing",
		"var x[1]\nminimize sum_squares(v*x[1:1]' + v*B)": "v*B",
	} {
		if _, err := dsl.Compile(loads+source, options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngives %v", source, err)
		}
	}
}

func TestFilesHoldInfiniteLimits(t *testing.T) {
	options := optionsWithFiles(t, map[string]string{
		"table":  "lo;hi\n-inf;Infinity\n0,5;5\n-∞;+INF\n",
		"array":  npyFile("3,", math.Inf(1), 5, math.Inf(1)),
		"market": "%%MatrixMarket matrix array real general\n3 1\nInf\n5\ninf\n",
		"huge":   "1\n1e999\n",
	})
	const objective = "\nvar x[3]\nminimize sum_squares(x - 9)\nsubject to "
	for _, source := range []string{
		`data L = load("table")` + objective + `L[:, "lo"] <= x[1:rows(L)] <= L[:, "hi"]`,
		`data L, hi = load("table", target="hi")` + objective + "2*x <= 2*hi",
		`data u = load("array")` + "\nlet cap = u" + objective + "x <= cap",
		`data u = load("market")` + objective + "x <= u",
	} {
		requireOptimum(t, source, options, 16)
	}
	for source, want := range map[string]string{
		`data L = load("table")` + objective + "x >= 0":         "table:2:1",
		`data L = load("table")` + objective + "L*x[1:2] >= 0":  "-Inf in row 1, column 1",
		`data u = load("array")` + objective + "2*x >= u":       "no point",
		`data u = load("array")` + objective + "dot(u, x) <= 1": "u is not finite",
		`data u = load("huge")` + objective + "x[1:2] <= u":     "huge:2:1",
		`data u = load("array")` + objective + "x <= u - u":     "NaN",
	} {
		if _, err := dsl.Compile(source, options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngives %v", source, err)
		}
	}
}
