package parquet

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/local-curvature/lcdc/internal/dataset"
)

// saved returns a file that testdata/write.py wrote.
func saved(t testing.TB, name string) []byte {
	file, err := os.ReadFile(filepath.Join("testdata", name+".parquet"))
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func TestFilesOfOtherWriters(t *testing.T) {
	number := func(i int) float64 { return float64(i*i%11 - 5) }
	withWord := func(i int) []float64 { return []float64{number(i), float64(i % 3 & 1), float64(i % 3 >> 1)} }
	for name, want := range map[string]func(i int) []float64{
		"polars-0.19": withWord,
		"fastparquet": withWord,
		"duckdb": func(i int) []float64 {
			return []float64{4e9*float64((i+1)%2) + float64(i), 4e9*float64(i%2) - 2e9 + float64(i)}
		},
		"pyarrow-deltas": func(i int) []float64 { return []float64{number(i) / 4} },
	} {
		data, err := dataset.Load(t.Context(), dataset.Request{Path: "-", Stdin: bytes.NewReader(saved(t, name)),
			Options: map[string]any{"target": "y", "categorical": "auto"}, Targets: 1, Formats: []dataset.Format{Format}})
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		for i := range 21 {
			if _, got := data.Matrix.Row(i); !slices.Equal(got, want(i)) {
				t.Errorf("%s: row %d is %v, want %v", name, i, got, want(i))
			}
		}
	}
}

func TestDictionaryOfBooleans(t *testing.T) {
	type row struct {
		Y bool `parquet:",dict"`
		X float64
	}
	expect(t, written(t, []row{{true, 1}, {false, 2}, {false, 3}, {true, 4}}), map[string]any{"target": "y"}, "[1] [1 0 0 1]")
}

func TestNoChangedByteCrashes(t *testing.T) {
	for _, file := range [][]byte{sample(t), saved(t, "polars-0.19"), saved(t, "duckdb"), saved(t, "pyarrow-deltas")} {
		for i := range file {
			damaged := slices.Clone(file)
			damaged[i] ^= 1 << (i % 8)
			if got := load(t, damaged, map[string]any{"target": 1.0, "columns": 2.0}); hasPanicked(got) {
				t.Errorf("byte %d: %s", i, got)
			}
		}
	}
}

// hasPanicked recognises the message of the loader's last resort.
func hasPanicked(message string) bool { return strings.Contains(message, "the file is damaged: ") }

func FuzzParquet(f *testing.F) {
	for _, file := range [][]byte{sample(f), saved(f, "polars-0.19"), saved(f, "duckdb"), saved(f, "pyarrow-deltas")} {
		f.Add(file)
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		if got := load(t, file, map[string]any{"target": 1.0, "columns": 2.0}); hasPanicked(got) {
			t.Error(got)
		}
	})
}
