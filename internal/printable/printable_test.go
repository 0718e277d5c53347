package printable

import "testing"

func TestControlCharactersAreReplaced(t *testing.T) {
	const raw = "λ\x1b[2J\u009b\xff\u202e\ta\r\n"
	if got, want := Text(raw), "λ�[2J���\ta�\n"; got != want {
		t.Errorf("Text gives %q, want %q", got, want)
	}
	if got, want := Line(raw), "λ�[2J��� a  "; got != want {
		t.Errorf("Line gives %q, want %q", got, want)
	}
}
