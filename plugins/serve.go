package plugins

import (
	"errors"
	"io"
	"os"
	"runtime"

	"github.com/hashicorp/go-hclog"
	goplugin "github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"

	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/plugins/internal/wire"
)

// Serve makes the program a plugin. It takes over the standard streams, and returns when the
// host closes the plugin or dies; main should then return. It fails at once if the extension
// has a loss without a formula, or if no host started the program.
//
// The host calls the plugin by the name of its file, whatever extension.Name is.
func Serve(extension curvature.Extension) error {
	server, err := newServer(extension)
	if err != nil {
		return err
	}
	return serve(server)
}

func serve(server wire.ExtensionServer) error {
	if os.Getenv(handshake.MagicCookieKey) != handshake.MagicCookieValue {
		return errors.New("this program is a plugin, which lcdc starts\nTry it with: lcdc plugin check --plugin-dir FOLDER")
	}
	lifeline, err := takeStandardInput()
	if err != nil {
		return err
	}
	// Never touched, this takes no memory, but spares a small heap a collection for every call.
	defer runtime.KeepAlive(make([]byte, 32<<20))
	done := make(chan struct{}, 2)
	go func() {
		_, _ = io.Copy(io.Discard, lifeline)
		done <- struct{}{}
	}()
	go func() {
		goplugin.Serve(&goplugin.ServeConfig{
			HandshakeConfig: handshake,
			Plugins:         goplugin.PluginSet{serviceName: service{server: server}},
			GRPCServer:      newGRPCServer,
			Logger:          hclog.New(&hclog.LoggerOptions{Level: hclog.Error, DisableTime: true}),
		})
		done <- struct{}{}
	}()
	<-done
	return nil
}

// takeStandardInput returns the pipe that closes when the host ends, and leaves the author's
// code an empty input in its place.
func takeStandardInput() (*os.File, error) {
	empty, err := os.Open(os.DevNull)
	if err != nil {
		return nil, err
	}
	lifeline := os.Stdin
	os.Stdin = empty
	return lifeline, nil
}

func newGRPCServer(options []grpc.ServerOption) *grpc.Server {
	return grpc.NewServer(append(options,
		grpc.InitialWindowSize(flowWindow), grpc.InitialConnWindowSize(flowWindow),
		grpc.ReadBufferSize(bufferSize), grpc.WriteBufferSize(bufferSize),
	)...)
}
