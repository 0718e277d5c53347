package text

import (
	"regexp"
	"sync"
)

// Pattern compiles a regular expression when it is first needed, and not at every start of a program.
func Pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}
