package dataset

import (
	"bytes"
	"context"
	"encoding/hex"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/cluster/clustertest"
)

func packed(format, content string) string {
	var out bytes.Buffer
	var w io.WriteCloser
	switch format {
	case "gzip":
		w = gzip.NewWriter(&out)
	case "xz":
		w, _ = xz.NewWriter(&out)
	case "zstd":
		w, _ = zstd.NewWriter(&out)
	}
	_, _ = io.WriteString(w, content)
	_ = w.Close()
	return out.String()
}

// bzipped is "1 1:2\n" under bzip2.
var bzipped = func() string {
	raw, _ := hex.DecodeString("425a6839314159265359563a7d1b0000015800001040003010200030cd00c340531c5dc914e1424158e9f46c")
	return string(raw)
}()

func TestCompression(t *testing.T) {
	examples := []example{
		{name: "bzip2", content: bzipped, want: "2|1;"},
		{name: "two bzip2 streams", content: bzipped + bzipped, want: "2|1;2|1;"},
		{name: "bzip2 cut short", content: bzipped[:len(bzipped)-8], fails: with("bzip2", "damaged")},
		{name: "npy", content: packed("gzip", six), options: last, want: "1 2|3;4 5|6;"},
		{name: "skippable frame", content: "\x5a\x2a\x4d\x18\x02\x00\x00\x00hi" + packed("zstd", clean), options: last, want: cleanRows},
		{name: "long window", content: "\x28\xb5\x2f\xfd\x00\xa8\x01\x00\x00", fails: with("cannot read zstd with a window")},
		{name: "LZ4", content: "\x04\x22\x4d\x18\x64\x40\xa7\x00\x00\x00\x00", fails: with("compressed with LZ4", "Unpack")},
		{name: "Hadoop's Snappy", file: "d.csv.snappy", content: "\x00\x00\x00\x02\x00\x00\x00\x04\x02\x041\n", fails: with("compressed with Snappy")},
		{name: "UTF-16", content: packed("zstd", spellings["UTF-16"]), options: last, want: cleanRows},
	}
	zeros, gzipped := strings.Repeat("\x00", 5000), packed("gzip", "1 1:2\n")
	examples = append(examples,
		example{name: "gzip and one zero", content: gzipped + "\x00", want: "2|1;"},
		example{name: "padded gzip members", content: gzipped + gzipped + zeros + gzipped + zeros, want: "2|1;2|1;2|1;"},
		example{name: "text after padded gzip", content: gzipped + zeros + "1 1:2\n", fails: with("gzip", "damaged")},
		example{name: "second member cut short", content: gzipped + gzipped[:10], fails: with("gzip", "damaged")},
		example{name: "gzip that ends in zeros too soon", content: gzipped[:len(gzipped)-8] + zeros, fails: with("gzip", "damaged")},
		example{name: "padded bzip2", content: bzipped + zeros, want: "2|1;"},
		example{name: "text after padded bzip2", content: bzipped + zeros + "1 1:2\n", fails: with("bzip2", "damaged")},
		example{name: "padded xz", content: packed("xz", "1 1:2\n") + zeros, want: "2|1;"})
	for _, format := range []string{"gzip", "xz", "zstd"} {
		whole := packed(format, clean)
		examples = append(examples,
			example{name: format, content: whole, options: byName, want: cleanRows},
			example{name: format + " cut short", content: whole[:len(whole)-5], options: byName, fails: with(format, "damaged")})
	}
	run(t, examples)
}

func TestExpansionIsBounded(t *testing.T) {
	bomb := strings.Repeat(packed("zstd", strings.Repeat("1 1:1\n", 1<<20)), 200)
	_, err := Load(t.Context(), Request{Path: save(t, t.TempDir(), "d", bomb), Targets: 1})
	example{fails: with("limit", "unpack")}.judge(t, "", err)
}

func TestOtherFiles(t *testing.T) {
	run(t, []example{
		{name: "Parquet is not linked", content: "PAR1\x00\x00PAR1", fails: with("without the reader for parquet")},
		{name: "nor is Excel", file: "d.xlsx", content: "PK\x03\x04", fails: with("without the reader for xlsx")},
		{name: "zip", content: "PK\x03\x04", fails: with("zip archive")},
		{name: "web page", content: "<!DOCTYPE html>\n", fails: with("web page")},
		{name: "binary", content: "\x00\x00\x00\x01", fails: with("not text")},
		{name: "text like Parquet", content: "PAR1,PAR2\n1,2\n", whole: true, want: "1 2;"},
		{name: "brackets in the name", file: "d[1].csv", content: "1,2\n", whole: true, want: "1 2;"},
	})
	folder := t.TempDir()
	save(t, folder, "wine.csv", clean)
	example{fails: with("no such file", `"wine.csv"`)}.check(t, filepath.Join(folder, "vine.csv"))
	example{options: byName, want: cleanRows}.check(t, folder)
	example{fails: with("no files")}.check(t, t.TempDir())
	example{fails: with("no file matches")}.check(t, filepath.Join(folder, "*.libsvm"))
}

func TestPatterns(t *testing.T) {
	for _, c := range []struct {
		example
		parts map[string]string
	}{
		{example{name: "LIBSVM", want: "1 0 0|1;0 0 2|2;0 3 0|3;"},
			map[string]string{"0": "", "1": "1 1:1", "2": packed("gzip", "2 3:2\n"), "10": "3 2:3\n"}},
		{example{name: "bad part", fails: with("part-2:2:5")}, map[string]string{"1": "1 1:1\n", "2": "1 1:1\n1 1:x\n"}},
		{example{name: "tables", options: byName, want: "1|2;3|4;5|6;"},
			map[string]string{"0": ",x,price\n0,1,2\n", "1": ",x,price\n", "2": ",X,Price\r\n0,3,4\r\n", "3": "1,5,6\n"}},
		{example{name: "empty first parts", options: byName, want: "1|2;"},
			map[string]string{"0": packed("gzip", ""), "1": packed("zstd", "\n"), "2": packed("gzip", "x,price\n1,2\n"), "3": packed("gzip", "")}},
		{example{name: "other header", options: byName, fails: with("part-2", "header")},
			map[string]string{"1": "x,price\n1,2\n", "2": "price,x\n1,2\n"}},
		{example{name: "arrays", options: last, want: "1 2|3;4 5|6;1 2|3;4 5|6;"}, map[string]string{"1": six, "2": six}},
		{example{name: "other format", options: last, fails: with("part-2", "npy")}, map[string]string{"1": six, "2": clean}},
	} {
		t.Run(c.name, func(t *testing.T) {
			folder := t.TempDir()
			for name, content := range c.parts {
				save(t, folder, "part-"+name, content)
			}
			c.check(t, filepath.Join(folder, "part-*"))
		})
	}
}

func TestFolders(t *testing.T) {
	const one, two = "x,price\n1,2\n", "x,price\n3,4\n"
	hive := map[string]string{"year=2020/shop%20no=7/a.csv": one, "year=2021/shop%20no=8/b.csv": two, "_SUCCESS": ""}
	for _, c := range []struct {
		example
		pattern string
		parts   map[string]string
	}{
		{example{name: "Spark", want: "1|2;3|4;", note: "joined the 2 files"}, "", map[string]string{"part-00000-a1.csv": one, "part-00001-a1.csv": two,
			"_SUCCESS": "", ".part-00000-a1.csv.crc": "crc\x00", "_temporary/0/part-1.csv": one}},
		{example{name: "Spark by a pattern", want: "1|2;"}, "*", map[string]string{"part-0.csv": one, "_SUCCESS": "{}"}},
		{example{name: "Hive", want: "1 2020 7|2;3 2021 8|4;", columns: "x,year,shop no"}, "", hive},
		{example{name: "Hive by a pattern", want: "1 2020 7|2;3 2021 8|4;"}, "*/*/*.csv", hive},
		{example{name: "one year of it", want: "1 7|2;"}, "year=2020/*/*", hive},
		{example{name: "column stored too", want: "1|2;"}, "", map[string]string{"x=1/a.csv": one}},
		{example{name: "null", fails: with(`"k" has a missing`)}, "", map[string]string{"k=__HIVE_DEFAULT_PARTITION__/a.csv": one}},
		{example{name: "uneven", fails: with("other columns")}, "", map[string]string{"k=1/a.csv": one, "part-1.csv": two}},
		{example{name: "unrelated", fails: with("not the numbered parts")}, "", map[string]string{"train.csv": one, "test.csv": two}},
		{example{name: "Delta", fails: with("versioned")}, "", map[string]string{"part-0.csv": one, "_delta_log/0.json": "{}"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			folder := t.TempDir()
			for name, content := range c.parts {
				save(t, folder, name, content)
			}
			c.options = byName
			c.check(t, filepath.Join(folder, c.pattern))
		})
	}
}

func TestStandardInput(t *testing.T) {
	// Enough comments to overflow the memory of the spool.
	padding := strings.Repeat("#"+strings.Repeat(" ", 1022)+"\n", spoolMemory/1024)
	var done, total int64
	r := Request{Path: "-", Stdin: strings.NewReader(strings.Repeat("1 1:2\n", sampleLines) + padding + "3 1:4\n"),
		Targets: 1, Progress: func(d, t int64) { done, total = d, t }}
	data, err := Load(t.Context(), r)
	if err != nil {
		t.Fatal(err)
	}
	example{want: strings.Repeat("2|1;", sampleLines) + "4|3;"}.judge(t, render(data), nil)
	if done != total || total < spoolMemory {
		t.Errorf("progress ended at %d of %d", done, total)
	}
	_, err = loadOnRanks(t, r, 2)
	example{fails: with("standard input", "ranks")}.judge(t, "", err)
}

func TestCancellationEndsABlockedRead(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	in, out := io.Pipe()
	defer func() { _ = out.Close() }()
	go func() {
		_, _ = out.Write([]byte("1 1:1\n"))
		cancel()
	}()
	if _, err := Load(ctx, Request{Path: "-", Stdin: in}); err != context.Canceled {
		t.Errorf("got %v", err)
	}
}

func TestCancellingOneRankEndsAll(t *testing.T) {
	path := save(t, t.TempDir(), "d", strings.Repeat("1 1:1\n", 100))
	clustertest.Run(3, func(g cluster.Group) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		r := Request{Path: path, Group: g}
		if g.Rank() == 1 {
			r.Progress = func(_, _ int64) { cancel() }
		}
		if _, err := Load(ctx, r); !errors.Is(err, context.Canceled) {
			t.Errorf("rank %d got %v", g.Rank(), err)
		}
	})
}

func TestRanksReadOnlyTheirShare(t *testing.T) {
	content := strings.Repeat("1.5,2,3\n", 40_000)
	path := save(t, t.TempDir(), "d", content)
	clustertest.Run(4, func(g cluster.Group) {
		var parsed int64
		_, err := Load(t.Context(), Request{Path: path, Group: g, Progress: func(done, _ int64) { parsed = done }})
		if err != nil || parsed != int64(len(content)/4) {
			t.Errorf("rank %d parsed %d of %d bytes: %v", g.Rank(), parsed, len(content), err)
		}
	})
}

func TestPublicDataSets(t *testing.T) {
	folder := os.Getenv("LCDC_DATASETS")
	if folder == "" {
		t.Skip("LCDC_DATASETS is not set")
	}
	for _, c := range []struct {
		file       string
		options    opts
		rows, cols int
	}{
		{"libsvm/a9a", nil, 32561, 123},
		{"libsvm/cpusmall", nil, 8192, 12},
		{"libsvm/w8a", nil, 49749, 300},
		{"libsvm/news20.bz2", opts{"positive": 1.0}, 15935, 62061},
		{"nist/Norris.dat", opts{"skip": 60.0, "target": 1.0}, 36, 1},
		{"tables/auto-mpg.data", opts{"target": 1.0, "drop": []any{9.0}, "missing": "drop"}, 392, 7},
		{"tables/colon-cancer.txt", opts{"target": 1.0}, 62, 2000},
		{"tables/diabetes.tab.txt", opts{"target": "y"}, 442, 10},
		{"tables/wdbc.data", opts{"target": 2.0, "positive": "M", "drop": []any{1.0}}, 569, 30},
		{"tables/winequality-red.csv", opts{"target": "quality"}, 1599, 11},
	} {
		data, err := Load(t.Context(), Request{Path: filepath.Join(folder, c.file), Options: c.options, Targets: 1})
		if err != nil {
			t.Error(err)
		} else if rows, cols := data.Matrix.Dims(); rows != c.rows || cols != c.cols || len(data.Targets[0].Vector) != rows {
			t.Errorf("%s is %d × %d, want %d × %d", c.file, rows, cols, c.rows, c.cols)
		}
	}
}
