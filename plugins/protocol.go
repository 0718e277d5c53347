package plugins

import (
	"context"

	goplugin "github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"

	"github.com/local-curvature/lcdc/plugins/internal/wire"
)

const (
	protocolVersion = 1
	serviceName     = "extension"
	// flowWindow lets whole messages travel without waiting for acknowledgements.
	flowWindow = 16 << 20
	bufferSize = 256 << 10
)

var handshake = goplugin.HandshakeConfig{
	ProtocolVersion:  protocolVersion,
	MagicCookieKey:   "LCDC_PLUGIN",
	MagicCookieValue: "extension",
}

// service binds the protocol to go-plugin. On the host's side, server is nil.
type service struct {
	goplugin.NetRPCUnsupportedPlugin
	server wire.ExtensionServer
}

func (s service) GRPCServer(_ *goplugin.GRPCBroker, server *grpc.Server) error {
	wire.RegisterExtensionServer(server, s.server)
	return nil
}

func (service) GRPCClient(_ context.Context, _ *goplugin.GRPCBroker, conn *grpc.ClientConn) (any, error) {
	return wire.NewExtensionClient(conn), nil
}
