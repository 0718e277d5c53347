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

	"github.com/local-curvature/lcdc/plugins/internal/wire"
)

// exitGrace is how long a plugin may take to clean up before it is killed. It is go-plugin's own limit.
const exitGrace = 2 * time.Second

// usesTLS is set where plugins listen on a TCP port, to which any local user could connect.
var usesTLS = runtime.GOOS == "windows"

func newClient(p *process, timeout time.Duration) *goplugin.Client {
	return goplugin.NewClient(&goplugin.ClientConfig{
		HandshakeConfig:  handshake,
		VersionedPlugins: pluginSets(nil, firstVersion, latestVersion),
		AllowedProtocols: []goplugin.Protocol{goplugin.ProtocolGRPC},
		RunnerFunc:       p.prepare,
		SkipHostEnv:      true,
		StartTimeout:     timeout,
		Logger:           hclog.NewNullLogger(),
		SyncStdout:       &p.output,
		SyncStderr:       &p.output,
		UnixSocketConfig: &goplugin.UnixSocketConfig{TempDir: socketParent()},
		AutoMTLS:         usesTLS,
		GRPCDialOptions:  dialOptions(),
	})
}

// socketParent returns a temporary folder that leaves room in the 104 bytes of a socket's path.
func socketParent() string {
	const longest = 60
	if dir := os.TempDir(); runtime.GOOS == "windows" || filepath.IsAbs(dir) && len(dir) <= longest {
		return dir
	}
	return "/tmp"
}

// connect starts the process and shakes hands with it.
func connect(client *goplugin.Client, p *process, timeout time.Duration) (wire.ExtensionClient, error) {
	// go-plugin's own limit covers the greeting alone, and not the connection after it.
	deadline := time.Now().Add(timeout)
	limit := time.AfterFunc(timeout, p.kill)
	extension, err := dispense(client)
	if !limit.Stop() || time.Now().After(deadline) {
		return nil, fmt.Errorf("it did not start within %v", timeout)
	}
	if err != nil {
		return nil, explainStart(p, err)
	}
	return extension, nil
}

func dispense(client *goplugin.Client) (wire.ExtensionClient, error) {
	connection, err := client.Client()
	if err != nil {
		return nil, err
	}
	extension, err := connection.Dispense(serviceName)
	if err != nil {
		return nil, err
	}
	return extension.(wire.ExtensionClient), nil
}

// explainStart puts go-plugin's error in terms of what the plugin did.
func explainStart(p *process, err error) error {
	greeting := p.stdout.String()
	fields := strings.Split(strings.TrimSpace(greeting), "|")
	switch {
	case p.socketDir == "":
		return fmt.Errorf("there is no room for its socket: %w", err)
	case p.ID() == "" && errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("it cannot be started: %w; make it executable with chmod +x", err)
	case p.ID() == "":
		return fmt.Errorf("it cannot be started: %w; it must be a program for this system, or a script whose interpreter exists", err)
	case greeting == "":
		return fmt.Errorf("it gave no greeting and ended: %s", p.exitStatus())
	case len(fields) < 4:
		return fmt.Errorf("it printed %.200q in place of its greeting; until then, a plugin may print only to its standard error", greeting)
	case fields[1] != strconv.Itoa(firstVersion) && fields[1] != strconv.Itoa(latestVersion):
		return fmt.Errorf("it speaks protocol version %.20s, and this lcdc speaks version %d or %d; use a build of it for this release", fields[1], firstVersion, latestVersion)
	}
	return fmt.Errorf("no connection follows from its greeting %.200q: %w", greeting, err)
}

// disconnect asks the plugin to end, and returns when it has gone. A plugin may heed the end of
// its input, or go-plugin's call to shut down, so it gets both.
func disconnect(client *goplugin.Client, p *process) {
	// go-plugin's limit starts only once its call has returned, which a stopped process prevents.
	limit := time.AfterFunc(exitGrace, p.kill)
	defer limit.Stop()
	p.closeLifeline()
	client.Kill()
	p.removeSocket()
}
