package plugins

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"runtime"
	"slices"
	"sync"

	"github.com/hashicorp/go-hclog"
	goplugin "github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"

	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/plugins/internal/wire"
)

// Serve makes the program a plugin. It takes over the standard streams, and returns when the
// host closes the plugin or dies; main should then clean up and return. It fails at once if the
// extension has a loss without a formula, or if no host started the program.
//
// The host calls the plugin by the name of its file, whatever extension.Name is.
func Serve(extension curvature.Extension) error {
	server, err := newServer(extension)
	if err != nil {
		return err
	}
	return serve(server)
}

func serve(extension wire.ExtensionServer) error {
	if os.Getenv(handshake.MagicCookieKey) != handshake.MagicCookieValue {
		return errors.New("this program is a plugin, which lcdc starts\nTry it with: lcdc plugin check --plugin-dir FOLDER")
	}
	description, err := extension.Describe(context.Background(), &wire.DescribeRequest{})
	if err != nil {
		return err
	}
	input, err := takeStandardInput()
	if err != nil {
		return err
	}
	// Never touched, this takes no memory, but spares a small heap a collection for every call.
	defer runtime.KeepAlive(make([]byte, 32<<20))

	stdout, stderr := os.Stdout, os.Stderr
	restoreOutput := sync.OnceFunc(func() { os.Stdout, os.Stderr = stdout, stderr })
	defer restoreOutput()

	var server *grpc.Server
	goplugin.Serve(&goplugin.ServeConfig{
		HandshakeConfig:  handshake,
		VersionedPlugins: pluginSets(extension, versionFor(description)),
		Logger:           hclog.New(&hclog.LoggerOptions{Level: hclog.Error, DisableTime: true}),
		GRPCServer: func(options []grpc.ServerOption) *grpc.Server {
			server = newGRPCServer(options, input, restoreOutput)
			return server
		},
	})
	if server == nil {
		return errors.New("cannot listen for the host")
	}
	return nil
}

func newGRPCServer(options []grpc.ServerOption, input *os.File, restoreOutput func()) *grpc.Server {
	options = slices.Concat(options, serverOptions())
	if !isLifeline(input) {
		return grpc.NewServer(options...)
	}
	// go-plugin redirects the output into gRPC, where the last words before a crash get lost.
	// lcdc reads the process's own streams, so they come back before the first call.
	restoring := func(ctx context.Context, request any, _ *grpc.UnaryServerInfo, handle grpc.UnaryHandler) (any, error) {
		restoreOutput()
		return handle(ctx, request)
	}
	server := grpc.NewServer(append(options, grpc.UnaryInterceptor(restoring))...)
	go func() {
		_, _ = io.Copy(io.Discard, input)
		server.Stop()
	}()
	return server
}

// isLifeline reports whether the input is the pipe that closes when lcdc ends. go-plugin's own
// runner names no folder for the socket, and hands on its host's input, which is not ours to read.
func isLifeline(input *os.File) bool {
	info, err := input.Stat()
	return err == nil && info.Mode()&fs.ModeNamedPipe != 0 && os.Getenv(goplugin.EnvUnixSocketDir) != ""
}

// takeStandardInput leaves the author's code an empty input in its place.
func takeStandardInput() (*os.File, error) {
	empty, err := os.Open(os.DevNull)
	if err != nil {
		return nil, err
	}
	input := os.Stdin
	os.Stdin = empty
	return input, nil
}
