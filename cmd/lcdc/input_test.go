package main

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

func TestOversizedFilesAreRefusedByTheirSize(t *testing.T) {
	defer func(limit int64) { resultFile.maxBytes = limit }(resultFile.maxBytes)
	resultFile.maxBytes = 1 << 20
	path := saveFile(t, "huge", "{")
	if err := os.Truncate(path, problemFile.maxBytes+1); err != nil {
		t.Fatal(err)
	}
	if _, err := newApp().readSolution(path); err == nil || !strings.Contains(err.Error(), "a result file may have at most 1 MiB") {
		t.Errorf("the error for a result file is %v", err)
	}
	output, err := exec.Command("lcdc", "solve", path).CombinedOutput()
	if processCode(err) != 2 || !strings.Contains(string(output), "a problem file may have at most 16 MiB") {
		t.Errorf("a problem file gives %v: %s", err, output)
	}
}

func TestEndlessInputIsRefusedAtTheLimit(t *testing.T) {
	cmd := exec.Command("lcdc", "solve", "-")
	cmd.Stdin = endlessSpaces{}
	output, err := cmd.CombinedOutput()
	if processCode(err) != 2 || !strings.Contains(string(output), "stdin: a problem file may have at most 16 MiB") {
		t.Errorf("%v: %s", err, output)
	}
}

type endlessSpaces struct{}

func (endlessSpaces) Read(p []byte) (int, error) { return copy(p, strings.Repeat(" ", len(p))), nil }

func TestControlCharactersNeverReachTheTerminal(t *testing.T) {
	const controls = "\x1b\a\u009b\u202e"
	problem := saveFile(t, "p.lcd", "minimize sum_squares(A*x - b)")
	data := "A,b=" + saveFile(t, "d.csv", "\"a"+controls+"z\",y\n1,2\n3,5\n")
	for _, flags := range [][]string{{"--target=y"}, {"--target=y", "--json"}, {"--target=none"}, {"--data", "M=" + controls + "z", "--target=y"}} {
		output, _ := exec.Command("lcdc", append([]string{"solve", problem, "--data", data}, flags...)...).CombinedOutput()
		if strings.ContainsAny(string(output), controls) || !strings.Contains(string(output), "z") {
			t.Errorf("%v prints %q", flags, output)
		}
	}
}
