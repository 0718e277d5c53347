package main

import (
	"os"
	"path/filepath"
	"testing"
)

func TestNewPluginNamesItsLoss(t *testing.T) {
	for name, want := range map[string]string{
		"tilted": "tilted", "my-loss": "my_loss", "huber": "huber",
		"2norm": "loss_2norm", "load": "loss_load", "mean": "loss_mean",
	} {
		if s := newScaffold(name); s.Function != want || !s.exampleCompiles() {
			t.Errorf("the loss of %s is %s, want %s and an example that compiles", name, s.Function, want)
		}
	}
}

func TestSourceIsFoundInARelease(t *testing.T) {
	want := t.TempDir()
	if err := os.WriteFile(filepath.Join(want, "go.mod"), []byte("module "+modulePath), 0o600); err != nil {
		t.Fatal(err)
	}
	if got, err := findSource(want); got != want {
		t.Errorf("got %q and %v, want %q", got, err, want)
	}
}
