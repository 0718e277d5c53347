package plugins

import (
	"strings"
	"sync"
	"unicode"
)

const (
	tailBytes = 16 << 10
	tailLines = 30
)

// tail keeps the end of what a plugin prints.
type tail struct {
	mutex sync.Mutex
	kept  []byte
}

func (t *tail) Write(p []byte) (int, error) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.kept = append(t.kept, p...)
	t.kept = t.kept[max(0, len(t.kept)-tailBytes):]
	return len(p), nil
}

// String returns the last lines, without the control characters that would steer a terminal.
func (t *tail) String() string {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	printable := strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return -1
		}
		return r
	}, string(t.kept))
	lines := strings.Split(strings.TrimSpace(printable), "\n")
	return strings.Join(lines[max(0, len(lines)-tailLines):], "\n")
}
