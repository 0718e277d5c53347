//go:build docs

// Package docs runs the commands and problems that the README and the docs show.
package docs

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// elsewhere matches the commands that are not run here: CI itself, its steps, and what
// installs packages, takes minutes or needs an idle machine.
var elsewhere = regexp.MustCompile(`^(sudo |go test |\.ci/run|bench/|scripts/)`)

func blocks(page, language string) []string {
	var found []string
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(page, -1) {
		found = append(found, match[1])
	}
	return found
}

// workspace is a copy of the repository, with lcdc installed.
type workspace struct{ root, bin string }

func (w workspace) shell(t *testing.T, dir, script string) string {
	t.Helper()
	cmd := exec.Command("bash", "-euc", script)
	cmd.Dir = filepath.Join(w.root, dir)
	cmd.Env = append(os.Environ(), "GOBIN="+w.bin, "PATH="+w.bin+":"+os.Getenv("PATH"),
		"OMPI_ALLOW_RUN_AS_ROOT=1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1", "OMPI_MCA_rmaps_base_oversubscribe=1",
		"OMPI_MCA_btl=self,vader", "OMPI_MCA_oob_tcp_if_include=lo")
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Errorf("%s\n%v\n%s", script, err, output)
	}
	return string(output)
}

func (w workspace) solve(t *testing.T, problem, flags string) string {
	t.Helper()
	if err := os.WriteFile(filepath.Join(w.root, "examples", "p.lcd"), []byte(problem), 0o600); err != nil {
		t.Fatal(err)
	}
	return w.shell(t, "examples", "lcdc solve p.lcd "+flags)
}

func (w workspace) commands(t *testing.T, block string) {
	data := os.Getenv("LCDC_DATASETS")
	if strings.Contains(block, "FOLDER") && data == "" {
		t.Log("LCDC_DATASETS is not set; skipping", block)
		return
	}
	block = strings.NewReplacer("paper FOLDER", "paper -max-iter 20 "+data, "methods FOLDER", "methods -passes 1 -seeds 1 "+data+"/libsvm", "FOLDER", data+"/libsvm", "/path/to/lcdc", w.root).Replace(block)
	script := ""
	if strings.Contains(block, "go mod edit") {
		script = "cd $(mktemp -d -p .); go mod init example; cp ../examples/embed/main.go .; trap 'go run .' EXIT\n"
	}
	for line := range strings.Lines(block) {
		if !elsewhere.MatchString(line) {
			script += line
		}
	}
	w.shell(t, ".", script)
}

func read(t *testing.T, path string) string {
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(page)
}

func TestDocs(t *testing.T) {
	w := workspace{t.TempDir(), t.TempDir()}
	source, _ := filepath.Abs("..")
	w.shell(t, ".", "git -C '"+source+"' ls-files -z | tar -C '"+source+"' --null -T - -c | tar -x; go install ./cmd/lcdc")
	pages, _ := filepath.Glob("*.md")
	for _, path := range append(pages, "../README.md") {
		t.Run(filepath.Base(path), func(t *testing.T) {
			page := read(t, path)
			checkLinks(t, path, page)
			for _, block := range blocks(page, "sh") {
				w.commands(t, block)
			}
			for k, problem := range blocks(page, "lcd") {
				output := w.solve(t, problem, "")
				if !strings.Contains(output, "status      optimal\n") {
					t.Errorf("%s\nhas no proof:\n%s", problem, output)
				}
				if k == 0 {
					checkShown(t, page, output)
				}
			}
		})
	}
	t.Run("models of other tools", func(t *testing.T) { checkModels(t, w) })
	t.Run("the refusal", func(t *testing.T) {
		got := w.shell(t, ".", `printf 'var x\nminimize x^2 + x^3' >p.lcd; ! lcdc solve p.lcd`)
		if !strings.Contains(read(t, "convexity.md"), strings.TrimPrefix(got, "lcdc: ")) {
			t.Errorf("convexity.md does not show\n%s", got)
		}
	})
}

// checkShown compares the result of a page's first problem with the page, if that shows one.
// Times and gaps vary by machine.
func checkShown(t *testing.T, page, output string) {
	for line := range strings.Lines(output) {
		varies := strings.HasPrefix(line, "seconds") || strings.HasPrefix(line, "gap")
		if strings.Contains(page, "\nstatus  ") && !varies && !strings.Contains(page, line) {
			t.Errorf("the page does not show %q", line)
		}
	}
}

func checkLinks(t *testing.T, path, page string) {
	for _, link := range regexp.MustCompile(`\]\(([\w./-]*)(?:#([\w-]+))?\)`).FindAllStringSubmatch(page, -1) {
		target := filepath.Join(filepath.Dir(path), cmp.Or(link[1], filepath.Base(path)))
		if _, err := os.Stat(target); err != nil {
			t.Error(err)
		} else if link[2] != "" && !slices.Contains(anchors(read(t, target)), link[2]) {
			t.Errorf("%s has no heading for #%s", target, link[2])
		}
	}
}

func anchors(page string) (found []string) {
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)$`).FindAllStringSubmatch(page, -1) {
		words := regexp.MustCompile(`[^\w -]`).ReplaceAllString(heading[1], "")
		found = append(found, strings.ReplaceAll(strings.ToLower(words), " ", "-"))
	}
	return found
}

func checkModels(t *testing.T, w workspace) {
	const parameters = "param alpha = 0.1\nparam l1_ratio = 0.5\nparam C = 1\nparam quantile = 0.3\nparam p = 1.5\nparam epsilon = 1\nparam nu = 0.5\nparam lambda = 0.01\n"
	page, _, _ := strings.Cut(read(t, "migrating.md"), "## CVXPY")
	preambles := blocks(page, "text")
	models := regexp.MustCompile("(?m)^\\| .*`.* \\| `(.*)` \\|$").FindAllStringSubmatch(page, -1)
	if len(models) < 30 {
		t.Errorf("found only %d models", len(models))
	}
	for _, model := range models {
		data, preamble := `A, b = load("data/houses.csv", target="price")`, preambles[0]
		if strings.Contains(model[1], "Z") {
			data, preamble = `A, Y = load("data/seeds.csv", target="variety", onehot=true)`, preambles[1]
		} else if regexp.MustCompile(`\bm\b|b > 0`).MatchString(model[1]) {
			data = `A, b = load("data/churn.csv", target="left", positive="yes")`
		}
		w.solve(t, "data "+data+"\n"+parameters+strings.TrimSuffix(preamble, "…\n")+model[1], "")
	}
}
