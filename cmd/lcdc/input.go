package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
)

// inputKind is a kind of file that is read whole, and so has a limit.
type inputKind struct {
	name, tooLargeHint string
	maxBytes           int64
}

var (
	problemFile = inputKind{"problem file", "Keep data in a file of its own, and name it with --data or load", 16 << 20}
	resultFile  = inputKind{"result file", "Give a JSON file from solve --out", resultfile.MaxBytes}
)

func (k inputKind) tooLarge(path string) error {
	return fmt.Errorf("%s: a %s may have at most %d MiB\n%s", displayName(path), k.name, k.maxBytes>>20, k.tooLargeHint)
}

func (k inputKind) unreadable(path string, err error) error {
	if system, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("%s: cannot read the %s: %v\nCheck the path and the permissions", displayName(path), k.name, system.Err)
	}
	return err
}

func displayName(path string) string {
	if path == "-" {
		return "stdin"
	}
	return path
}

// readInput passes a file, or for "-" the standard input, to read, but no more than the limit.
func readInput[T any](a *app, kind inputKind, path string, read func(io.Reader) (T, error)) (T, error) {
	var none T
	file, err := a.open(path)
	if err != nil {
		return none, kind.unreadable(path, err)
	}
	defer func() { _ = file.Close() }()
	if info, err := file.Stat(); err == nil && info.Size() > kind.maxBytes {
		return none, kind.tooLarge(path)
	}
	limited := &io.LimitedReader{R: file, N: kind.maxBytes + 1}
	content, err := read(limited)
	if limited.N == 0 {
		return none, kind.tooLarge(path)
	}
	return content, kind.unreadable(path, err)
}

func (a *app) open(path string) (*os.File, error) {
	if path == "-" {
		return os.Stdin, a.takeStdin()
	}
	if err := a.files.Protect(path); err != nil {
		return nil, err
	}
	return os.Open(path)
}

func (a *app) takeStdin() error {
	if a.stdinTaken {
		return errors.New("two inputs are named -, but the standard input can be read only once\nPut one of them in a file")
	}
	a.stdinTaken = true
	return nil
}

func (a *app) readSolution(path string) (*resultfile.Solution, error) {
	return readInput(a, resultFile, path, func(r io.Reader) (*resultfile.Solution, error) {
		return resultfile.Read(displayName(path), r)
	})
}
