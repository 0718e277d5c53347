package main

import (
	"fmt"
	"io"
	"os"
	"slices"
	"sync/atomic"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/outfile"
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/terminal"
	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/printable"
)

// app is what the commands share. On all ranks but the first it prints and writes nothing.
type app struct {
	stdout, stderr io.Writer
	// status is the line of progress.
	status *terminal.Status
	quiet  bool
	noted  map[string]bool
	files  outfile.Ledger
	// stdinTaken is set once an input has used up the standard input.
	stdinTaken bool
	// group is nil in a single process.
	group    cluster.Group
	rank     int
	cleanups []func()
	// saving is set while there is a best point that a signal must not lose.
	saving atomic.Bool
}

func newApp() *app {
	a := &app{stdout: io.Discard, stderr: io.Discard, noted: map[string]bool{}}
	if a.rank, _ = cluster.Launched(); a.rank == 0 {
		a.stdout, a.stderr, a.status = os.Stdout, os.Stderr, terminal.NewStatus(os.Stderr)
	}
	return a
}

// atExit has a function called when the command has ended, however it did.
func (a *app) atExit(cleanup func()) { a.cleanups = append(a.cleanups, cleanup) }

func (a *app) release() {
	for _, cleanup := range slices.Backward(a.cleanups) {
		cleanup()
	}
}

// silence turns off progress and notes.
func (a *app) silence() { a.quiet, a.status = true, nil }

// print writes text to the standard output, without control characters.
func (a *app) print(text string) error {
	a.status.Clear()
	_, err := io.WriteString(a.stdout, printable.Text(text))
	return stdoutError(err)
}

func (a *app) printJSON(value any) error {
	a.status.Clear()
	return stdoutError(resultfile.WriteJSON(a.stdout, value))
}

// show prints an outcome as JSON or in its readable form.
func (a *app) show(asJSON bool, outcome any, readable func() string) error {
	if asJSON {
		return a.printJSON(outcome)
	}
	return a.print(readable())
}

func stdoutError(err error) error {
	if err == nil {
		return nil
	}
	return &outfile.Error{Path: "standard output", Err: err}
}

// note shows each remark once, on the standard error.
func (a *app) note(notes ...string) {
	for _, note := range notes {
		if !a.quiet && !a.noted[note] {
			a.noted[note] = true
			a.status.Clear()
			_, _ = fmt.Fprintln(a.stderr, "note:", printable.Text(note))
		}
	}
}

// output reserves the file that a flag names; call it before any long work. The file is
// nil, and writing to it does nothing, if the path is empty or another rank writes.
func (a *app) output(flag, path string) (*outfile.File, error) {
	if a.rank != 0 {
		return nil, nil
	}
	return a.files.Reserve(flag, path)
}

// writeByExtension writes an outcome as CSV if the file's name says so, and otherwise as JSON.
func writeByExtension(file *outfile.File, outcome interface{ WriteCSV(io.Writer) error }) error {
	return file.Write(func(w io.Writer) error {
		if file.IsCSV() {
			return outcome.WriteCSV(w)
		}
		return resultfile.WriteJSON(w, outcome)
	})
}
