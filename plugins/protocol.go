package plugins

import (
	"context"
	"slices"

	goplugin "github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"

	"github.com/local-curvature/lcdc/plugins/internal/wire"
)

const (
	firstVersion  = 1
	latestVersion = 2
	serviceName   = "extension"
)

var handshake = goplugin.HandshakeConfig{MagicCookieKey: "LCDC_PLUGIN", MagicCookieValue: "extension"}

// pluginSets lists the services of some versions of the protocol. On the host's side, server is nil.
func pluginSets(server wire.ExtensionServer, versions ...int) map[int]goplugin.PluginSet {
	sets := map[int]goplugin.PluginSet{}
	for _, version := range versions {
		sets[version] = goplugin.PluginSet{serviceName: service{server: server}}
	}
	return sets
}

// versionFor returns the first version whose hosts read all of a description.
func versionFor(description *wire.DescribeResponse) int {
	isLater := func(facts *wire.Facts) bool { return facts.GetConcave() || facts.GetLeastAtZero() }
	for _, loss := range description.GetLosses() {
		hasIndex := slices.ContainsFunc(loss.Parameters, (*wire.Parameter).GetIndex)
		if isLater(loss.Facts) || len(loss.Kinks) > 0 || len(loss.Arguments) > 0 || loss.Rowwise || hasIndex {
			return latestVersion
		}
	}
	for _, rule := range description.GetRules() {
		if isLater(rule.Facts) || len(rule.Parameters) > 0 || rule.HasDiagonal || rule.HasRankOne {
			return latestVersion
		}
	}
	return firstVersion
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
