//go:build unix

package plugins

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/types/descriptorpb"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/plugins/internal/wire"
	"github.com/local-curvature/lcdc/solver"
)

const pythonExample = "../examples/plugins/lcdc-plugin-logcosh"

// pythonProgram skips the test where the example cannot run.
func pythonProgram(t *testing.T) string {
	if err := exec.Command("/usr/bin/python3", "-c", "import grpc").Run(); err != nil && os.Getenv("CI") == "" {
		t.Skip("needs python3-grpcio and python3-protobuf")
	}
	program, err := filepath.Abs(filepath.Join(pythonExample, "lcdc-plugin-logcosh"))
	must(t, err)
	return program
}

func TestPythonPluginUnderStockClient(t *testing.T) {
	testUnderStockClient(t, pythonProgram(t), "logcosh")
}

func TestPythonPlugin(t *testing.T) {
	// The documented way to install it is a link.
	program, dir := pythonProgram(t), t.TempDir()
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

func TestPythonPluginHasTheCurrentMessages(t *testing.T) {
	compiled, err := os.ReadFile(filepath.Join(pythonExample, "extension.binpb"))
	must(t, err)
	var files descriptorpb.FileDescriptorSet
	must(t, proto.Unmarshal(compiled, &files))
	if !proto.Equal(files.File[0], protodesc.ToFileDescriptorProto(wire.File_lcdc_plugin_v1_extension_proto)) {
		t.Error("extension.binpb is out of date; run go generate ./plugins/...")
	}
}
