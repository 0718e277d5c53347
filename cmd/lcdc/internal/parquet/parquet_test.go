package parquet

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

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
		Options: options, Targets: 1, Formats: []dataset.Format{Format}})
	if err != nil {
		return err.Error()
	}
	_, first := data.Matrix.Row(0)
	return fmt.Sprint(data.Format, data.Columns, first, data.Targets[0].Vector, data.Notes)
}

func TestParquet(t *testing.T) {
	for want, options := range map[string]map[string]any{
		"parquet[single count flag money] [0.10000000149011612 4e+09 1 -12.34] [1 -1]": {
			"target": "kind", "positive": `a "b"`, "drop": []any{"maybe", "when", "tags"}},
		"pandas index":                       {"target": "flag", "columns": "count"},
		"[1.234] [1]":                        {"target": "flag", "columns": "maybe", "missing": "drop"},
		`:2:5: column "maybe" has a missing`: {"target": "flag", "columns": "maybe"},
		`"when" has a date or time, "2001-09-09 01:46:40"`: {"target": "flag", "columns": "when"},
		"[tags[1] tags[2]] [1 2] [1]":                      {"target": "flag", "columns": "tags", "missing": "drop"},
	} {
		if got := load(t, sample(t), options); !strings.Contains(got, want) {
			t.Errorf("got %s\nwant %s", got, want)
		}
	}
}

func written[Row any](t *testing.T, rows []Row, options ...parquet.WriterOption) []byte {
	var file bytes.Buffer
	if err := parquet.Write(&file, rows, options...); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func expect(t *testing.T, file []byte, options map[string]any, want string) {
	t.Helper()
	if got := load(t, file, options); !strings.Contains(got, want) {
		t.Errorf("got %s\nwant %s", got, want)
	}
}

func TestNestedColumns(t *testing.T) {
	type place struct{ North, East float64 }
	type row struct {
		Y      float64
		Place  place
		Ragged []float64
		Words  []string `parquet:",list"`
		Counts map[string]int32
		Visits []place
		Index  int64 `parquet:"__null_dask_index__"`
	}
	file := written(t, []row{
		{1, place{2, 3}, []float64{1}, []string{"1"}, map[string]int32{"a": 1}, []place{{1, 2}}, 0},
		{4, place{5, 6}, []float64{1, 2}, []string{"2"}, nil, nil, 0},
	})
	expect(t, file, map[string]any{"target": "y", "drop": []any{"ragged", "words", "counts", "visits"}}, "[Place.North Place.East] [2 3] [1 4]")
	expect(t, file, map[string]any{"target": "y", "columns": "place"}, "[Place.North Place.East] [2 3] [1 4]")
	for _, name := range []string{"Ragged", "Words", "Counts", "Visits"} {
		expect(t, file, map[string]any{"target": "y", "columns": name}, `"`+name+`" holds maps, or lists`)
	}
}

func inputOf(file []byte) dataset.Input {
	return dataset.Input{SectionReader: io.NewSectionReader(bytes.NewReader(file), 0, int64(len(file)))}
}

// edited returns a file with a changed footer, for what the library does not write. The edit
// may also add bytes before the footer.
func edited(t *testing.T, file []byte, edit func(f *footer, body *[]byte) any) []byte {
	f, err := readFooter(inputOf(file))
	if err != nil {
		t.Fatal(err)
	}
	encoded, err := thrift.Marshal(&protocol, edit(f, &file))
	if err != nil {
		t.Fatal(err)
	}
	return append(binary.LittleEndian.AppendUint32(append(file, encoded...), uint32(len(encoded))), "PAR1"...)
}

func TestWhatOtherWritersDo(t *testing.T) {
	type row struct {
		Y    float64
		Half [2]byte
		Note *float64 `parquet:",snappy"`
	}
	file := written(t, []row{{1, [2]byte{0, 0x38}, nil}, {2, [2]byte{0, 0xc0}, nil}})
	options := map[string]any{"target": "y", "drop": "note"}
	expect(t, file, options, `has the text "0x0038"`)
	file = edited(t, file, func(f *footer, _ *[]byte) any {
		f.Schema[2].LogicalType.Value = &format.Float16Type{}
		return f
	})
	const want = "[Half] [0.5] [1 2]"
	expect(t, file, options, want)

	expect(t, edited(t, file, func(f *footer, _ *[]byte) any {
		type key struct {
			Key string `thrift:"1,required"`
		}
		return &struct {
			Version   int32                  `thrift:"1,required"`
			Schema    []format.SchemaElement `thrift:"2,required"`
			NumRows   int64                  `thrift:"3,required"`
			RowGroups []rowGroup             `thrift:"4,required"`
			Keys      []key                  `thrift:"5"`
		}{f.Version, f.Schema, f.NumRows, f.RowGroups, []key{{"k"}}}
	}), options, want)

	expect(t, edited(t, file, func(f *footer, body *[]byte) any {
		twoNulls := []byte{2 << 1, 0}
		page, err := thrift.Marshal(&protocol, &format.PageHeader{Type: format.DataPageV2, UncompressedPageSize: 2, CompressedPageSize: 2,
			DataPageHeaderV2: thrift.New(format.DataPageHeaderV2{NumValues: 2, NumNulls: 2, NumRows: 2, DefinitionLevelsByteLength: 2})})
		if err != nil {
			t.Fatal(err)
		}
		note := &f.RowGroups[0].Columns[2].Pages
		note.DataOffset, note.Size = int64(len(*body)), int64(len(page)+len(twoNulls))
		*body = slices.Concat(*body, page, twoNulls)
		return f
	}), options, want)

	expect(t, edited(t, file, func(f *footer, _ *[]byte) any {
		f.RowGroups[0].Columns[0].Pages.Codec = format.LZO
		return f
	}), options, "cannot read the codec LZO")
}

type everyEncoding struct {
	Y       float64
	Split   float64 `parquet:",split"`
	Single  float32 `parquet:",split"`
	Delta   int64   `parquet:",delta"`
	Small   int32   `parquet:",delta"`
	Coded   int32   `parquet:",dict"`
	Flag    bool
	Word    string `parquet:",plain"`
	Lengths string
	Prefix  string    `parquet:",delta"`
	Name    string    `parquet:",dict"`
	Pair    []float64 `parquet:",list"`
	Maybe   *int64    `parquet:",optional"`
}

func TestEveryEncodingCodecAndPageVersion(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var rows []everyEncoding
	var want [][]float64
	for i := range 700 {
		n, x := random.IntN(50)-20, random.NormFloat64()
		row := everyEncoding{0, x, float32(n) / 4, int64(n) << 40, int32(n) * 70_000_000, int32(n), n > 0, fmt.Sprint(n), fmt.Sprint(i), fmt.Sprint(x), fmt.Sprint(n), []float64{x, -x}, nil}
		if n%5 != 0 {
			v := float64(n)
			row.Maybe, want = new(int64(n)), append(want, []float64{x, v / 4, v * (1 << 40), v * 7e7, v, float64(min(max(n, 0), 1)), v, float64(i), x, v, x, -x, v})
		}
		rows = append(rows, row)
	}
	for _, codec := range []compress.Codec{&parquet.Uncompressed, &parquet.Snappy, &parquet.Gzip, &parquet.Zstd, &parquet.Brotli, &parquet.Lz4Raw} {
		for _, version := range []int{1, 2} {
			file := written(t, rows, parquet.Compression(codec), parquet.DataPageVersion(version), parquet.PageBufferSize(300), parquet.MaxRowsPerRowGroup(400))
			data, err := dataset.Load(t.Context(), dataset.Request{Path: "-", Stdin: bytes.NewReader(file),
				Options: map[string]any{"target": "y", "missing": "drop"}, Targets: 1, Formats: []dataset.Format{Format}})
			if err != nil {
				t.Fatalf("%s, version %d: %v", codec, version, err)
			}
			for i := range want {
				if _, got := data.Matrix.Row(i); !slices.Equal(got, want[i]) {
					t.Fatalf("%s, version %d: row %d is %v, want %v", codec, version, i, got, want[i])
				}
			}
		}
	}
}

func TestAChangedByteInAPageIsNoticed(t *testing.T) {
	type row struct{ Y, X float64 }
	file := written(t, []row{{1, 2}, {3, 4}})
	file[bytes.Index(file, order.AppendUint64(order.AppendUint64(nil, math.Float64bits(2)), math.Float64bits(4)))]++
	expect(t, file, map[string]any{"target": "y"}, "checksum")
}

func TestCutShort(t *testing.T) {
	if got := load(t, sample(t)[:300], nil); !strings.Contains(got, "damaged or cut short") {
		t.Error(got)
	}
}
