package text

import (
	"testing"
	"unicode/utf8"
)

var encodings = map[string]string{
	"UTF-8":              "é = €1\r\n",
	"UTF-8 with a mark":  "\uFEFFé = €1\r\n",
	"Windows-1252":       "\xe9 = \x801\r\n",
	"UTF-16LE":           "\xff\xfe\xe9\x00 \x00=\x00 \x00\xac\x201\x00\r\x00\n\x00",
	"UTF-16BE":           "\xfe\xff\x00\xe9\x00 \x00=\x00 \x20\xac\x001\x00\r\x00\n",
	"UTF-16LE, unmarked": "\xe9\x00 \x00=\x00 \x00\xac\x201\x00\r\x00\n\x00",
	"UTF-16BE, unmarked": "\x00\xe9\x00 \x00=\x00 \x20\xac\x001\x00\r\x00\n",
}

func TestDecode(t *testing.T) {
	for name, raw := range encodings {
		if got, err := Decode([]byte(raw)); string(got) != encodings["UTF-8"] || err != nil {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
	if _, err := Decode([]byte("\x7fELF\x02\x01\x01\x00\x00\x00\x00\x00")); err != ErrBinary {
		t.Errorf("a program gave %v", err)
	}
}

func FuzzDecode(f *testing.F) {
	for _, raw := range encodings {
		f.Add([]byte(raw))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		if got, _ := Decode(raw); !utf8.Valid(got) {
			t.Errorf("%q is not UTF-8", got)
		}
	})
}

func TestNearest(t *testing.T) {
	names := []string{"x", "A", "lambda", "logistic", "log", "price", "größe"}
	for typed, want := range map[string]string{
		"lamda": "lambda", "lgo": "log", "PRICE": "price", "prize": "price", "grösse": "größe",
		"a": "A", "xx": "x", "y": "", "weight": "", "": "",
	} {
		if got, ok := Nearest(typed, names); got != want || ok != (want != "") {
			t.Errorf("%q gave %q, %v; want %q", typed, got, ok, want)
		}
	}
}
