package dataset

import (
	"errors"
	"fmt"
	"io/fs"
	"strconv"
	"strings"

	"github.com/local-curvature/lcdc/internal/text"
)

// Error is a fault in a data file or in the options for it.
type Error struct {
	File string
	// Line and Column count from 1, and are 0 if unknown. In a table Column counts cells;
	// in a binary file Line is the row.
	Line, Column int
	// Message says what is wrong, and Hint how to mend it.
	Message, Hint string

	cause error
}

// Unwrap returns the refusal behind a lack of memory, or nil.
func (e *Error) Unwrap() error { return e.cause }

func (e *Error) Error() string {
	place := e.File
	if e.Line > 0 {
		place += ":" + strconv.Itoa(e.Line)
		if e.Column > 0 {
			place += ":" + strconv.Itoa(e.Column)
		}
	}
	return strings.TrimSuffix(place+": "+e.Message+"\n"+e.Hint, "\n")
}

func fault(format string, args ...any) *Error {
	return &Error{Message: fmt.Sprintf(format, args...)}
}

func (e *Error) hint(format string, args ...any) *Error {
	e.Hint = fmt.Sprintf(format, args...)
	return e
}

func (e *Error) at(line, column int) *Error {
	e.Line, e.Column = line, column
	return e
}

// inFile makes err an *Error, which names the file unless it names one already.
func inFile(name string, err error) error {
	if err == nil {
		return nil
	}
	var known *Error
	var system *fs.PathError
	switch {
	case errors.As(err, &known):
	case errors.As(err, &system):
		known = fault("cannot read the file: %v", system.Err)
	default:
		known = fault("cannot read the file: %v", err)
	}
	if known.File == "" {
		known.File = name
	}
	return known
}

// quote shows a piece of a user's file, short and without control characters.
func quote[T string | []byte](raw T) string {
	const longest = 40
	runes := []rune(string(text.Narrow([]byte(raw))))
	if len(runes) > longest {
		runes = append(runes[:longest], '…')
	}
	return strconv.Quote(string(runes))
}

// longestList is how many names or labels a message shows.
const longestList = 12

func quoteAll(words []string) string {
	var quoted []string
	for _, word := range words[:min(len(words), longestList)] {
		quoted = append(quoted, quote(word))
	}
	if len(words) > longestList {
		quoted = append(quoted, "…")
	}
	return strings.Join(quoted, ", ")
}

// suggest offers the nearest spelling, if there is one, and lists the choices.
func suggest(word, kind string, choices []string) string {
	list := fmt.Sprintf("The %s are %s.", kind, quoteAll(choices))
	if nearest, ok := text.Nearest(word, choices); ok {
		return fmt.Sprintf("Did you mean %s? %s", quote(nearest), list)
	}
	return list
}

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
