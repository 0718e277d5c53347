package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/local-curvature/lcdc/internal/compare"
	"github.com/local-curvature/lcdc/solver"
)

func TestPartOfTheDataGivesPartOfTheFigures(t *testing.T) {
	folder := t.TempDir()
	const rows = "1 1:1 2:0.5\n2 1:-1 3:2\n1 2:1 3:1\n2 1:0.5 2:-1\n2 1:1 2:0.4 3:0.1\n"
	for _, name := range []string{"mushrooms", "housing"} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(rows), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	out := filepath.Join(folder, "paper.html")
	err := run([]string{folder}, out, compare.Options{Methods: methods, MaxIterations: 5})
	if err == nil || !strings.Contains(err.Error(), "has no file a2a") {
		t.Errorf("got the error %v", err)
	}
	page, err := os.ReadFile(out)
	if err != nil {
		t.Fatal(err)
	}
	// Each experiment has three panels, and one is plotted against time too.
	if charts := strings.Count(string(page), "<svg"); charts != 3*(len(experiments)+1) {
		t.Errorf("the page has %d charts", charts)
	}
}

func TestLCD1IsNewtonsMethodOnRidgeRegression(t *testing.T) {
	folder := os.Getenv("LCDC_DATASETS")
	if folder == "" {
		t.Skip("LCDC_DATASETS is not set")
	}
	ridge := experiments[len(experiments)-1]
	for _, dataset := range []string{"housing", "mpg"} {
		problem, err := ridge.compile(t.Context(), folder, dataset)
		if err != nil {
			t.Fatal(err)
		}
		result, err := solver.Solve(t.Context(), problem, solver.Settings{Method: solver.LCD1})
		if err != nil || result.Status != solver.Optimal || result.Iterations != 1 {
			t.Errorf("%s: got %+v, %v", dataset, result, err)
		}
	}
}
