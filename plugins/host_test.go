//go:build unix

package plugins

import (
	"context"
	"errors"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/plugins/internal/wire"
	"github.com/local-curvature/lcdc/solver"
)

func solve(t testing.TB, problem *dsl.Problem) *solver.Result {
	t.Helper()
	result, err := solver.Solve(t.Context(), problem, solver.Settings{})
	must(t, err)
	if result.Status != solver.Optimal {
		t.Fatalf("the status is %s", result.Status)
	}
	return result
}

func compileInProcess(t testing.TB, values map[string]any) *dsl.Problem {
	problem, err := dsl.Compile(regression, dsl.Options{Values: values, Extensions: []curvature.Extension{extensionOf(soft)}})
	must(t, err)
	return problem
}

func TestPluginSolvesAsInProcess(t *testing.T) {
	values := regressionData(2*maxChunkRows+7, 3)
	problem, err := compileWith(hostOf(t, "sound"), "sound", values)
	must(t, err)
	got, want := solve(t, problem), solve(t, compileInProcess(t, values))
	if math.Abs(got.Objective-want.Objective) > 1e-12 || !slices.Equal(got.Assumes, []string{"sound"}) {
		t.Errorf("got %v, assuming %v; want %v, assuming the plugin", got.Objective, got.Assumes, want.Objective)
	}
}

func TestLongBatchesFromSeveralGoroutines(t *testing.T) {
	const rows = 600_001 // more than one message can hold
	host := hostOf(t, "sound")
	arguments, weights := make([]float64, rows), make([]float64, rows)
	for i := range arguments {
		arguments[i], weights[i] = float64(i)/1000, 1+float64(i%7)/7
	}
	var group sync.WaitGroup
	for _, parameter := range [][]float64{weights, {1.5}} {
		group.Go(func() {
			got := &curvature.Batch{T: arguments, Parameters: [][]float64{parameter}, Slope: make([]float64, rows)}
			want := &curvature.Batch{T: arguments, Parameters: [][]float64{parameter}, Slope: make([]float64, rows)}
			extension, err := host.Open("sound", "")
			if err == nil {
				err = errors.Join(extension.Losses[0].Vectorized(t.Context(), got), vectorizeLoss(soft)(t.Context(), want))
			}
			if err != nil || !slices.Equal(got.Slope, want.Slope) {
				t.Errorf("the slopes differ; error: %v", err)
			}
		})
	}
	group.Wait()
}

func TestWorkspaceLendsDistinctZeros(t *testing.T) {
	w := workspace{floats: []float64{1, 2, 3, 4, 5}}
	vectors := [][]float64{w.zeros(2), w.zeros(2), w.zeros(2)} // The last one does not fit.
	for _, vector := range vectors {
		vector[0]++
		vector[1]--
	}
	for _, vector := range vectors {
		if !slices.Equal(vector, []float64{1, -1}) {
			t.Errorf("got %v", vectors)
		}
	}
}

func TestEveryFactCrossesTheWire(t *testing.T) {
	for i := range reflect.TypeFor[curvature.Facts]().NumField() {
		var facts curvature.Facts
		if field := reflect.ValueOf(&facts).Elem().Field(i); field.CanFloat() {
			field.SetFloat(3)
		} else {
			field.SetBool(true)
		}
		if got := decodeFacts(encodeFacts(facts)); got != facts {
			t.Errorf("%+v arrives as %+v", facts, got)
		}
	}
}

func TestServerRefusesMalformedRequests(t *testing.T) {
	s, err := newServer(extensionOf(soft))
	must(t, err)
	first, three := &wire.EvaluateRequest_Loss{}, wire.Pack([]float64{1, 2, 3})
	for name, request := range map[string]*wire.EvaluateRequest{
		"no function":     {T: three},
		"no such loss":    {Function: &wire.EvaluateRequest_Loss{Loss: 1}, T: three},
		"no such rule":    {Function: &wire.EvaluateRequest_Rule{}, T: three},
		"no parameter":    {Function: first, T: three},
		"short parameter": {Function: first, T: three, Parameters: [][]byte{three[:16]}},
		"half a number":   {Function: first, T: three[:12], Parameters: [][]byte{three[:8]}},
	} {
		if _, err := s.Evaluate(t.Context(), request); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}

func TestServeNeedsAHostAndFormulas(t *testing.T) {
	wantError(t, Serve(extensionOf(soft)), "lcdc plugin check")
	wantError(t, Serve(extensionOf(curvature.Loss{Name: "empty"})), "empty has no formula")
}

func TestClosedHostCountsAsCancelled(t *testing.T) {
	host := hostOf(t, "sound")
	extension, err := host.Open("sound", "")
	must(t, err)
	host.Close()
	_, err = host.Open("sound", "")
	for _, err := range []error{err, dsl.CheckExtension(extension)} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("got %v, want a cancellation", err)
		}
	}
}

// This is how a plugin is reached on Windows.
func TestMutualTLS(t *testing.T) {
	defer func(was bool) { usesTLS = was }(usesTLS)
	usesTLS = true
	host := hostOf(t, "sound")
	extension, err := host.Open("sound", "")
	must(t, err)
	must(t, dsl.CheckExtension(extension))

	greeting := strings.Split(host.sessions[sessionKey{name: "sound"}].process.stdout.String(), "|")
	if certificate := greeting[5]; certificate == "" {
		t.Errorf("the greeting %q has no certificate", greeting)
	}
}

func TestLongTemporaryFolder(t *testing.T) {
	host, dir := hostOf(t, "sound"), filepath.Join(t.TempDir(), strings.Repeat("d", 120))
	must(t, os.Mkdir(dir, 0o700))
	t.Setenv("TMPDIR", dir)
	_, err := host.Open("sound", "")
	must(t, err)
}

func TestFrozenPluginOfProtocolVersion1(t *testing.T) {
	dir := t.TempDir()
	build := exec.Command("go", "build", "-buildvcs=false", "-o", filepath.Join(dir, "lcdc-plugin-v1"), "./testdata/frozen-v1")
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	host := hostWith(t, Options{Dirs: []string{dir}})
	for objective, want := range map[string]float64{
		"sum(bowl(x - [0, 4], [1, 3]))": 12,
		"bowl(x - 1, 2) + 5":            5,
		"exp(x - 1) + exp(-(x - 1))":    2,
	} {
		problem, err := dsl.Compile("plugin \"v1\"\nvar x\nminimize "+objective, dsl.Options{Plugins: host})
		must(t, err)
		if got := solve(t, problem); math.Abs(got.Objective-want) > 1e-6 || !slices.Equal(got.Assumes, []string{"v1"}) {
			t.Errorf("%s: got %v, assuming %v; want %v", objective, got.Objective, got.Assumes, want)
		}
	}
}

// BenchmarkSolve compares a plugin's loss with the same loss in-process, on 1,000,000 × 100.
func BenchmarkSolve(b *testing.B) {
	values := regressionData(1_000_000, 100)
	viaPlugin, err := compileWith(hostOf(b, "sound"), "sound", values)
	must(b, err)
	run := func(name string, problem *dsl.Problem) {
		solve(b, problem) // the first solve also learns about the matrix
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				b.ReportMetric(float64(solve(b, problem).Passes), "passes")
			}
		})
	}
	run("in-process", compileInProcess(b, values))
	run("plugin", viaPlugin)
}
