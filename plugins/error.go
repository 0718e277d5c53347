package plugins

import (
	"errors"
	"fmt"
	"strings"
)

// ErrNotInstalled matches, with [errors.Is], the error for a plugin that is in none of a host's
// folders, or whose program has another hash than the pinned one. Nothing was started.
var ErrNotInstalled = errors.New("the plugin is not installed")

type notInstalled string

func (e notInstalled) Error() string { return string(e) }
func (notInstalled) Unwrap() error   { return ErrNotInstalled }

// Error says that a plugin's program did not start, crashed, hung or gave a malformed reply.
// A false claim is a *curvature.ExtensionError or a *solver.BoundError instead.
type Error struct {
	Plugin  string // the name that the problem asked for
	Path    string // the program
	Message string // what went wrong
	// Stderr holds the last lines that the program wrote to its standard error or output.
	Stderr string
}

// Error names the plugin and the problem on its first line, and then shows Stderr.
func (e *Error) Error() string {
	summary := fmt.Sprintf("plugin %s failed: %s\n", e.Plugin, e.Message)
	if e.Stderr == "" {
		return summary + e.Path + " wrote nothing to its standard error."
	}
	return summary + "The standard error of " + e.Path + " ends with:\n    " + strings.ReplaceAll(e.Stderr, "\n", "\n    ")
}
