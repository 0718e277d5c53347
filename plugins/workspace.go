package plugins

import (
	"context"
	"sync"

	"google.golang.org/grpc/stats"
)

// A workspace holds the vectors of one call in a plugin. It is used again, since page faults on
// fresh memory would cost more than the rest of a call.
type workspace struct {
	floats []float64
	used   int
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// zeros returns a vector that holds until the call has ended.
func (w *workspace) zeros(length int) []float64 {
	start, end := w.used, w.used+length
	w.used = end
	if end > len(w.floats) {
		return make([]float64, length)
	}
	clear(w.floats[start:end])
	return w.floats[start:end:end]
}

// release makes room for a call like the last one.
func (w *workspace) release() {
	if w.used > len(w.floats) {
		w.floats = make([]float64, w.used)
	}
	w.used = 0
	workspaces.Put(w)
}

// lender is the [stats.Handler] that lends each call a workspace until its reply is encoded.
type lender struct{}

func workspaceOf(ctx context.Context) *workspace {
	if w, ok := ctx.Value(lender{}).(*workspace); ok {
		return w
	}
	return new(workspace)
}

func (lender) TagRPC(ctx context.Context, _ *stats.RPCTagInfo) context.Context {
	return context.WithValue(ctx, lender{}, workspaces.Get())
}

func (lender) HandleRPC(ctx context.Context, event stats.RPCStats) {
	if _, ended := event.(*stats.End); ended {
		workspaceOf(ctx).release()
	}
}

func (lender) TagConn(ctx context.Context, _ *stats.ConnTagInfo) context.Context { return ctx }
func (lender) HandleConn(context.Context, stats.ConnStats)                       {}
