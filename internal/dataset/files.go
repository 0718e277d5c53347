package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/local-curvature/lcdc/internal/text"
)

const standardInput = "-"

type file struct {
	path string
	size int64
	// stream is set for pipes, which can be read only once.
	stream bool
	// partition holds what folders such as year=2020 say about all its rows.
	partition partition
}

func displayName(path string) string {
	if path == standardInput {
		return "standard input"
	}
	return path
}

// findFiles expands the path, and checks that all ranks see the same files.
func (j *job) findFiles() (err error) {
	if j.files, err = expand(j.Path); err != nil {
		return err
	}
	var sizes []int64
	for _, f := range j.files {
		j.paths = append(j.paths, f.path)
		if _, ranks := j.place(); f.stream && ranks > 1 {
			return fault("several ranks cannot share a pipe").hint("Save the data to a file that all ranks can read.")
		}
		sizes = append(sizes, f.size)
	}
	all, err := exchange(j, sizes, nil)
	if err != nil {
		return err
	}
	for rank, theirs := range all {
		if !slices.Equal(theirs, all[0]) {
			return fault("ranks 0 and %d see different files under this name", rank).
				hint("Put the data on a shared file system, or copy all of it to every machine.")
		}
	}
	if info, err := os.Stat(j.Path); err == nil && info.IsDir() && len(j.files) > 1 {
		j.note("joined the %d files in the folder", len(j.files))
	}
	// A part without bytes is in no format.
	if isEmpty := func(f file) bool { return f.size == 0 }; slices.Max(sizes) > 0 {
		j.files = slices.DeleteFunc(j.files, isEmpty)
	}
	return nil
}

func expand(path string) ([]file, error) {
	if path == standardInput {
		return []file{{path: path, stream: true}}, nil
	}
	info, err := os.Stat(path)
	switch {
	case err == nil && info.IsDir():
		return partsIn(path)
	case err == nil:
		return []file{{path: path, size: info.Size(), stream: !info.Mode().IsRegular()}}, nil
	case strings.ContainsAny(filepath.Base(path), "*?[") || strings.Contains(path, "*"):
		return matching(path)
	case errors.Is(err, fs.ErrNotExist):
		return nil, errNoFile(path)
	}
	return nil, err
}

func matching(pattern string) ([]file, error) {
	paths, err := filepath.Glob(literalFolder(pattern))
	if err != nil {
		return nil, fault("no such file, and the name is not a valid pattern")
	}
	fixed := pattern
	if _, err := os.Stat(filepath.Dir(pattern)); err != nil {
		fixed = pattern[:strings.IndexAny(pattern, "*?[")+1]
	}
	var files []file
	for _, path := range paths {
		info, err := os.Stat(path)
		if err != nil {
			return nil, inFile(path, err)
		}
		// As in a shell, a wildcard does not match hidden files.
		hidden := filepath.Base(path)[0] == '.' && filepath.Base(pattern)[0] != '.'
		if info.Mode().IsRegular() && !hidden && !jobRecord().MatchString(filepath.Base(path)) {
			files = append(files, file{path: path, size: info.Size(), partition: partitionOf(filepath.Dir(fixed), path)})
		}
	}
	if len(files) == 0 {
		return nil, fault("no file matches this pattern")
	}
	return inNaturalOrder(files), nil
}

func inNaturalOrder(files []file) []file {
	slices.SortFunc(files, func(a, b file) int {
		return cmp.Or(cmp.Compare(padNumbers(a.path), padNumbers(b.path)), cmp.Compare(a.path, b.path))
	})
	return files
}

// firstSource passes over empty parts, since the first file sets the format and the header.
func (j *job) firstSource() (*source, error) {
	for {
		s, err := j.source(0)
		if err != nil || len(j.files) == 1 || !s.isEmpty() {
			return s, err
		}
		s.release()
		delete(j.sources, 0)
		j.files = j.files[1:]
	}
}

// literalFolder keeps brackets in the name of an existing folder from acting as a pattern.
func literalFolder(pattern string) string {
	folder, base := filepath.Split(pattern)
	if _, err := os.Stat(folder); err != nil {
		return pattern
	}
	return strings.ReplaceAll(folder, "[", "[[]") + base
}

var digitRun = text.Pattern(`\d+`)

// padNumbers makes part-2 sort before part-10.
func padNumbers(path string) string {
	return digitRun().ReplaceAllStringFunc(path, func(digits string) string { return fmt.Sprintf("%020s", digits) })
}

func errNoFile(path string) *Error {
	err := fault("no such file")
	entries, _ := os.ReadDir(filepath.Dir(path))
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	if nearest, ok := text.Nearest(filepath.Base(path), names); ok {
		return err.hint("Did you mean %s?", quote(nearest))
	}
	return err.hint("A path in a problem file is relative to that file, and one given to --data to the current folder.")
}
