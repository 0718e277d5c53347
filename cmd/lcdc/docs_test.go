package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

func readText(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func TestEveryExampleHasAnExpectedResult(t *testing.T) {
	script := readText(t, "testdata/cli/examples.txtar")
	examples, _ := filepath.Glob(examplePath(t, "*.lcd"))
	for _, example := range examples {
		if name := filepath.Base(example); !strings.Contains(script, "$EXAMPLES/"+name) {
			t.Errorf("examples.txtar does not solve %s", name)
		}
	}
}

func TestEveryCommandHasAnExampleAndIsInTheManual(t *testing.T) {
	manual := readText(t, "../../docs/cli.md") + readText(t, "../../docs/statistics.md")
	for _, cmd := range newRootCommand(newApp()).Commands() {
		if !strings.Contains(cmd.Example, cmd.CommandPath()) {
			t.Errorf("the help of %s has no example", cmd.CommandPath())
		}
		if !strings.Contains(manual, cmd.CommandPath()) {
			t.Errorf("the manual lacks %s", cmd.CommandPath())
		}
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			if !strings.Contains(manual, "`--"+flag.Name) {
				t.Errorf("the manual lacks --%s of %s", flag.Name, cmd.CommandPath())
			}
		})
	}
}
