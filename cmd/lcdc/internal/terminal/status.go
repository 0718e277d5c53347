// Package terminal draws a line of progress.
package terminal

import (
	"fmt"
	"os"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"golang.org/x/term"

	"github.com/local-curvature/lcdc/internal/printable"
)

const (
	// quietStart keeps quick commands from flickering.
	quietStart     = 300 * time.Millisecond
	redrawInterval = 100 * time.Millisecond
)

// Status is a line that is redrawn in place. A nil Status shows nothing.
type Status struct {
	file  *os.File
	mutex sync.Mutex
	next  time.Time
	// drawn is the width of what is on the screen.
	drawn int
}

// NewStatus returns nil unless the file is a terminal.
func NewStatus(file *os.File) *Status {
	if !term.IsTerminal(int(file.Fd())) || os.Getenv("TERM") == "dumb" {
		return nil
	}
	return &Status{file: file, next: time.Now().Add(quietStart)}
}

// Show redraws the line, unless it did so a moment ago.
func (s *Status) Show(format string, args ...any) {
	if s == nil {
		return
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if now := time.Now(); now.After(s.next) {
		s.next = now.Add(redrawInterval)
		s.draw(printable.Shorten(printable.Line(fmt.Sprintf(format, args...)), s.width()-1))
	}
}

// Clear removes the line, so that other output can take its place.
func (s *Status) Clear() {
	if s == nil {
		return
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.drawn > 0 {
		s.drawn += len("^C") // which the terminal echoes after the line
		s.draw("")
		_, _ = s.file.WriteString("\r")
	}
}

// draw erases with spaces, which every console understands.
func (s *Status) draw(line string) {
	width := utf8.RuneCountInString(line)
	padding := max(min(s.drawn, s.width()-1)-width, 0)
	_, _ = s.file.WriteString("\r" + line + strings.Repeat(" ", padding) + strings.Repeat("\b", padding))
	s.drawn = width
}

func (s *Status) width() int {
	if width, _, err := term.GetSize(int(s.file.Fd())); err == nil && width > 0 {
		return width
	}
	return 80
}
