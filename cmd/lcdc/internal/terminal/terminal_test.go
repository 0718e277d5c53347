package terminal

import (
	"os"
	"path/filepath"
	"testing"
)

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
