package dataset

import (
	"encoding/binary"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/local-curvature/lcdc/internal/matrix"
)

func npy(descr, fortran, shape string, elements any) string {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }", descr, fortran, shape)
	header += strings.Repeat(" ", 117-len(header)) + "\n"
	var order binary.ByteOrder = binary.LittleEndian
	if descr[0] == '>' {
		order = binary.BigEndian
	}
	raw, _ := binary.Append([]byte(npyMagic+"\x01\x00\x76\x00"+header), order, elements)
	return string(raw)
}

var (
	six      = npy("<f8", "False", "2, 3", []float64{1, 2, 3, 4, 5, 6})
	withNaN  = npy("<f8", "False", "2, 3", []float64{1, 2, 3, 4, math.NaN(), 6})
	npyFiles = []example{
		{name: "last", content: six, options: last, want: "1 2|3;4 5|6;"},
		{name: "first", content: six, options: opts{"target": 1.0, "positive": 4.0}, want: "2 3|-1;5 6|1;"},
		{name: "middle", content: six, options: opts{"target": 2.0}, want: "1 3|2;4 6|5;"},
		{name: "no target", content: six, fails: with("target=3")},
		{name: "Fortran", content: npy("<f4", "True", "3, 2", []float32{1, 2, 3, 4, 5, 6}), whole: true, want: "1 4;2 5;3 6;"},
		{name: "big-endian", content: npy(">f8", "False", "2,", []float64{1.5, -2}), whole: true, want: "1.5;-2;"},
		{name: "int8", content: npy("|i1", "False", "1, 2", []int8{-1, 2}), whole: true, want: "-1 2;"},
		{name: "int64", content: npy("<i8", "False", "", []int64{-7}), whole: true, want: "-7;"},
		{name: "uint16", content: npy(">u2", "False", "1,", []uint16{65535}), whole: true, want: "65535;"},
		{name: "bool", content: npy("|b1", "False", "2,", []bool{true, false}), whole: true, want: "1;0;"},
		{name: "half", content: npy("<f2", "False", "2,", []uint16{0xc100, 0x0200}), whole: true, want: "-2.5;3.0517578125e-05;"},
		{name: "NaN", content: withNaN, options: last, fails: with("row 2, column 2", "NaN")},
		{name: "NaN in a dropped row", content: withNaN, options: opts{"target": 3.0, "missing": "drop"}, want: "1 2|3;"},
		{name: "NaN in a dropped column", content: withNaN, options: opts{"target": 3.0, "drop": 2.0}, want: "1|3;4|6;"},
		{name: "infinity", content: npy("<f8", "False", "1, 2", []float64{1, math.Inf(-1)}), whole: true, fails: with("row 1, column 2", "finite")},
		{name: "complex", content: npy("<c16", "False", "1,", []float64{1, 2}), fails: with("c16")},
		{name: "objects", content: npy("|O", "False", "1,", []byte{1}), fails: with("element type")},
		{name: "three dimensions", content: npy("|u1", "False", "1, 1, 1", []byte{1}), fails: with("3 dimensions")},
		{name: "cut short", content: six[:len(six)-1], fails: with("cut short")},
		{name: "two arrays", content: six + six, fails: with("one array")},
		{name: "huge shape", content: npy("<f8", "False", "4611686018427387904, 4", []float64{1}), fails: with("cut short")},
		{name: "no rows", content: npy("<f8", "False", "0, 3", []float64{}), options: last, fails: with("no rows")},
	}
)

func TestNPY(t *testing.T) { run(t, npyFiles) }

func TestMappedNPY(t *testing.T) {
	setFor(t, &mapFromBytes, 1)
	run(t, npyFiles)
	data, err := Load(t.Context(), Request{Path: save(t, t.TempDir(), "d", six), Options: last, Targets: 1})
	if err != nil {
		t.Fatal(err)
	}
	if stride := data.Matrix.(*matrix.Dense).Stride; stride != 3 && runtime.GOOS != "windows" {
		t.Errorf("the stride is %d, so the matrix is no view of the file", stride)
	}
}

// The proof's rounding bounds rest on these sizes.
func TestMappedNPYKnowsItsLargestEntries(t *testing.T) {
	setFor(t, &mapFromBytes, 1)
	setFor(t, &pieceBytes, 3)
	content := npy("<f8", "False", "3, 3", []float64{1, -8, 100, -5, 2, 200, 3, 7, 300})
	data, err := Load(t.Context(), Request{Path: save(t, t.TempDir(), "d", content), Options: last, Targets: 1})
	if err != nil {
		t.Fatal(err)
	}
	if s := data.Matrix.Summary(); !slices.Equal(s.ColumnMax(), []float64{5, 8}) || !s.Finite {
		t.Errorf("the summary is %+v", s)
	}
}
