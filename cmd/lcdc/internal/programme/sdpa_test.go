package programme

import (
	"reflect"
	"strings"
	"testing"
)

const sdpaEntries = "0 1 1 1 -1\n0 2 2 2 4\n1 1 1 2 3\n2 1 2 2 5\n2 2 1 1 6\n"

var sdpaSpellings = []string{
	"2\n2\n2 -2\n10 20\n" + sdpaEntries,
	"\"a title\n* 1 comment\n 2 = mDIM\n2 =nBLOCK\n(2, -2) = bLOCKsTRUCT\n{+1.0e+01,2D1}\n" + sdpaEntries,
	"2=m\n2 blocks\n{2,\n-2}\n10\n20\n\n2 2 1 1 6 * last\n2,1,2,2,5\n1 1 2 1 3\n1 1 1 1 0\n0\t2\t2\t2\t4\n0 1 1 1 -1.",
}

func TestSpellingsOfSDPA(t *testing.T) {
	want := []Block{
		{Name: "block1", Order: 2, Entries: []Entry{{0, Constant, 0, 1}, {1, 0, 0, 3}, {2, 1, 0, 5}}},
		{Name: "block2", Order: 2, Diagonal: true, Entries: []Entry{{0, 1, 0, 6}, {1, Constant, 0, -4}}},
	}
	for _, content := range sdpaSpellings {
		p, err := FormatNamed("sdpa").Read([]byte(content), Options{Name: "f"})
		if err != nil {
			t.Fatalf("%q: %v", content, err)
		}
		for _, block := range p.Blocks {
			for k := range block.Entries {
				block.Entries[k].Line = 0
			}
		}
		if !reflect.DeepEqual(p.Blocks, want) || len(p.Columns) != 2 || p.Columns[0].Cost != 10 || p.Columns[1].Cost != 20 || p.Notes != nil {
			t.Errorf("%q reads as %+v", content, p)
		}
	}
}

func TestAVariableWithoutEntriesGetsANote(t *testing.T) {
	p, err := FormatNamed("sdpa").Read([]byte("2\n1\n1\n1 1\n1 1 1 1 1\n"), Options{})
	if err != nil || len(p.Notes) != 1 || !strings.Contains(p.Notes[0], "variable 2 has no entries") {
		t.Errorf("%+v, %v", p, err)
	}
}

func FuzzSDPA(f *testing.F) {
	for _, content := range sdpaSpellings {
		f.Add([]byte(content))
	}
	fuzzFormat(f, "sdpa")
}
