package plugins

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/hashicorp/go-hclog"
	goplugin "github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"

	"github.com/local-curvature/lcdc/plugins/internal/wire"
)

// connect starts the process and shakes hands with it. Also after an error, disconnect must be
// called; it returns once the process has gone.
func connect(p *process, timeout time.Duration) (client wire.ExtensionClient, disconnect func(), err error) {
	plugin := goplugin.NewClient(clientConfig(p, timeout))
	disconnect = func() {
		plugin.Kill()
		p.removeSocket()
	}
	// go-plugin's own limit covers the greeting alone, and not the connection after it.
	limit := time.AfterFunc(timeout, p.stop)
	client, err = dispense(plugin)
	if inTime := limit.Stop(); !inTime {
		return nil, disconnect, fmt.Errorf("it did not start within %v", timeout)
	} else if err != nil {
		return nil, disconnect, explainStart(p, err)
	}
	return client, disconnect, nil
}

func dispense(plugin *goplugin.Client) (wire.ExtensionClient, error) {
	connection, err := plugin.Client()
	if err != nil {
		return nil, err
	}
	client, err := connection.Dispense(serviceName)
	if err != nil {
		return nil, err
	}
	return client.(wire.ExtensionClient), nil
}

func clientConfig(p *process, timeout time.Duration) *goplugin.ClientConfig {
	return &goplugin.ClientConfig{
		HandshakeConfig:  handshake,
		Plugins:          goplugin.PluginSet{serviceName: service{}},
		AllowedProtocols: []goplugin.Protocol{goplugin.ProtocolGRPC},
		RunnerFunc:       p.prepare,
		SkipHostEnv:      true,
		StartTimeout:     timeout,
		Logger:           hclog.NewNullLogger(),
		SyncStdout:       &p.output,
		SyncStderr:       &p.output,
		UnixSocketConfig: &goplugin.UnixSocketConfig{TempDir: socketParent()},
		// Windows gets a TCP port, to which any local user could connect.
		AutoMTLS: runtime.GOOS == "windows",
		GRPCDialOptions: []grpc.DialOption{
			grpc.WithInitialWindowSize(flowWindow), grpc.WithInitialConnWindowSize(flowWindow),
			grpc.WithReadBufferSize(bufferSize), grpc.WithWriteBufferSize(bufferSize),
			grpc.WithIdleTimeout(0), // with the socket's name removed, there is no second connection
		},
	}
}

// socketParent returns a temporary folder that leaves room in the 104 bytes of a socket's path.
func socketParent() string {
	const longest = 60
	if dir := os.TempDir(); runtime.GOOS == "windows" || filepath.IsAbs(dir) && len(dir) <= longest {
		return dir
	}
	return "/tmp"
}

// explainStart puts go-plugin's error in terms of what the plugin did.
func explainStart(p *process, err error) error {
	greeting := p.stdout.String()
	fields := strings.Split(greeting, "|")
	switch {
	case p.ID() == "" && errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("it cannot be started: %w; make it executable with chmod +x", err)
	case p.ID() == "":
		return fmt.Errorf("it cannot be started: %w; it must be a program for this system, or a script whose interpreter exists", err)
	case greeting == "":
		return fmt.Errorf("it gave no greeting and ended: %s", p.exitStatus())
	case len(fields) < 4:
		return fmt.Errorf("it printed %.200q in place of its greeting; until then, a plugin may print only to its standard error", greeting)
	case fields[1] != strconv.Itoa(protocolVersion):
		return fmt.Errorf("it speaks protocol version %.20s, and this lcdc speaks version %d; use a build of it for this release", fields[1], protocolVersion)
	}
	return fmt.Errorf("no connection follows from its greeting %.200q: %w", greeting, err)
}
