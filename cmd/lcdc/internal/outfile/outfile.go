// Package outfile writes a command's files atomically, and never over its inputs.
package outfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// Error says that a file cannot be written.
type Error struct {
	Path string
	Err  error
}

func (e *Error) Error() string {
	// The system's own message may name the temporary file, which the user never asked for.
	cause := e.Err
	for errors.Unwrap(cause) != nil {
		cause = errors.Unwrap(cause)
	}
	hint := "Choose a place that you may write to and that has free space."
	if errors.Is(cause, fs.ErrNotExist) {
		hint = "Create its folder, or choose another path."
	}
	return fmt.Sprintf("%s: cannot write: %v\n%s", e.Path, cause, hint)
}

func (e *Error) Unwrap() error { return e.Err }

// File is a place for output that has been found writable.
type File struct {
	// Path is the name that the user gave.
	Path string
	flag string
	// target is Path without links, so that a link stays one.
	target string
	// stream marks a device or a pipe, which cannot be replaced.
	stream bool
}

func newFile(flag, path string) (*File, error) {
	f := &File{Path: path, flag: flag, target: resolve(path)}
	if err := f.probe(); err != nil {
		return nil, &Error{path, err}
	}
	return f, nil
}

func resolve(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	if folder, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil {
		return filepath.Join(folder, filepath.Base(path))
	}
	return path
}

func (f *File) probe() error {
	info, err := os.Stat(f.Path)
	switch {
	case err == nil && info.IsDir(), os.IsPathSeparator(f.Path[len(f.Path)-1]):
		return errors.New("this names a folder, not a file")
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return err
	case !info.Mode().IsRegular() || namesDescriptor(f.Path):
		f.stream = true
		return nil
	case info.Mode().Perm()&0o200 == 0:
		return errors.New("the file is read-only")
	}
	temporary, err := f.createTemporary()
	if err != nil {
		return err
	}
	return errors.Join(temporary.Close(), os.Remove(temporary.Name()))
}

// namesDescriptor finds the paths that stand for an open file, even if that is a regular one.
func namesDescriptor(path string) bool {
	return path == "/dev/stdout" || path == "/dev/stderr" || strings.HasPrefix(path, "/dev/fd/")
}

func (f *File) createTemporary() (*os.File, error) {
	name := filepath.Join(filepath.Dir(f.target), ".lcdc-"+rand.Text()+".tmp")
	return os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

// IsCSV reports whether the name asks for CSV.
func (f *File) IsCSV() bool { return strings.EqualFold(filepath.Ext(f.Path), ".csv") }

// Write replaces the file by what fill writes, or leaves it as it was. A nil File takes nothing.
func (f *File) Write(fill func(io.Writer) error) error {
	if f == nil {
		return nil
	}
	write := f.replace
	if f.stream {
		write = f.appendTo
	}
	if err := write(fill); err != nil {
		return &Error{f.Path, err}
	}
	return nil
}

func (f *File) appendTo(fill func(io.Writer) error) error {
	file, err := os.OpenFile(f.Path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	return closeAfter(file, buffered(file, fill))
}

func (f *File) replace(fill func(io.Writer) error) error {
	temporary, err := f.createTemporary()
	if err != nil {
		return err
	}
	if old, err := os.Stat(f.target); err == nil {
		_ = temporary.Chmod(old.Mode().Perm()) // some file systems have no modes
	}
	if err = buffered(temporary, fill); err == nil {
		err = temporary.Sync()
	}
	if err = closeAfter(temporary, err); err == nil {
		err = os.Rename(temporary.Name(), f.target)
	}
	if err != nil {
		_ = os.Remove(temporary.Name())
	}
	return err
}

func buffered(w io.Writer, fill func(io.Writer) error) error {
	buffer := bufio.NewWriterSize(w, 1<<16)
	if err := fill(buffer); err != nil {
		return err
	}
	return buffer.Flush()
}

func closeAfter(file *os.File, err error) error {
	if closeErr := file.Close(); err == nil {
		return closeErr
	}
	return err
}
