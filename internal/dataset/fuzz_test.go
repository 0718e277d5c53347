package dataset

import (
	"errors"
	"maps"
	"math"
	"slices"
	"testing"
)

// fuzzOptions are tried by the fuzzer's choice.
var fuzzOptions = []opts{
	nil, {"target": 1.0}, {"target": "price"}, {"target": 2.0, "positive": 1.0, "missing": "drop"},
	{"target": 3.0, "drop": 1.0}, {"header": true, "decimal": ","}, {"header": false, "skip": 1.0},
	{"base": 0.0, "cols": 9.0, "columns": []any{3.0, 1.0}},
}

// fuzzReader checks that any input gives an *Error or a sound matrix, and that cutting it into
// pieces on several ranks changes neither the rows nor whether it is accepted.
func fuzzReader(f *testing.F, format string, seeds []example) {
	for i, seed := range seeds {
		f.Add(seed.content, uint8(i))
	}
	folder := f.TempDir()
	f.Fuzz(func(t *testing.T, content string, choice uint8) {
		r := Request{Path: save(t, folder, "d", content), Options: opts{}, Scoring: true}
		maps.Copy(r.Options, fuzzOptions[int(choice)%len(fuzzOptions)])
		if r.Targets = int(^choice >> 3 & 1); format != "" {
			r.Options["format"] = format
		}
		data, err := Load(t.Context(), r)
		if known := new(Error); err != nil && (!errors.As(err, &known) || known.Message == errChanged().Message) {
			t.Fatal(err)
		}
		want := ""
		if err == nil {
			if rows, cols := data.Matrix.Dims(); rows*cols > 1<<16 {
				return
			}
			checkSound(t, data)
			want = render(data)
		}
		setFor(t, &pieceBytes, 16)
		if got, splitErr := loadOnRanks(t, r, 3); got != want {
			t.Fatalf("one process has %q, %v; three have %q, %v", want, err, got, splitErr)
		}
	})
}

func checkSound(t *testing.T, d *Data) {
	rows, cols := d.Matrix.Dims()
	var target []float64
	if len(d.Targets) > 0 {
		target = d.Targets[0].Vector
	}
	if rows == 0 || cols == 0 || target != nil && len(target) != rows || d.Columns != nil && len(d.Columns) != cols {
		t.Fatalf("%d × %d with %d targets and %d names", rows, cols, len(target), len(d.Columns))
	}
	notFinite := func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }
	for i := range rows {
		columns, values := d.Matrix.Row(i)
		if slices.ContainsFunc(values, notFinite) || target != nil && notFinite(target[i]) {
			t.Fatalf("row %d is not finite", i)
		}
		for k, column := range columns {
			if column < 0 || int(column) >= cols || k > 0 && column <= columns[k-1] {
				t.Fatalf("row %d has the columns %v", i, columns)
			}
		}
	}
}

func FuzzLIBSVM(f *testing.F)       { fuzzReader(f, "libsvm", libsvmExamples) }
func FuzzNPY(f *testing.F)          { fuzzReader(f, "npy", npyFiles) }
func FuzzMatrixMarket(f *testing.F) { fuzzReader(f, "mtx", marketExamples) }

// FuzzTable leaves the format to detection, so it covers that and decompression too.
func FuzzTable(f *testing.F) {
	seeds := []example{{content: bzipped}, {content: packed("gzip", clean)},
		{content: ",x,price\n0,\"a\nb\",1.234\n1,NA,\"2,5\"\n"}, {content: "a  b c\n1  x y z\n2  x\n"}}
	for _, name := range slices.Sorted(maps.Keys(spellings)) {
		seeds = append(seeds, example{content: spellings[name]})
	}
	fuzzReader(f, "", seeds)
}

func FuzzNumber(f *testing.F) {
	for _, number := range hardNumbers {
		f.Add(number)
	}
	f.Fuzz(checkNumber)
}
