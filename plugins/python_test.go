//go:build unix

package plugins

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
)

const pythonExample = "../examples/plugins/lcdc-plugin-logcosh"

func TestPythonPlugin(t *testing.T) {
	if err := exec.Command("/usr/bin/python3", "-c", "import grpc").Run(); err != nil && os.Getenv("CI") == "" {
		t.Skip("needs python3-grpcio and python3-protobuf")
	}
	// The documented way to install it is a link.
	program, err := filepath.Abs(filepath.Join(pythonExample, "lcdc-plugin-logcosh"))
	must(t, err)
	dir := t.TempDir()
	must(t, os.Symlink(program, filepath.Join(dir, filepath.Base(program))))
	host := hostWith(t, Options{Dirs: []string{dir}})

	extension, err := host.Open("logcosh", "")
	must(t, err)
	must(t, dsl.CheckExtension(extension))
	problem, err := dsl.Compile("plugin \"logcosh\"\nvar x\nminimize sum(logcosh(x - [1, 5]))", dsl.Options{Plugins: host})
	must(t, err)
	result, err := solver.Solve(t.Context(), problem, solver.Settings{})
	must(t, err)
	if want := 2 * math.Log(math.Cosh(2)); !result.Status.Solved() || math.Abs(result.Objective-want) > 1e-7 {
		t.Errorf("got %s with %v, want %v", result.Status, result.Objective, want)
	}
}
