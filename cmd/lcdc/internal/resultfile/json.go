package resultfile

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"

	"github.com/local-curvature/lcdc/internal/printable"
)

// WriteJSON writes a value as one line that is safe to show on a terminal.
func WriteJSON(w io.Writer, value any) error {
	var line bytes.Buffer
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		return err
	}
	_, err := w.Write(escapeControls(line.Bytes()))
	return err
}

// escapeControls escapes the control characters that JSON allows in a string.
func escapeControls(line []byte) []byte {
	raw := func(r rune) bool { return r >= 0x7f && printable.IsControl(r) }
	if !bytes.ContainsFunc(line, raw) {
		return line
	}
	var escaped []byte
	for _, r := range string(line) {
		if raw(r) {
			escaped = fmt.Appendf(escaped, `\u%04x`, r)
		} else {
			escaped = append(escaped, string(r)...)
		}
	}
	return escaped
}
