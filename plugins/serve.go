package plugins

import (
	"crypto/tls"
	"encoding/base64"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"runtime"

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

func serve(server wire.Extension) error {
	if os.Getenv(cookieVariable) != cookie {
		return errors.New("this program is a plugin, which lcdc starts\nTry it with: lcdc plugin check --plugin-dir FOLDER")
	}
	lifeline, err := takeStandardInput()
	if err != nil {
		return err
	}
	// Never touched, this takes no memory, but spares a small heap a collection for every call.
	defer runtime.KeepAlive(make([]byte, 32<<20))
	listener, config, certificate, err := listen()
	if err != nil {
		return fmt.Errorf("cannot listen for the host: %w", err)
	}
	defer func() { _ = listener.Close() }()
	address := listener.Addr()
	if _, err := fmt.Printf("%s|%s|%s|%s|grpc|%s\n", handshakeVersion, protocolVersion, address.Network(), address, certificate); err != nil {
		return err
	}
	done := make(chan error, 2)
	go func() {
		_, _ = io.Copy(io.Discard, lifeline)
		done <- nil
	}()
	go func() { done <- wire.Serve(listener, config, server) }()
	return <-done
}

// listen opens a socket in the host's private folder. If the host has sent a certificate, it
// opens a port with TLS instead, and returns the plugin's certificate for the greeting.
func listen() (listener net.Listener, config *tls.Config, certificate string, err error) {
	host, _ := pem.Decode([]byte(os.Getenv(certificateVariable)))
	if host == nil {
		listener, err = net.Listen("unix", filepath.Join(os.Getenv(socketVariable), "socket"))
		return listener, nil, "", err
	}
	identity, err := newIdentity()
	if err == nil {
		config, err = mutualTLS(identity, host.Bytes)
	}
	if err != nil {
		return nil, nil, "", err
	}
	listener, err = net.Listen("tcp", "127.0.0.1:0")
	return listener, config, base64.RawStdEncoding.EncodeToString(identity.Certificate[0]), err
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
