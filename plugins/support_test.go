//go:build unix

package plugins

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/dsl"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error, want one with %q", parts)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("the error lacks %q:\n%v", part, err)
		}
	}
}

// install returns a new folder with some of the programs in it.
func install(t testing.TB, names ...string) string {
	t.Helper()
	self, err := os.Executable()
	must(t, err)
	dir := t.TempDir()
	for _, name := range names {
		must(t, os.Symlink(self, filepath.Join(dir, programPrefix+name)))
	}
	return dir
}

func hostWith(t testing.TB, options Options) *Host {
	host := NewHost(options)
	t.Cleanup(host.Close)
	return host
}

func hostOf(t testing.TB, names ...string) *Host {
	return hostWith(t, Options{Dirs: []string{install(t, names...)}})
}

const regression = "minimize mean(soft(A*x - b, w)) + 0.001*sum_squares(x)"

func regressionData(rows, cols int) map[string]any {
	random := rand.New(rand.NewPCG(1, 2))
	a, b, w := mat.NewDense(rows, cols, nil), make([]float64, rows), make([]float64, rows)
	for i := range rows {
		b[i], w[i] = random.NormFloat64(), 1+random.Float64()
		for j := range cols {
			a.Set(i, j, 2*random.Float64()-1)
			b[i] += 8 * a.At(i, j) / float64(1+j)
		}
	}
	return map[string]any{"A": a, "b": b, "w": w}
}

func compileWith(host *Host, name string, values map[string]any) (*dsl.Problem, error) {
	return dsl.Compile(`plugin "`+name+`"`+"\n"+regression, dsl.Options{Plugins: host, Values: values})
}

// eventually waits for a condition, under a limit that only a failure reaches.
func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("still waiting until %s", what)
		}
	}
}
