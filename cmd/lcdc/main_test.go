package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestMain puts this binary on the PATH as lcdc.
func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"lcdc": main}) }

func TestScripts(t *testing.T) { runScripts(t, "testdata/cli") }

// runScripts runs the scripts of a folder, with $EXAMPLES set and these further commands:
//
//	exits CODE PROGRAM ARGS…        runs a program, which must end with the exit code
//	near FILE PATH WANT TOLERANCE   compares a number in JSON, such as variables.w.0, with
//	                                a number or with FILE:PATH, relative to the latter
//	replace FILE OLD NEW            changes the first occurrence of a text
func runScripts(t *testing.T, folder string) {
	testscript.Run(t, testscript.Params{
		Dir:                 folder,
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("EXAMPLES", examplePath(t, "."))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": scriptExits, "near": scriptNear, "replace": scriptReplace},
	})
}

func examplePath(t *testing.T, name string) string {
	t.Helper()
	path, err := filepath.Abs(filepath.Join("..", "..", "examples", name))
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func scriptExits(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: exits CODE PROGRAM ARGS…")
	}
	if code := strconv.Itoa(processCode(ts.Exec(args[1], args[2:]...))); code != args[0] {
		ts.Fatalf("exit code %s, want %s", code, args[0])
	}
}

// processCode returns −1 for a process that did not start or did not exit by itself.
func processCode(err error) int {
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return exit.ExitCode()
	}
	if err != nil {
		return -1
	}
	return 0
}

func scriptReplace(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) != 3 {
		ts.Fatalf("usage: replace FILE OLD NEW")
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(strings.Replace(ts.ReadFile(args[0]), args[1], args[2], 1)), 0o600))
}

func scriptNear(ts *testscript.TestScript, negated bool, args []string) {
	if len(args) != 4 {
		ts.Fatalf("usage: near FILE PATH WANT TOLERANCE")
	}
	got, err := numberAt(ts.ReadFile(args[0]), args[1])
	ts.Check(err)
	want, err := strconv.ParseFloat(args[2], 64)
	if file, path, elsewhere := strings.Cut(args[2], ":"); elsewhere {
		want, err = numberAt(ts.ReadFile(file), path)
	}
	ts.Check(err)
	tolerance, err := strconv.ParseFloat(args[3], 64)
	ts.Check(err)
	if within(got, want, tolerance) == negated {
		ts.Fatalf("%s is %.17g, compared with %.17g", args[1], got, want)
	}
}

func within(got, want, tolerance float64) bool { return math.Abs(got-want) <= tolerance*math.Abs(want) }

// numberAt follows a path of keys and indices, separated by dots; "." is the whole document.
func numberAt(document, path string) (float64, error) {
	var value any
	if err := json.Unmarshal([]byte(document), &value); err != nil {
		return 0, fmt.Errorf("%w in %q", err, document)
	}
	for key := range strings.FieldsFuncSeq(path, func(r rune) bool { return r == '.' }) {
		object, _ := value.(map[string]any)
		list, _ := value.([]any)
		if index, err := strconv.Atoi(key); err == nil && index < len(list) {
			value = list[index]
		} else {
			value = object[key]
		}
	}
	number, ok := value.(float64)
	if !ok {
		return 0, fmt.Errorf("%s is %v, not a number", path, value)
	}
	return number, nil
}

func saveFile(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}
