package dataset

import (
	"slices"
	"strings"
	"testing"
)

func TestIDsAreCarriedBesideTheNumbers(t *testing.T) {
	setFor(t, &pieceBytes, 16)
	path := save(t, t.TempDir(), "d", "Site;code;x;y\n\"Gdańsk; port\";007;1,5;1\n=Oslo;8;NA;2\n;9;3;3\n")
	data, err := Load(t.Context(), Request{Path: path, Targets: 1, Options: opts{"id": []any{"site", "code"}, "target": "y", "missing": "drop"}})
	if err != nil {
		t.Fatal(err)
	}
	if got := render(data); got != "1.5|1;3|3;" || !slices.Equal(data.IDs.Names, []string{"Site", "code"}) {
		t.Errorf("got %s and %q", got, data.IDs.Names)
	}
	if all, kept := data.IDs.Cells, data.IDs.Without(data.Dropped).Cells; len(all) != 6 || !slices.Equal(kept, []string{"Gdańsk; port", "007", "", "9"}) {
		t.Errorf("the ids are %q, and without the dropped row %q", all, kept)
	}
}

func TestAnIDMayBeDataToo(t *testing.T) {
	const content = "hour,x\n1,5\n2,6\n"
	run(t, []example{
		{name: "left out", content: content, options: opts{"id": "hour"}, whole: true, want: "5;6;"},
		{name: "in columns", content: content, options: opts{"id": "hour", "columns": []any{"hour", "x"}}, whole: true, want: "1 5;2 6;"},
		{name: "absent", content: content, options: opts{"id": "our"}, whole: true, fails: strings.Fields("id= hour")},
		{name: "absent from new data", content: content, options: opts{"id": "day"}, whole: true, scoring: true, want: "1 5;2 6;", note: "no such id"},
	})
}
