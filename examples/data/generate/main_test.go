package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestShippedDataIsWhatTheSeedsGive(t *testing.T) {
	for name, want := range contents() {
		got, err := os.ReadFile(filepath.Join("..", name))
		if err != nil {
			t.Fatal(err)
		}
		if strings.ReplaceAll(string(got), "\r\n", "\n") != want {
			t.Errorf("%s is out of date: in examples/data, run go run ./generate", name)
		}
	}
}
