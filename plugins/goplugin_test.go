//go:build unix

package plugins

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"
	goplugin "github.com/hashicorp/go-plugin"

	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/plugins/internal/wire"
)

// These tests have go-plugin, as it comes, on the other side.

var stockHandshake = goplugin.HandshakeConfig{ProtocolVersion: 1, MagicCookieKey: "LCDC_PLUGIN", MagicCookieValue: "extension"}

// loud prints more than a pipe holds in every call, and fails at t = 13.
func loud() curvature.Loss {
	loss := soft
	loss.Vectorized = func(ctx context.Context, batch *curvature.Batch) error {
		if batch.T[0] == 13 {
			fmt.Fprintln(os.Stderr, lastWords)
			return errors.New("unlucky")
		}
		fmt.Print(strings.Repeat("to the output\n", 10_000))
		fmt.Fprint(os.Stderr, strings.Repeat("to the error\n", 10_000))
		return vectorizeLoss(soft)(ctx, batch)
	}
	return loss
}

func serveStock() error {
	server, err := newServer(extensionOf(loud()))
	if err != nil {
		return err
	}
	goplugin.Serve(&goplugin.ServeConfig{
		HandshakeConfig: stockHandshake,
		Plugins:         goplugin.PluginSet{"any": service{server: server}},
		GRPCServer:      goplugin.DefaultGRPCServer,
	})
	return cleanUp()
}

// cleanUp takes a while, and leaves a file beside the program.
func cleanUp() error {
	time.Sleep(400 * time.Millisecond)
	return os.WriteFile(filepath.Join(filepath.Dir(os.Args[0]), "cleaned"), nil, 0o600)
}

func evaluateAt(t *testing.T, extension curvature.Extension, at float64) (float64, error) {
	batch := &curvature.Batch{T: []float64{at}, Parameters: [][]float64{{2}}, Value: []float64{0}}
	err := extension.Losses[0].Vectorized(t.Context(), batch)
	return batch.Value[0], err
}

func TestHostTakesOutputAndAwaitsCleanUp(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"stock", "loud"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := install(t, name)
			host := hostWith(t, Options{Dirs: []string{dir}})
			extension, err := host.Open(name, "")
			must(t, err)
			for range 3 {
				if value, err := evaluateAt(t, extension, 0); err != nil || value != 2 {
					t.Fatalf("got %v and %v, want 2", value, err)
				}
			}
			eventually(t, "an error shows the standard error", func() bool {
				_, err := evaluateAt(t, extension, 13)
				wantError(t, err, "soft gave the error: unlucky")
				return strings.Contains(err.Error(), lastWords)
			})
			host.Close()
			if !isFile(filepath.Join(dir, "cleaned")) {
				t.Error("the plugin was killed before its clean-up")
			}
		})
	}
}

// stockClient starts a program, which gets the input as its host's standard input.
func stockClient(t *testing.T, path string, input *os.File, output io.Writer) (*exec.Cmd, *goplugin.Client) {
	t.Helper()
	defer func(was *os.File) { os.Stdin = was }(os.Stdin)
	os.Stdin = input
	cmd := exec.Command(path)
	client := goplugin.NewClient(&goplugin.ClientConfig{
		HandshakeConfig:  stockHandshake,
		Plugins:          goplugin.PluginSet{"any": service{}},
		AllowedProtocols: []goplugin.Protocol{goplugin.ProtocolGRPC},
		Cmd:              cmd,
		Logger:           hclog.NewNullLogger(),
		SyncStdout:       output,
	})
	t.Cleanup(client.Kill)
	_, err := client.Start()
	must(t, err)
	return cmd, client
}

func stockExtension(t *testing.T, client *goplugin.Client) wire.ExtensionClient {
	t.Helper()
	connection, err := client.Client()
	must(t, err)
	must(t, connection.Ping())
	extension, err := connection.Dispense("any")
	must(t, err)
	return extension.(wire.ExtensionClient)
}

// testUnderStockClient runs two copies at once: one on /dev/null, and one on a pipe that has ended.
func testUnderStockClient(t *testing.T, path, loss string) {
	null, err := os.Open(os.DevNull)
	must(t, err)
	pipe, writer, err := os.Pipe()
	must(t, err)
	defer func() { _, _ = null.Close(), pipe.Close() }()
	const hostsInput = "for the host"
	_, err = writer.WriteString(hostsInput)
	must(t, errors.Join(err, writer.Close()))

	clients := map[*exec.Cmd]*goplugin.Client{}
	for _, input := range []*os.File{null, pipe} {
		cmd, client := stockClient(t, path, input, nil)
		clients[cmd] = client
	}
	for cmd, client := range clients {
		description, err := stockExtension(t, client).Describe(t.Context(), &wire.DescribeRequest{})
		must(t, err)
		if got := description.Losses[0].Name; got != loss {
			t.Errorf("the loss is %s, want %s", got, loss)
		}
		socket := client.ReattachConfig().Addr.String()
		client.Kill()
		if !cmd.ProcessState.Success() {
			t.Errorf("the plugin did not end by itself: %v", cmd.ProcessState)
		}
		if _, err := os.Stat(socket); err == nil {
			t.Errorf("%s is left behind", socket)
		}
	}
	if left, err := io.ReadAll(pipe); string(left) != hostsInput {
		t.Errorf("of the host's input, %q is left; error: %v", left, err)
	}
}

func TestServeUnderStockClient(t *testing.T) {
	testUnderStockClient(t, filepath.Join(install(t, "sound"), programPrefix+"sound"), "soft")
}

func TestStockClientGetsOutputAndCleanUp(t *testing.T) {
	dir := install(t, "loud")
	var output tail
	_, client := stockClient(t, filepath.Join(dir, programPrefix+"loud"), os.Stdin, &output)
	request := encodeRequest(&curvature.Batch{T: []float64{0}, Parameters: [][]float64{{2}}})
	request.Function = &wire.EvaluateRequest_Loss{}
	_, err := stockExtension(t, client).Evaluate(t.Context(), request)
	must(t, err)
	eventually(t, "the output arrives", func() bool { return strings.Contains(output.String(), "to the output") })
	client.Kill()
	if !isFile(filepath.Join(dir, "cleaned")) {
		t.Error("the plugin was killed before its clean-up")
	}
}
