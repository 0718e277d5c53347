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
)

var handshake = goplugin.HandshakeConfig{MagicCookieKey: "LCDC_PLUGIN", MagicCookieValue: "extension"}

// pluginSets lists the services of each version of the protocol. On the host's side, server is nil.
func pluginSets(server wire.ExtensionServer) map[int]goplugin.PluginSet {
	return map[int]goplugin.PluginSet{protocolVersion: {serviceName: service{server: server}}}
}

// service binds the generated code to go-plugin.
type service struct {
	goplugin.NetRPCUnsupportedPlugin
	server wire.ExtensionServer
}

func (s service) GRPCServer(_ *goplugin.GRPCBroker, server *grpc.Server) error {
	wire.RegisterExtensionServer(server, s.server)
	return nil
}

func (service) GRPCClient(_ context.Context, _ *goplugin.GRPCBroker, connection *grpc.ClientConn) (any, error) {
	return wire.NewExtensionClient(connection), nil
}
