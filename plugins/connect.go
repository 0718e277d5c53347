package plugins

import (
	"context"
	"crypto/tls"
	"encoding/base64"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/local-curvature/lcdc/plugins/internal/wire"
)

// connect starts the process and shakes hands with it.
func connect(ctx context.Context, p *process, timeout time.Duration) (*wire.Client, error) {
	limit := time.AfterFunc(timeout, p.stop)
	client, err := shakeHands(ctx, p)
	if inTime := limit.Stop(); inTime {
		return client, err
	} else if err == nil {
		client.Close()
	}
	return nil, fmt.Errorf("it did not start within %v", timeout)
}

func shakeHands(ctx context.Context, p *process) (_ *wire.Client, err error) {
	environment := []string{
		cookieVariable + "=" + cookie, "PLUGIN_PROTOCOL_VERSIONS=" + protocolVersion,
		"PLUGIN_MIN_PORT=10000", "PLUGIN_MAX_PORT=25000", "GOMAXPROCS=" + strconv.Itoa(runtime.GOMAXPROCS(0)),
	}
	var identity tls.Certificate
	if usesTLS {
		if identity, err = newIdentity(); err != nil {
			return nil, err
		}
		environment = append(environment, certificateVariable+"="+string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: identity.Certificate[0]})))
	}
	folder, err := p.makeSocketFolder()
	if err != nil {
		return nil, fmt.Errorf("there is no room for its socket: %w", err)
	}
	switch err := p.start(append(environment, socketVariable+"="+folder)); {
	case errors.Is(err, fs.ErrPermission):
		return nil, fmt.Errorf("it cannot be started: %w; make it executable with chmod +x", err)
	case err != nil:
		return nil, fmt.Errorf("it cannot be started: %w; it must be a program for this system, or a script whose interpreter exists", err)
	}
	greeting := p.stdout.await()
	fields := strings.Split(strings.TrimSpace(greeting), "|")
	switch {
	case greeting == "":
		p.stop()
		return nil, fmt.Errorf("it gave no greeting and ended: %s", p.exitStatus())
	case len(fields) < 4:
		return nil, fmt.Errorf("it printed %.200q in place of its greeting; until then, a plugin may print only to its standard error", greeting)
	case fields[1] != protocolVersion:
		return nil, fmt.Errorf("it speaks protocol version %.20s, and this lcdc speaks version %s; use a build of it for this release", fields[1], protocolVersion)
	}
	client, err := dial(ctx, fields, identity)
	if err != nil {
		return nil, fmt.Errorf("no connection follows from its greeting %.200q: %w", greeting, err)
	}
	return client, nil
}

// dial takes the fields of a greeting: two versions, the network, the address, "grpc" and perhaps a certificate.
func dial(ctx context.Context, fields []string, identity tls.Certificate) (*wire.Client, error) {
	fields = append(fields, "", "")
	network, address, certificate := fields[2], fields[3], fields[5]
	if fields[0] != handshakeVersion || network != "unix" && network != "tcp" || fields[4] != "grpc" {
		return nil, errors.New("it must be of the form 1|1|unix|PATH|grpc")
	}
	var config *tls.Config
	if usesTLS {
		der, err := base64.RawStdEncoding.DecodeString(certificate)
		if err == nil {
			config, err = mutualTLS(identity, der)
		}
		if err != nil {
			return nil, fmt.Errorf("it lacks a sound certificate: %w", err)
		}
	}
	return wire.Dial(ctx, network, address, config)
}

// socketParent returns a temporary folder that leaves room in the 104 bytes of a socket's path.
func socketParent() string {
	const longest = 60
	if dir := os.TempDir(); runtime.GOOS == "windows" || filepath.IsAbs(dir) && len(dir) <= longest {
		return dir
	}
	return "/tmp"
}
