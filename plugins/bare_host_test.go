//go:build unix

package plugins

import (
	"bufio"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/plugins/internal/wire"
)

// A host of protocol version 1 need not call any of go-plugin's services.
func TestServeUnderABareHost(t *testing.T) {
	dir := install(t, "loud")
	cmd := exec.CommandContext(t.Context(), filepath.Join(dir, programPrefix+"loud"))
	cmd.Env = []string{"LCDC_PLUGIN=extension", "PLUGIN_PROTOCOL_VERSIONS=1", "PLUGIN_UNIX_SOCKET_DIR=" + dir}
	lifeline, err := cmd.StdinPipe()
	must(t, err)
	var output tail
	stdout := newGreeter(&output)
	cmd.Stdout = stdout
	must(t, cmd.Start())
	greeting, err := bufio.NewReader(stdout.reader).ReadString('\n')
	must(t, err)

	connection, err := grpc.NewClient("unix:"+strings.Split(greeting, "|")[3], grpc.WithTransportCredentials(insecure.NewCredentials()))
	must(t, err)
	defer func() { _ = connection.Close() }()
	request := encodeRequest(&curvature.Batch{T: []float64{0}, Parameters: [][]float64{{2}}})
	request.Function = &wire.EvaluateRequest_Loss{}
	_, err = wire.NewExtensionClient(connection).Evaluate(t.Context(), request)
	must(t, err)

	must(t, lifeline.Close())
	must(t, cmd.Wait())
	if !strings.Contains(output.String(), "to the output") || !isFile(filepath.Join(dir, "cleaned")) {
		t.Errorf("the output or the clean-up is missing; the output is %.40q", output.String())
	}
}
