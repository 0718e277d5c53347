package plugins

import (
	"context"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin/runner"
)

// childOutputDelay is how long a plugin's children may keep its output open after its exit.
const childOutputDelay = 200 * time.Millisecond

// process is the [runner.Runner] of a plugin's program. go-plugin's own runner would hand on the
// standard input, leave the program's children alive, and tell nothing of a crash.
type process struct {
	path   string
	output tail
	stdout *greeter
	exited chan struct{}

	mutex     sync.Mutex
	cmd       *exec.Cmd
	socketDir string
	killed    bool
	// lifeline is the plugin's standard input. Nothing is written to it, and the system closes
	// it however the host ends.
	lifeline io.Closer
}

func newProcess(path string) *process {
	p := &process{path: path, cmd: exec.Command(path), exited: make(chan struct{})}
	p.stdout = newGreeter(&p.output)
	p.cmd.Dir = filepath.Dir(path)
	p.cmd.Stdout, p.cmd.Stderr = p.stdout, &p.output
	p.cmd.SysProcAttr = processAttributes()
	p.cmd.WaitDelay = childOutputDelay
	return p
}

// prepare takes the variables of the handshake, and the private folder for the socket.
func (p *process) prepare(_ hclog.Logger, template *exec.Cmd, socketDir string) (runner.Runner, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.cmd.Env = append(template.Env, "GOMAXPROCS="+strconv.Itoa(runtime.GOMAXPROCS(0)))
	p.socketDir = socketDir
	return p, nil
}

func (p *process) Start(context.Context) (err error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.killed {
		return errClosed
	}
	if p.lifeline, err = p.cmd.StdinPipe(); err != nil {
		return err
	}
	started := make(chan error)
	go p.run(started)
	return <-started
}

func (p *process) run(started chan<- error) {
	// Linux sends the signal for a dead parent when the starting thread ends.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	err := p.cmd.Start()
	started <- err
	if err != nil {
		return
	}
	_ = p.cmd.Wait()
	killGroup(p.cmd.Process)
	p.stdout.end()
	close(p.exited)
}

func (p *process) closeLifeline() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.lifeline != nil {
		_ = p.lifeline.Close()
	}
}

// kill ends the program and its children, or keeps it from starting.
func (p *process) kill() {
	p.mutex.Lock()
	p.killed = true
	started := p.cmd.Process
	p.mutex.Unlock()
	if started == nil || p.hasExited() {
		return
	}
	killGroup(started)
	_ = started.Kill() // in case it has left its group
	<-p.exited
}

func (p *process) awaitExit(limit time.Duration) bool {
	select {
	case <-p.exited:
		return true
	case <-time.After(limit):
		return false
	}
}

func (p *process) hasExited() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

func (p *process) exitStatus() string {
	if !p.hasExited() {
		return "its exit status is unknown"
	}
	return p.cmd.ProcessState.String()
}

// removeSocket may be called once the connection stands. Then nobody else can connect, and a
// killed host leaves no files behind.
func (p *process) removeSocket() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	_ = os.RemoveAll(p.socketDir)
	p.socketDir = ""
}

// ID is empty unless the program has started.
func (p *process) ID() string {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.cmd.Process == nil {
		return ""
	}
	return strconv.Itoa(p.cmd.Process.Pid)
}

func (p *process) Wait(context.Context) error {
	<-p.exited
	return nil
}

func (p *process) Kill(context.Context) error {
	p.kill()
	return nil
}

func (p *process) Name() string                    { return p.path }
func (p *process) Diagnose(context.Context) string { return "" }
func (p *process) Stdout() io.ReadCloser           { return p.stdout.reader }

// Stderr is empty, since the program's goes straight to the tail.
func (p *process) Stderr() io.ReadCloser { return io.NopCloser(strings.NewReader("")) }

func (p *process) PluginToHost(network, address string) (string, string, error) {
	return network, address, nil
}

func (p *process) HostToPlugin(network, address string) (string, string, error) {
	return network, address, nil
}
