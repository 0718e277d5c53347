package lsp

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const keyedSource = `data lanes = table("lanes.csv", key=["plant", "city"])
set cities = sorted(lanes.city)
var ship[lanes, 1:T] >= 0
minimize sum(lanes.cost[p, c]*ship[p, c, t]^2 for (p, c) in lanes, t in 1:T)
subject to sum(ship[:, c, t]) >= 1 for c in cities, t in 1:T if c != "Riga"
`

func keyedEditor(t *testing.T) *editor {
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "lanes.csv"), []byte("plant,city,cost,unit price\nLyon,Riga,1,2\nLyon,Oslo,2,3\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	return newEditor(t, folder, Config{})
}

func TestHoverKnowsTablesAndLoops(t *testing.T) {
	e := keyedEditor(t)
	e.write("param T = 3\n" + strings.Replace(keyedSource, "Riga", "Rigaa", 1)).await(says(`no key here is "Rigaa"`))
	for at, want := range map[string]string{
		"lanes =":    "a table with 2 keys (plant, city)",
		"cities =":   `a set of 2 keys (city), from "Oslo" to "Riga"`,
		"ship[lanes": "a vector of length 6 with 6 keys (plant, city, index)",
		"^2":         "a scalar for each of 6 tuples\nconvex",
		"c, t]^2":    `a key such as "Riga"`,
		"key=":       "key= takes a column name",
		"table(":     "default=",
	} {
		if got := e.hover(at); !strings.Contains(got, want) {
			t.Errorf("%s: got %q, want %q", at, got, want)
		}
	}
	if got := e.completions(keyedSource + "  lanes.‸"); !slices.Equal(got, []string{"plant", "city", "cost"}) {
		t.Errorf("got %q", got)
	}
	if got := e.completions(`data T = table("f", ‸`); !slices.Contains(got, "key=") || slices.Contains(got, "target=") {
		t.Errorf("got %q", got)
	}
}

func TestTablesFromElsewhereDrawNoComplaint(t *testing.T) {
	e := keyedEditor(t)
	_, supplied, _ := strings.Cut(keyedSource, "\n")
	for _, source := range []string{keyedSource, supplied, strings.Replace(keyedSource, "lanes.csv", "-", 1)} {
		if got := e.write(source).diagnostics(); len(got) > 0 {
			t.Errorf("%s\ndraws %+v", source, got)
		}
	}
	e.write(strings.Replace(keyedSource, ".cost", ".costs", 1)).await(says("Did you mean lanes.cost?"))
}

func TestEveryKeystrokeOfALoopIsAnswered(t *testing.T) {
	e := keyedEditor(t)
	for end := range keyedSource {
		var result any
		e.write(keyedSource[:end]).query("completion", end, &result)
		e.query("hover", max(end-1, 0), &result)
		for _, d := range e.diagnostics() {
			if strings.Contains(d.Message, "panicked") {
				t.Errorf("%s: %s", keyedSource[:end], d.Message)
			}
		}
	}
}
