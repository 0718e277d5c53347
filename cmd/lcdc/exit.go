package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/outfile"
	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/printable"
	"github.com/local-curvature/lcdc/plugins"
	"github.com/local-curvature/lcdc/solver"
)

// exitCode is also an error, for a command that has said all there is to say.
type exitCode int

const (
	exitSuccess      exitCode = 0
	exitStoppedShort exitCode = 1
	exitBadInput     exitCode = 2
	exitFailure      exitCode = 3
	exitInterrupted  exitCode = 130
)

func (c exitCode) Error() string { return fmt.Sprintf("exit code %d", int(c)) }

// failures recognise the errors that are not the fault of the input.
var failures = []func(error) bool{
	isA[*curvature.ExtensionError],
	isA[*plugins.Error],
	isA[*solver.BoundError],
	isA[*outfile.Error],
	isA[*diagnose.Panic],
	isA[*solveFailure],
	func(err error) bool { return errors.Is(err, cluster.ErrDrift) },
}

func isA[T error](err error) bool {
	_, found := errors.AsType[T](err)
	return found
}

// solveFailure is any error that ends a solve after it has started.
type solveFailure struct{ error }

func (f *solveFailure) Unwrap() error { return f.error }

// codedError is a message with an exit code of its own.
type codedError struct {
	error
	code exitCode
}

func (e *codedError) Unwrap() error { return e.code }

func exitCodeOf(err error) exitCode {
	for _, isFailure := range failures {
		if isFailure(err) {
			return exitFailure
		}
	}
	switch code, explicit := errors.AsType[exitCode](err); {
	case err == nil:
		return exitSuccess
	case explicit:
		return code
	case errors.Is(err, context.Canceled):
		return exitInterrupted
	}
	return exitBadInput
}

// statusError returns the exit code of a status, or nil for a solved problem.
func statusError(status solver.Status) error {
	switch {
	case status.Solved():
		return nil
	case status == solver.Interrupted:
		return exitInterrupted
	}
	return exitStoppedShort
}

// finish shows a command's error and returns its exit code.
func (a *app) finish(err error) int {
	a.status.Clear()
	code := exitCodeOf(err)
	if _, silent := err.(exitCode); err != nil && !silent {
		message := "interrupted"
		if code != exitInterrupted {
			message = printable.Text(err.Error())
		}
		_, _ = fmt.Fprintln(a.stderr, message)
		a.abortRanks(message, code)
	}
	if err := cluster.Leave(); err != nil {
		return a.finish(err)
	}
	return int(code)
}
