package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
)

// Under interpolation each batch's localisation set holds the optimum, so the distance to it never grows.
func TestLCD2ApproachesAnInterpolatingOptimum(t *testing.T) {
	for _, loss := range []string{squares, huber} {
		problem, err := dsl.Compile(exact+loss, dsl.Options{Values: synthetic()})
		if err != nil {
			t.Fatal(err)
		}
		var distances []float64
		settings := solver.Settings{Stepper: stochastic{lcd2(nil), 4, 1}, MaxIterations: 3}
		settings.Progress = func(at solver.Iterate) {
			squared := 0.0
			for _, x := range at.X {
				squared += (x - 1) * (x - 1)
			}
			distances = append(distances, squared)
		}
		if _, err := solver.Solve(t.Context(), problem, settings); err != nil {
			t.Fatal(err)
		}
		if len(distances) != 4 || distances[1] > distances[0] || distances[2] > distances[1] || distances[3] > distances[0]/10 {
			t.Errorf("%s: the squared distances are %g", loss, distances)
		}
	}
}

// Go lets no other module import an internal package, so this shows that exported names suffice.
func TestRunsAsAModuleOutsideTheCheckout(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds a program")
	}
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	module := t.TempDir()
	if err := os.CopyFS(module, os.DirFS(".")); err != nil {
		t.Fatal(err)
	}
	var output []byte
	for _, args := range [][]string{
		{"mod", "init", "example.com/methods"},
		{"mod", "edit", "-require=github.com/local-curvature/lcdc@v0.0.0", "-replace=github.com/local-curvature/lcdc=" + root},
		{"run", "-mod=mod", ".", "-passes", "5", "-seeds", "1"},
	} {
		command := exec.CommandContext(t.Context(), "go", args...)
		command.Dir, command.Env = module, append(os.Environ(), "GOWORK=off")
		if output, err = command.CombinedOutput(); err != nil {
			t.Fatalf("go %s: %v\n%s", strings.Join(args, " "), err, output)
		}
	}
	if rows := strings.Count(string(output), "| synthetic |"); rows != len(regressions) {
		t.Errorf("there are %d rows in\n%s", rows, output)
	}
}
