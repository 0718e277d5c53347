//go:build unix

package plugins

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
)

// shortTimeout is for plugins that never answer. It still lets a busy machine start one.
const shortTimeout = 2 * time.Second

func wantFailure(t *testing.T, err error, name, problem string) {
	t.Helper()
	wantError(t, err, "plugin "+name+" failed", problem, lastWords)
	if failure, ok := errors.AsType[*Error](err); !ok || failure.Plugin != name {
		t.Errorf("got %#v, want an *Error", err)
	}
}

func TestFaultsInASolveKeepTheBestPoint(t *testing.T) {
	t.Parallel()
	for name, want := range map[string]string{
		"exit":   "crashed: exit status 7",
		"panic":  "panic: out of range",
		"hang":   "soft gave no answer within 2s",
		"frozen": "soft gave no answer within 2s",
		"refuse": "no licence",
		"short":  "its value has 3992 bytes, but 500 arguments need 4000",
		"nan":    "soft gave NaN as its slope at t = ",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			host := hostOf(t, name)
			problem, err := compileWith(host, name, regressionData(dataRows, 5))
			must(t, err)
			host.sessions[sessionKey{name: name}].timeout = shortTimeout // the start keeps its long limit
			var seen []float64
			result, err := solver.Solve(t.Context(), problem, solver.Settings{
				Progress: func(it solver.Iterate) { seen = append(seen, it.Objective) },
			})
			wantFailure(t, err, name, want)
			if result == nil || result.Status != solver.Failed || len(seen) < 2 || result.Objective > seen[len(seen)-1] {
				t.Errorf("after the objectives %v, the result is %+v", seen, result)
			}
		})
	}
}

func TestFaultsAtTheStart(t *testing.T) {
	t.Parallel()
	for name, want := range map[string]string{
		"future": "it speaks protocol version 3, and this lcdc speaks version 1 or 2",
		"early":  "no greeting and ended: exit status 1",
		"mute":   "did not start within 2s",
		"chatty": `it printed "hello" in place of its greeting`,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			options := Options{Dirs: []string{install(t, name)}}
			if name == "mute" {
				options.Timeout = shortTimeout
			}
			_, err := compileWith(hostWith(t, options), name, regressionData(dataRows, 5))
			wantFailure(t, err, name, want)
		})
	}
}

func TestFilesThatAreNoPrograms(t *testing.T) {
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "lcdc-plugin-plain"), []byte("text"), 0o600))
	must(t, os.WriteFile(filepath.Join(dir, "lcdc-plugin-foreign"), []byte("text"), 0o700))
	host := hostWith(t, Options{Dirs: []string{dir}})
	_, err := host.Open("plain", "")
	wantError(t, err, "plugin plain failed", "chmod +x")
	_, err = host.Open("foreign", "")
	wantError(t, err, "plugin foreign failed", "a program for this system")
}

func TestCrashedPluginStartsAnew(t *testing.T) {
	host := hostOf(t, "exit")
	for range 2 {
		problem, err := compileWith(host, "exit", regressionData(dataRows, 5))
		must(t, err)
		_, err = solver.Solve(t.Context(), problem, solver.Settings{})
		wantFailure(t, err, "exit", "exit status 7")
	}
}

func TestCancellationLeavesAHungPlugin(t *testing.T) {
	for _, name := range []string{"hang", "frozen"} {
		dir := install(t, name)
		problem, err := compileWith(hostWith(t, Options{Dirs: []string{dir}, Timeout: time.Hour}), name, regressionData(dataRows, 5))
		must(t, err)
		ctx, cancel := context.WithCancel(t.Context())
		done := make(chan *solver.Result)
		go func() {
			result, _ := solver.Solve(ctx, problem, solver.Settings{})
			done <- result
		}()
		eventually(t, "the plugin hangs", func() bool { return isFile(filepath.Join(dir, "misbehaved")) })
		cancel()
		if result := <-done; result == nil || result.Status != solver.Interrupted || math.IsNaN(result.Objective) {
			t.Errorf("%s: the result is %+v", name, result)
		}
	}
}

func TestCloseBreaksOffAStart(t *testing.T) {
	host := hostWith(t, Options{Dirs: []string{install(t, "mute")}, Timeout: time.Hour})
	s, err := host.session(sessionKey{name: "mute"})
	must(t, err)
	go func() {
		for !strings.Contains(s.process.output.String(), lastWords) {
			time.Sleep(time.Millisecond)
		}
		host.Close()
	}()
	if _, err := host.Open("mute", ""); !errors.Is(err, context.Canceled) || !s.process.hasExited() {
		t.Errorf("got %v, want a cancellation and no process", err)
	}
}

func TestLieIsFoundOnLoading(t *testing.T) {
	_, err := compileWith(hostOf(t, "liar"), "liar", regressionData(dataRows, 5))
	wantError(t, err, "liar", "soft breaks its claim that its lower curvature is a global bound", "from t = ")
	if _, ok := errors.AsType[*curvature.ExtensionError](err); !ok {
		t.Errorf("got %#v, want an ExtensionError", err)
	}
}

func TestLieIsFoundAlongTheIterates(t *testing.T) {
	host := hostOf(t, "sly")
	extension, err := host.Open("sly", "")
	must(t, err)
	must(t, dsl.CheckExtension(extension))
	problem, err := compileWith(host, "sly", regressionData(dataRows, 5))
	must(t, err)
	result, err := solver.Solve(t.Context(), problem, solver.Settings{})
	wantError(t, err, "sly")
	if _, ok := errors.AsType[*solver.BoundError](err); !ok || !math.IsInf(result.Gap, 1) {
		t.Errorf("got %v with the gap %v, want a BoundError and no proof", err, result.Gap)
	}
}

func TestTailIsShortAndPrintable(t *testing.T) {
	var output tail
	for i := range 10_000 {
		_, _ = fmt.Fprintf(&output, "line\x1b %d\r\n", i)
	}
	lines := strings.Split(output.String(), "\n")
	if len(lines) != tailLines || lines[tailLines-1] != "line 9999" || len(output.kept) > tailBytes {
		t.Errorf("kept %d bytes, and shows %q", len(output.kept), lines)
	}
}
