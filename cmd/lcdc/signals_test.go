//go:build unix

package main

import (
	"bytes"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

// endless are flags under which a solve crawls on until it is stopped.
var endless = []string{"--method", "gd", "--lc", "1e10", "--max-iter", "2000000000"}

const cubicOptimum = 1131.67220992

// process is a program that a test has started.
type process struct {
	*exec.Cmd
	stdout, stderr bytes.Buffer
}

// newProcess returns a program that is stopped if it hangs or outlives its test.
func newProcess(t *testing.T, args ...string) *process {
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	t.Cleanup(cancel)
	p := &process{Cmd: exec.CommandContext(ctx, args[0], args[1:]...)}
	p.Cancel, p.WaitDelay = func() error { return p.Process.Signal(syscall.SIGTERM) }, 10*time.Second
	p.Stdout, p.Stderr = &p.stdout, &p.stderr
	return p
}

func (p *process) start(t *testing.T) *process {
	t.Helper()
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
	return p
}

func (p *process) expect(t *testing.T, code int) *process {
	t.Helper()
	if err := p.Wait(); processCode(err) != code {
		t.Fatalf("%v: %v, want exit code %d\n%s", p.Args, err, code, &p.stderr)
	}
	return p
}

func numberIn(t *testing.T, document, path string) float64 {
	t.Helper()
	number, err := numberAt(document, path)
	if err != nil {
		t.Fatal(err)
	}
	return number
}

// awaitCheckpoint waits for a checkpoint of at least the given iteration.
func awaitCheckpoint(t *testing.T, path string, iteration float64) {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if content, err := os.ReadFile(path); err == nil && numberIn(t, string(content), "iterations") >= iteration {
			return
		}
	}
	t.Fatal("no checkpoint was written")
}

func TestSignalKeepsTheBestPoint(t *testing.T) {
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		t.Run(signal.String(), func(t *testing.T) {
			t.Parallel()
			folder, solve := t.TempDir(), []string{"lcdc", "solve", examplePath(t, "cubic.lcd"), "--json"}
			out, checkpoint := filepath.Join(folder, "out.json"), filepath.Join(folder, "checkpoint.json")
			p := newProcess(t, slices.Concat(solve, endless, []string{"--out", out, "--checkpoint", checkpoint})...).start(t)
			awaitCheckpoint(t, checkpoint, 0)
			if err := p.Process.Signal(signal); err != nil {
				t.Fatal(err)
			}
			printed := p.expect(t, 130).stdout.String()
			if !strings.Contains(printed, `"status":"interrupted"`) || readText(t, out) != printed || readText(t, checkpoint) != printed {
				t.Fatalf("the files differ from the result, or it is not interrupted: %s", printed)
			}
			resumed := newProcess(t, append(solve, "--x0", out)...).start(t).expect(t, 0)
			if got := numberIn(t, resumed.stdout.String(), "objective"); !within(got, cubicOptimum, 1e-8) {
				t.Errorf("the resumed solve reaches %v", got)
			}
		})
	}
}

func TestSignalEndsAWaitForInput(t *testing.T) {
	t.Parallel()
	p := newProcess(t, "lcdc", "solve", "-")
	input, err := p.StdinPipe()
	if err != nil {
		t.Fatal(err)
	}
	p.start(t)
	// More than a pipe holds, so the program is reading when the write returns.
	if _, err := input.Write(bytes.Repeat([]byte("\n"), 2<<20)); err != nil {
		t.Fatal(err)
	}
	if err := p.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	if said := p.expect(t, 130).stderr.String(); said != "interrupted\n" {
		t.Errorf("it says %q", said)
	}
}
