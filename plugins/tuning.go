package plugins

import (
	"runtime"

	"google.golang.org/grpc"
	"google.golang.org/grpc/experimental"

	"github.com/local-curvature/lcdc/plugins/internal/wire"
)

const (
	// flowWindow lets whole messages travel without waiting for acknowledgements.
	flowWindow = 16 << 20
	// bufferSize is how much one system call reads or writes.
	bufferSize = 256 << 10
	// longestMessage is far above what a call needs, and stops a wild length from filling the memory.
	longestMessage = 256 << 20
)

func dialOptions() []grpc.DialOption {
	return []grpc.DialOption{
		grpc.WithStaticStreamWindowSize(flowWindow), grpc.WithStaticConnWindowSize(flowWindow),
		grpc.WithReadBufferSize(bufferSize), grpc.WithWriteBufferSize(bufferSize),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(longestMessage), grpc.ForceCodecV2(wire.Pooled{})),
		experimental.WithBufferPool(wire.Buffers),
		grpc.WithIdleTimeout(0), // With the socket's name removed, there is no second connection.
	}
}

func serverOptions() []grpc.ServerOption {
	return []grpc.ServerOption{
		grpc.StaticStreamWindowSize(flowWindow), grpc.StaticConnWindowSize(flowWindow),
		grpc.ReadBufferSize(bufferSize), grpc.WriteBufferSize(bufferSize),
		grpc.MaxRecvMsgSize(longestMessage), experimental.BufferPool(wire.Buffers),
		grpc.NumStreamWorkers(uint32(runtime.GOMAXPROCS(0))), // whose stacks have grown already
		grpc.ForceServerCodecV2(wire.Pooled{}), grpc.StatsHandler(lender{}),
	}
}
