package resultfile

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"pgregory.net/rapid"

	"github.com/local-curvature/lcdc/dsl"
)

func TestNumbersRoundTripExactly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x := rapid.SliceOfN(rapid.Float64Range(-math.MaxFloat64, math.MaxFloat64), 2, 20).Draw(t, "x")
		variables := []dsl.Variable{{Name: "λ", Length: 1, Scalar: true}, {Name: "w", Offset: 1, Length: len(x) - 1}}
		var file bytes.Buffer
		if err := WriteJSON(&file, &Result{Format: Format, Gap: Number(math.Inf(1)), Variables: Split(variables, x)}); err != nil {
			t.Fatal(err)
		}
		solution, err := Read("r.json", &file)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := solution.Point(variables); err != nil || !slices.Equal(got, x) {
			t.Fatalf("read back %v, %v", got, err)
		}
	})
}

func TestReadTakesFilesAsEditorsSaveThem(t *testing.T) {
	const plain = "{\r\n \"format\": 1.0, \"later\": [null],\r\n \"variables\": {\"w\": [ 1 ,\r\n 2e0 ]}}\r\n"
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(plain)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	for _, content := range []string{plain, "\uFEFF" + plain, string(wide)} {
		if s, err := Read("r.json", strings.NewReader(content)); err != nil || !slices.Equal(s.Variables["w"], []float64{1, 2}) {
			t.Errorf("%q gives %v, %v", content, s, err)
		}
	}
}

func TestReadRefusesWhatItCouldMisread(t *testing.T) {
	for content, want := range map[string]string{
		``:                                          "not a result in JSON",
		`[1, 2]`:                                    "not a result in JSON",
		"{\"variables\":\n {\"w\": [1,]}}":          "r.json:2:11: this is not valid JSON",
		`{"variables": {"w": [1]}} {}`:              "not valid JSON",
		`{"w": [1]}`:                                "no object `variables`",
		`{"variables": [1]}`:                        "no object `variables`",
		`{"variables": {"w": [1, null]}}`:           `entry 2 of the variable "w"`,
		`{"variables": {"w": "1"}}`:                 "not a finite number",
		`{"variables": {"w": [[[1]], [[2]]]}}`:      "not a finite number",
		`{"variables": {"w": [[1], [2, 3]]}}`:       "row 2",
		`{"variables": {"w": [[1], 2]}}`:            "row 2",
		`{"variables": {"w": 1e999}}`:               "not a finite number",
		`{"variables": {"w": 1, "w": 2}}`:           "given twice",
		`{"format": 2, "variables": "new"}`:         "Use a newer lcdc",
		`{"format": "1", "variables": {"w": 1}}`:    "`format` must be",
		`{"columns": ["a"], "variables": {"w": 1}}`: "`columns` must",
	} {
		if _, err := Read("r.json", strings.NewReader(content)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", content, err, want)
		}
	}
}

func TestPointRefusesAnotherProblem(t *testing.T) {
	s := &Solution{File: "r.json", Variables: map[string][]float64{"w": {1, 2}}, Columns: map[string][]string{"A": {"a", "b"}}}
	for want, variables := range map[string][]dsl.Variable{
		"no variable x":        {{Name: "x", Length: 2}},
		"length 2":             {{Name: "w", Length: 3}},
		`no column "c"`:        {{Name: "w", Length: 2, Matrix: "A", Columns: []string{"a", "c"}}},
		"the problem does not": nil,
	} {
		if _, err := s.Point(variables); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestMatchColumnsPrefersExactNames(t *testing.T) {
	order, err := MatchColumns([]string{"a", "A", "x", "x", "Shoe Size"}, []string{"x", "A", "shoe_size", "a", "x"})
	if want := []int{3, 1, 0, 4, 2}; err != nil || !slices.Equal(order, want) {
		t.Errorf("got %v, %v, want %v", order, err, want)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(`{"format": 1, "variables": {"w": [0.5, -1], "c": 3}, "columns": {"A": ["a", "b"]}}`)
	f.Fuzz(func(t *testing.T, content string) {
		s, err := Read("r.json", strings.NewReader(content))
		if err != nil && !strings.HasPrefix(err.Error(), "r.json:") || err == nil && len(s.Variables) == 0 {
			t.Fatalf("got %v, %v", s, err)
		}
	})
}
