package dataset

import (
	"errors"
	"fmt"
	"os"
	"strings"
)

// Options returns the options of `load`, each with what its value must be.
func Options() map[string]string { return expectations(optionsOf(false)) }

// TableOptions is Options for `table`. The compiler handles default= itself.
func TableOptions() map[string]string {
	expected := expectations(optionsOf(true))
	expected["default"] = "the number that stands for a key that the table lacks"
	return expected
}

func expectations(table map[string]option) map[string]string {
	expected := map[string]string{}
	for name, option := range table {
		expected[name] = option.expects
	}
	return expected
}

// ErrStream says that a path names a pipe or a device, which a look would use up.
var ErrStream = errors.New("it is no regular file")

// Peek checks a request's path and options without opening a file. It returns the size of the
// files, and a stamp that changes when they do.
func Peek(r Request) (bytes int64, stamp string, err error) {
	if _, err := parseOptions(r.Options); err != nil {
		return 0, "", inFile(displayName(r.Path), err)
	}
	files, err := expand(r.Path)
	if err != nil {
		return 0, "", inFile(r.Path, err)
	}
	var stamps strings.Builder
	for _, f := range files {
		if f.stream {
			return 0, "", ErrStream
		}
		info, err := os.Stat(f.path)
		if err != nil {
			return 0, "", inFile(f.path, err)
		}
		bytes += f.size
		fmt.Fprintln(&stamps, f.path, f.size, info.ModTime().UnixNano())
	}
	return bytes, stamps.String(), nil
}
