package terminal

import (
	"os"
	"path/filepath"
	"testing"
)

func TestControlCharactersAreReplaced(t *testing.T) {
	const raw = "λ\x1b[2J\u009b\xff\u202e\ta\r\n"
	if got, want := Text(raw), "λ�[2J���\ta�\n"; got != want {
		t.Errorf("Text gives %q, want %q", got, want)
	}
	if got, want := Line(raw), "λ�[2J��� a  "; got != want {
		t.Errorf("Line gives %q, want %q", got, want)
	}
}

func TestStatusOverwritesAndClearsItsLine(t *testing.T) {
	file, err := os.Create(filepath.Join(t.TempDir(), "screen"))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	if NewStatus(file) != nil {
		t.Error("a file is taken for a terminal")
	}
	status := &Status{file: file}
	status.Show("λ=%d", 1)
	status.Clear()
	status.Clear()
	if got, _ := os.ReadFile(file.Name()); string(got) != "\rλ=1\r     \b\b\b\b\b\r" {
		t.Errorf("the screen gets %q", got)
	}
}
