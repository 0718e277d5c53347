package dataset

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/cluster/clustertest"
	"github.com/local-curvature/lcdc/internal/matrix"
)

type opts = map[string]any

// An example is a file and what it must give: the rows as render writes them, or else an
// error that contains each of the words in fails.
type example struct {
	name, content string
	// file is the name to save it under, "d" by default.
	file           string
	options        opts
	whole, scoring bool
	// targets counts their names, if there are several.
	targets       int
	known         [][]Factor
	want, columns string
	note          string
	fails         []string
}

func save(t testing.TB, folder, name, content string) string {
	t.Helper()
	path := filepath.Join(folder, name)
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(content), 0o600)); err != nil {
		t.Fatal(err)
	}
	return path
}

// render writes each row as "features|target|target;".
func render(d *Data) string {
	var out strings.Builder
	rows, _ := d.Matrix.Dims()
	rowOf := func(m matrix.Matrix, i int) string {
		_, row := matrix.ToDense(matrix.SliceRows(m, i, i+1)).Row(0)
		return strings.Trim(fmt.Sprint(row), "[]")
	}
	for i := range rows {
		out.WriteString(rowOf(d.Matrix, i))
		for _, target := range d.Targets {
			if target.Vector != nil {
				fmt.Fprint(&out, "|", target.Vector[i])
			} else if target.Matrix != nil {
				out.WriteString("|" + rowOf(target.Matrix, i))
			}
		}
		out.WriteByte(';')
	}
	return out.String()
}

func setFor[T any](t testing.TB, variable *T, value T) {
	old := *variable
	*variable = value
	t.Cleanup(func() { *variable = old })
}

// loadOnRanks returns the rows of all ranks in order, having checked that the ranks agree.
func loadOnRanks(t *testing.T, r Request, size int) (string, error) {
	t.Helper()
	data, errs := make([]*Data, size), make([]error, size)
	clustertest.Run(size, func(g cluster.Group) {
		mine := r
		mine.Group = g
		data[g.Rank()], errs[g.Rank()] = Load(t.Context(), mine)
	})
	summary := func(rank int) string {
		d := data[rank]
		if d == nil {
			return errs[rank].Error()
		}
		_, cols := d.Matrix.Dims()
		return fmt.Sprint(cols, d.Columns, d.Factors, len(d.Targets), d.Dropped, d.Notes, d.Files, d.Split.Starts)
	}
	var rows string
	for rank, d := range data {
		if summary(rank) != summary(0) {
			t.Fatalf("rank %d has %s, but rank 0 has %s", rank, summary(rank), summary(0))
		}
		if d != nil {
			lo, hi := d.Split.Range()
			if n, _ := d.Matrix.Dims(); n != hi-lo {
				t.Fatalf("rank %d has %d rows for the range [%d, %d)", rank, n, lo, hi)
			}
			rows += render(d)
		}
	}
	return rows, errs[0]
}

// run checks each example in one process, and again in tiny pieces on several ranks.
func run(t *testing.T, examples []example) {
	for _, e := range examples {
		t.Run(e.name, func(t *testing.T) {
			if e.file == "" {
				e.file = "d"
			}
			e.check(t, save(t, t.TempDir(), e.file, e.content))
		})
	}
}

func (e example) check(t *testing.T, path string) {
	r := Request{Path: path, Options: e.options, Targets: max(e.targets, 1), Scoring: e.scoring, Known: e.known}
	if e.whole {
		r.Targets = 0
	}
	data, err := Load(t.Context(), r)
	if err != nil {
		e.judge(t, "", err)
	} else {
		e.judge(t, render(data), nil)
		if got := strings.Join(data.Columns, ","); e.columns != "" && got != e.columns {
			t.Errorf("columns are %s, want %s", got, e.columns)
		}
		if notes := strings.Join(data.Notes, "\n"); !strings.Contains(notes, e.note) {
			t.Errorf("notes %q lack %q", notes, e.note)
		}
	}
	setFor(t, &pieceBytes, 8)
	for _, size := range []int{1, 2, 3, 7} {
		rows, err := loadOnRanks(t, r, size)
		e.judge(t, rows, err)
	}
}

func (e example) judge(t *testing.T, rows string, err error) {
	t.Helper()
	if e.fails == nil {
		if err != nil || rows != e.want {
			t.Fatalf("got %q, %v; want %q", rows, err, e.want)
		}
		return
	}
	if known := new(Error); !errors.As(err, &known) {
		t.Fatalf("got %q, %v; want an *Error with %q", rows, err, e.fails)
	}
	for _, word := range e.fails {
		if !strings.Contains(err.Error(), word) {
			t.Fatalf("the error lacks %q:\n%v", word, err)
		}
	}
}

func with(words ...string) []string { return words }
