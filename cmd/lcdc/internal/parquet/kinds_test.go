package parquet

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/local-curvature/lcdc/internal/dataset"
)

type opts = map[string]any

func TestPandasIndex(t *testing.T) {
	file, times := saved(t, "pandas-times"), []any{"month", "wait"}
	expect(t, file, opts{"target": "y", "drop": times}, `[x] [4] [1 2 3] [standard input: left out column "id", which is an index`)
	expect(t, file, opts{"target": "y", "drop": times, "categorical": "auto"}, "[x] [4] [1 2 3]")
	expect(t, file, opts{"target": "y", "drop": []any{"month", "wait", "id", "site"}}, "[x] [4] [1 2 3] []")
	expect(t, file, opts{"target": "y", "drop": times, "categorical": "site"}, "[x site=b] [4 1] [1 2 3]")
	expect(t, file, opts{"target": "y", "columns": []any{"id", "x"}}, "[id x] [907 4] [1 2 3] []")
	expect(t, file, opts{"target": "id", "drop": times}, "[y x] [1 4] [907 303 505]")
}

func TestAFitThatUsedTheIndexStillGetsIt(t *testing.T) {
	data, err := dataset.Load(t.Context(), dataset.Request{Path: "-", Stdin: bytes.NewReader(saved(t, "pandas-times")), Formats: []dataset.Format{Format},
		Options: opts{"target": "y", "categorical": "auto"}, Targets: 1, Scoring: true, Fitted: []string{"x", "id", "site=b"},
		Known: [][]dataset.Factor{{{Column: "site", Levels: []string{"a", "b"}, Baseline: "a"}}}})
	if err != nil {
		t.Fatal(err)
	}
	if _, first := data.Matrix.Row(0); !slices.Equal(first, []float64{4, 907, 1}) {
		t.Errorf("the columns %v hold %v", data.Columns, first)
	}
}

func TestPeriodsAndDurations(t *testing.T) {
	const refused = `" holds dates, periods or durations`
	pandas, arrow := saved(t, "pandas-times"), saved(t, "pyarrow-times")
	expect(t, pandas, opts{"target": "y"}, `drop=["month", "wait"]`)
	expect(t, pandas, opts{"target": "y", "categorical": "auto"}, "month"+refused)
	expect(t, pandas, opts{"target": "wait", "columns": "x"}, "wait"+refused)
	expect(t, pandas, opts{"target": "y", "drop": "wait", "categorical": "month"}, "[x month=601 month=602] [4 0 0]")
	expect(t, arrow, opts{"target": "y"}, `drop=["wait", "trip.time", "laps[1]", "laps[2]"]`)
	expect(t, arrow, opts{"target": "y", "columns": "trip.stops"}, "[2] [1] []")

	type row struct{ Y, N, Span int64 }
	for key, value := range map[string]string{
		"pandas": `{"columns": [{"field_name": "Span", "numpy_type": "period[D]"}, {"field_name": "N", "numpy_type": "int64"}]}`,
		"org.apache.spark.sql.parquet.row.metadata": `{"type": "struct", "fields": [{"name": "N", "type": "long"}, {"name": "Span", "type": "interval day"}]}`,
	} {
		expect(t, written(t, []row{{1, 2, 3}}, parquet.KeyValueMetadata(key, value)), opts{"target": "y"}, "Span"+refused)
	}
}

func TestDamagedMetadataGivesANote(t *testing.T) {
	type row struct{ Y, X int64 }
	for key := range metadataReaders {
		expect(t, written(t, []row{{1, 2}}, parquet.KeyValueMetadata(key, "AAAA")), opts{"target": "y"}, "[2] [1] [standard input: cannot read the metadata")
	}
}

func TestNoChangedByteInArrowsSchemaCrashes(t *testing.T) {
	f, err := open(inputOf(saved(t, "pyarrow-times")))
	if err != nil {
		t.Fatal(err)
	}
	message, _ := base64.StdEncoding.DecodeString(f.metadata[0].Value)
	refused := 0
	for i := range message {
		damaged := slices.Clone(message)
		damaged[i] ^= 0xfc
		if f.readArrowSchema(base64.StdEncoding.EncodeToString(damaged)) != nil {
			refused++
		}
	}
	if refused == 0 {
		t.Error("no damage was noticed")
	}
}

type coded struct {
	Code string
	X, Y float64
}

func TestTextsKeepTheirSpelling(t *testing.T) {
	file := written(t, []coded{{"1.10", 4, 1}, {"1.1", 5, 2}, {"10", 6, 3}, {"2", 7, 4}})
	expect(t, file, opts{"target": "y", "categorical": "code"}, "[Code=1.10 Code=2 Code=10 X] [1 0 0 4]")
	expect(t, file, opts{"target": "y", "categorical": "code", "baseline": "code=1.10"}, "[Code=1.1 Code=2 Code=10 X] [0 0 0 4]")
	expect(t, file, opts{"target": "y", "categorical": "code", "baseline": "code=2.0"}, "[Code=1.1 Code=1.10 Code=10 X]")
	expect(t, file, opts{"target": "code", "categorical": "code"}, "[2 1 4 3]")
	expect(t, file, opts{"target": "code", "positive": "1.1"}, `[-1 1 -1 -1] [standard input: the label "1.10" is not "1.1"`)
	expect(t, file, opts{"target": "code", "positive": 1.1}, "[1 1 -1 -1]")
	expect(t, file, opts{"target": "y"}, "[Code X] [1.1 4]")
}

func TestNewRowsMeetLevelsAsTheFitDid(t *testing.T) {
	for isText, want := range map[bool]string{true: `the level "1.10", which the fit never saw`, false: "[1 4]"} {
		data, err := dataset.Load(t.Context(), dataset.Request{Path: "-", Stdin: bytes.NewReader(written(t, []coded{{"1.10", 4, 1}})),
			Formats: []dataset.Format{Format}, Options: opts{"target": "y"}, Targets: 1, Scoring: true,
			Known: [][]dataset.Factor{{{Column: "Code", Levels: []string{"1", "1.1"}, Baseline: "1", Text: isText}}}})
		got := fmt.Sprint(err)
		if err == nil {
			_, first := data.Matrix.Row(0)
			got = fmt.Sprint(first)
		}
		if !strings.Contains(got, want) {
			t.Errorf("got %s\nwant %s", got, want)
		}
	}
}

func TestEveryRowIsData(t *testing.T) {
	firms := written(t, []coded{{"Shell", 4, 1}, {"Total", 5, 2}})
	expect(t, firms, opts{"target": "y", "drop": "code"}, "[X] [4] [1 2]")
	expect(t, firms, opts{"target": "y", "categorical": "auto"}, "[Code=Total X] [0 4] [1 2]")

	type row struct {
		A string `parquet:"0"`
		B string `parquet:"1"`
	}
	rows := []row{{"low", "b"}, {"1", "1"}, {"2", "2"}, {"2", "2"}}
	expect(t, written(t, rows), opts{"target": "1", "positive": "b", "categorical": "0"}, "[0=2 0=low] [0 1] [1 -1 -1 -1]")
}
