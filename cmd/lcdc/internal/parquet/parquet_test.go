package parquet

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/local-curvature/lcdc/internal/dataset"
)

type record struct {
	Single float32   `parquet:"single,snappy"`
	Count  uint32    `parquet:"count"`
	Flag   bool      `parquet:"flag"`
	Money  int64     `parquet:"money,decimal(2:10)"`
	Maybe  *float64  `parquet:"maybe,optional"`
	Kind   string    `parquet:"kind,dict"`
	When   time.Time `parquet:"when"`
	Tags   []int32   `parquet:"tags,list"`
	Index  int64     `parquet:"__index_level_0__"`
}

func sample(t testing.TB) []byte {
	var file bytes.Buffer
	err := parquet.Write(&file, []record{
		{0.1, 4e9, true, -1234, new(1.234), "a \"b\"", time.Unix(1e9, 0), []int32{1, 2}, 7},
		{2, 3, false, 5, nil, "c", time.Unix(2e9, 0), nil, 9},
	}, parquet.MaxRowsPerRowGroup(1))
	if err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func load(t *testing.T, file []byte, options map[string]any) string {
	data, err := dataset.Load(t.Context(), dataset.Request{Path: "-", Stdin: bytes.NewReader(file),
		Options: options, WantTarget: true, Formats: []dataset.Format{Format}})
	if err != nil {
		return err.Error()
	}
	_, first := data.Matrix.Row(0)
	return fmt.Sprint(data.Format, data.Columns, first, data.Target, data.Notes)
}

func TestParquet(t *testing.T) {
	for want, options := range map[string]map[string]any{
		"parquet[single count flag money] [0.10000000149011612 4e+09 1 -12.34] [1 -1]": {
			"target": "kind", "positive": `a "b"`, "drop": []any{"maybe", "when", "tags"}},
		"pandas index":                           {"target": "flag", "columns": "count"},
		"[1.234] [1]":                            {"target": "flag", "columns": "maybe", "missing": "drop"},
		`:2:5: column "maybe" has a missing`:     {"target": "flag", "columns": "maybe"},
		`"when" has the text "(a date or time)"`: {"target": "flag", "columns": "when"},
		`"tags" has the text "(a list)"`:         {"target": "flag", "columns": "tags"},
	} {
		if got := load(t, sample(t), options); !strings.Contains(got, want) {
			t.Errorf("got %s\nwant %s", got, want)
		}
	}
}

func TestCutShort(t *testing.T) {
	if got := load(t, sample(t)[:300], nil); !strings.Contains(got, "damaged or cut short") {
		t.Error(got)
	}
}

func FuzzParquet(f *testing.F) {
	f.Add(sample(f))
	f.Fuzz(func(t *testing.T, file []byte) { load(t, file, map[string]any{"target": 1.0, "columns": 2.0}) })
}
