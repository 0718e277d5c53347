package plugins

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/local-curvature/lcdc/curvature"
)

const defaultTimeout = 30 * time.Second

// errClosed counts as a cancellation, since Close is how a caller breaks off a compilation.
var errClosed = fmt.Errorf("the plugin host is closed: %w", context.Canceled)

// Options are the settings of a [Host]. The zero value finds no plugins.
type Options struct {
	// Dirs are searched first, in order.
	Dirs []string
	// UserDirs adds the absolute paths in the environment variable LCDC_PLUGIN_PATH, and then
	// lcdc/plugins in [os.UserConfigDir].
	UserDirs bool
	// Timeout is how long a plugin may take to start, or to answer one call of up to 32768
	// rows, before it is killed. The default is 30 seconds.
	Timeout time.Duration
}

// Host finds plugins and runs them until it is closed. It is a dsl.PluginOpener. Any number of
// problems and goroutines may use it, and share its processes.
//
// A plugin gets neither the environment nor the standard input of the host's process, and ends
// with that process. It has the user's rights all the same: a host is no sandbox.
type Host struct {
	path     searchPath
	timeout  time.Duration
	lifetime context.Context
	end      context.CancelCauseFunc

	mutex    sync.Mutex
	sessions map[sessionKey]*session
}

// sessionKey holds the hash, so that a pin is never met by a process that was not checked.
type sessionKey struct{ name, hash string }

// NewHost returns a host, which must be closed. It starts nothing yet.
func NewHost(options Options) *Host {
	h := &Host{path: newSearchPath(options), timeout: options.Timeout, sessions: map[sessionKey]*session{}}
	if h.timeout <= 0 {
		h.timeout = defaultTimeout
	}
	h.lifetime, h.end = context.WithCancelCause(context.Background())
	return h
}

// Open returns the extension that the program lcdc-plugin-NAME serves, and starts the program
// unless it is running. If sha256 is not empty, the program must have that hash. An error from
// Open or from the extension's functions is an [*Error], or matches [ErrNotInstalled], or
// comes from a cancellation.
//
// A plugin that has crashed or hung stays failed for the problems that were compiled with it,
// and the next Open starts it anew.
func (h *Host) Open(name, sha256 string) (curvature.Extension, error) {
	s, err := h.session(sessionKey{name, strings.ToLower(sha256)})
	if err != nil {
		return curvature.Extension{}, err
	}
	return s.open()
}

// Start begins what [Host.Open] does, and waits only until the program is found. The compiler
// calls it before it loads a problem's data.
func (h *Host) Start(name, sha256 string) error {
	_, err := h.session(sessionKey{name, strings.ToLower(sha256)})
	return err
}

func (h *Host) session(key sessionKey) (*session, error) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	if h.lifetime.Err() != nil {
		return nil, errClosed
	}
	if s := h.sessions[key]; s != nil && !s.ended() {
		return s, nil
	} else if s != nil {
		s.close()
	}
	path, err := h.path.findPinned(key.name, key.hash)
	if err != nil {
		return nil, err
	}
	h.sessions[key] = newSession(h.lifetime, key.name, path, h.timeout)
	return h.sessions[key], nil
}

// Dirs returns the folders that the host searches, in order.
func (h *Host) Dirs() []string { return slices.Clone(h.path.dirs) }

// List returns, sorted by name, the programs that Open would start. It starts none.
func (h *Host) List() ([]Program, error) {
	var programs []Program
	for _, name := range h.path.names() {
		program, err := h.path.program(name)
		if err != nil {
			return nil, err
		}
		programs = append(programs, program)
	}
	return programs, nil
}

// Close ends all plugins, and kills those that take over two seconds. It may be called at any
// time and more than once. Calls that are under way, and later ones, fail with an error that
// matches [context.Canceled].
func (h *Host) Close() {
	h.end(errClosed)
	h.mutex.Lock()
	defer h.mutex.Unlock()
	for _, s := range h.sessions {
		s.close()
	}
}
