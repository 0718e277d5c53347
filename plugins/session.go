package plugins

import (
	"context"
	"fmt"
	"sync"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/plugins/internal/wire"
)

const (
	// outputDelay lets what a plugin printed catch up with its reply, which travels apart.
	outputDelay = 50 * time.Millisecond
	// crashDelay is how long after a broken connection the plugin's exit may come.
	crashDelay = 2 * time.Second
)

// session is one run of a plugin, as the host sees it.
type session struct {
	name    string
	timeout time.Duration
	process *process
	client  wire.ExtensionClient
	version int
	open    func() (curvature.Extension, error)

	// The cause of lifetime is the error of every call after the session's end.
	lifetime context.Context
	end      context.CancelCauseFunc
	// connecting is done once the start has succeeded or failed, and running once all is gone.
	connecting, running sync.WaitGroup
}

func newSession(host context.Context, name, path string, timeout time.Duration) *session {
	s := &session{name: name, timeout: timeout, process: newProcess(path)}
	s.lifetime, s.end = context.WithCancelCause(host)
	s.open = sync.OnceValues(s.describe)
	s.connecting.Add(1)
	s.running.Go(s.run)
	return s
}

// run starts the plugin, and stops it at the end of the session.
func (s *session) run() {
	client := newClient(s.process, s.timeout)
	defer disconnect(client, s.process)
	stopWatching := context.AfterFunc(s.lifetime, s.process.kill) // breaks off the start
	var err error
	s.client, err = connect(client, s.process, s.timeout)
	stopWatching()
	s.version = client.NegotiatedVersion()
	if err != nil {
		s.end(s.failure(err.Error()))
	}
	s.connecting.Done()
	<-s.lifetime.Done()
}

func (s *session) ended() bool {
	return s.lifetime.Err() != nil || s.process.hasExited()
}

func (s *session) close() {
	if s.process.hasExited() {
		s.end(s.crash())
	}
	s.end(errClosed)
	s.running.Wait()
}

// call makes one call under the time limit, and explains its failure.
func (s *session) call(caller context.Context, name string, do func(context.Context) error) error {
	if s.lifetime.Err() != nil {
		return context.Cause(s.lifetime)
	}
	// The caller's deadline stays here: a plugin that knew it could report it first, as a fault.
	ctx, cancel := context.WithCancel(s.lifetime)
	defer cancel()
	defer context.AfterFunc(caller, cancel)()
	go s.watch(ctx, name, s.timeout)

	err := do(ctx)
	cancel()
	switch {
	case err == nil:
		return nil
	case caller.Err() != nil:
		return caller.Err()
	case s.lifetime.Err() != nil:
	case status.Code(err) != codes.Unavailable:
		return s.failure(fmt.Sprintf("%s gave the error: %s", name, status.Convert(err).Message()))
	case s.process.awaitExit(crashDelay):
		s.end(s.crash())
	default:
		s.end(s.failure("it cannot be reached: " + status.Convert(err).Message()))
	}
	return context.Cause(s.lifetime)
}

// watch kills the plugin if a call lasts too long. It waits in two halves, so that a host that
// was suspended does not blame the plugin on waking.
func (s *session) watch(call context.Context, name string, limit time.Duration) {
	for range 2 {
		select {
		case <-call.Done():
			return
		case <-time.After(limit / 2):
		}
	}
	s.end(s.failure(fmt.Sprintf("%s gave no answer within %v", name, limit)))
	s.process.kill()
}

func (s *session) crash() error {
	return s.failure("it crashed: " + s.process.exitStatus())
}

func (s *session) failure(problem string) error {
	s.process.awaitExit(outputDelay)
	return &Error{Plugin: s.name, Path: s.process.path, Message: problem, Stderr: s.process.output.String()}
}
