package outfile

import (
	"fmt"
	"os"
	"slices"
)

// Ledger keeps a command's outputs apart from its inputs and from each other, in whichever
// order they become known. The zero value is empty.
type Ledger struct {
	inputs  []string
	outputs []*File
}

// Reserve checks that the path which a flag names can be written. An empty path gives nil.
func (l *Ledger) Reserve(flag, path string) (*File, error) {
	if path == "" {
		return nil, nil
	}
	if path == "-" {
		return nil, fmt.Errorf("%s needs the name of a file, not -\nFor JSON on standard output, use --json", flag)
	}
	f, err := newFile(flag, path)
	if err != nil {
		return nil, err
	}
	for _, other := range l.outputs {
		if f.replaces(other.Path) {
			return nil, fmt.Errorf("%s and %s both name %s\nGive each a file of its own", other.flag, flag, path)
		}
	}
	l.outputs = append(l.outputs, f)
	return f, f.spare(l.inputs)
}

// MakeFolder creates a folder for output, unless it is there.
func MakeFolder(path string) error {
	if err := os.MkdirAll(path, 0o777); err != nil {
		return &Error{path, err}
	}
	return nil
}

// Protect records files that the command reads. It fails if one of them is an output.
func (l *Ledger) Protect(paths ...string) error {
	l.inputs = append(l.inputs, paths...)
	for _, f := range l.outputs {
		if err := f.spare(paths); err != nil {
			return err
		}
	}
	return nil
}

func (f *File) spare(inputs []string) error {
	for _, input := range inputs {
		if f.replaces(input) {
			return fmt.Errorf("%s %s would overwrite the input %s\nChoose another name for the output", f.flag, f.Path, input)
		}
	}
	return nil
}

func (f *File) replaces(path string) bool {
	if f.stream {
		return false
	}
	mine, mineErr := os.Stat(f.target)
	other, otherErr := os.Stat(path)
	if mineErr == nil && otherErr == nil {
		return os.SameFile(mine, other)
	}
	return f.target == resolve(path)
}

// Release allows an input, which has been read, to be overwritten.
func (l *Ledger) Release(path string) {
	l.inputs = slices.DeleteFunc(l.inputs, func(input string) bool { return input == path })
}
