//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestPluginScripts runs testdata/plugin with real programs, which the scripts find in $BIN.
func TestPluginScripts(t *testing.T) {
	bin := t.TempDir()
	goToolOutput(t, "build", "-buildvcs=false", "-o", bin, "../../examples/plugins/...", "./testdata/plugin/lcdc-plugin-faulty")
	source, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	goEnv := strings.Split(goToolOutput(t, "env", "GOCACHE", "GOMODCACHE"), "\n")
	testscript.Run(t, testscript.Params{
		Dir: "testdata/plugin",
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars,
				"HOME="+env.WorkDir, "BIN="+bin, "SOURCE="+source,
				"GOCACHE="+goEnv[0], "GOMODCACHE="+goEnv[1], "GOPROXY=off", "GOFLAGS=-buildvcs=false")
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": scriptExits, "await": scriptAwaitsFile},
	})
}

func goToolOutput(t *testing.T, args ...string) string {
	var complaints strings.Builder
	command := exec.Command("go", args...)
	command.Stderr = &complaints
	output, err := command.Output()
	if err != nil {
		t.Fatalf("go %v: %v\n%s", args, err, &complaints)
	}
	return string(output)
}

// scriptAwaitsFile is `await FILE`.
func scriptAwaitsFile(ts *testscript.TestScript, _ bool, args []string) {
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if _, err := os.Stat(ts.MkAbs(args[0])); err == nil {
			return
		}
	}
	ts.Fatalf("%s did not appear", args[0])
}
