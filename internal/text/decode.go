// Package text decodes files as editors save them, and suggests spellings.
package text

import (
	"bytes"
	"errors"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Mark is the byte-order mark in UTF-8.
const Mark = "\uFEFF"

// ErrBinary says that the bytes are not text in any supported encoding.
var ErrBinary = errors.New("this is not a text file")

// Decode returns raw as UTF-8 without a byte-order mark. It reads UTF-8, UTF-16 with or
// without a mark, UTF-32 with one, and otherwise Windows-1252. Line ends stay as they are.
func Decode(raw []byte) (utf8Text []byte, err error) {
	if wide := WideEncoding(raw); wide != nil {
		if raw, err = wide.NewDecoder().Bytes(raw); err != nil {
			return nil, ErrBinary
		}
	}
	if bytes.IndexByte(raw, 0) >= 0 {
		return nil, ErrBinary
	}
	return Narrow(bytes.TrimPrefix(raw, []byte(Mark))), nil
}

// Narrow returns raw if it is valid UTF-8, and otherwise reads it as Windows-1252.
func Narrow(raw []byte) []byte {
	if utf8.Valid(raw) {
		return raw
	}
	decoded := make([]byte, 0, 2*len(raw))
	for _, b := range raw {
		decoded = utf8.AppendRune(decoded, charmap.Windows1252.DecodeByte(b))
	}
	return decoded
}

// WideEncoding returns the UTF-16 or UTF-32 encoding of a file that starts with head, or nil
// if it has neither. The encoding's decoder turns a byte-order mark into Mark.
func WideEncoding(head []byte) encoding.Encoding {
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe\x00\x00")):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(head, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(head, []byte("\xff\xfe")), mostlyASCII16(head, 0):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case bytes.HasPrefix(head, []byte("\xfe\xff")), mostlyASCII16(head, 1):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// mostlyASCII16 reports whether a third of the first 16-bit units are printable ASCII, with
// their low byte at the given offset. Text in a one-byte encoding has no such unit.
func mostlyASCII16(head []byte, low int) bool {
	units, ascii := min(len(head)/2, 2048), 0
	for i := range units {
		if b := head[2*i+low]; head[2*i+1-low] == 0 && b >= '\t' && b < utf8.RuneSelf {
			ascii++
		}
	}
	return ascii > 0 && 3*ascii >= units
}
