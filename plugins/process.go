package plugins

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"sync"
	"time"
)

// exitGrace is how long a plugin may take to end before it is killed.
const exitGrace = 200 * time.Millisecond

// process runs a plugin's program.
type process struct {
	path   string
	output tail
	stdout *greeter
	exited chan struct{}

	mutex     sync.Mutex
	cmd       *exec.Cmd
	socketDir string
	stopped   bool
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
	p.cmd.WaitDelay = exitGrace // the plugin's children may keep its output open
	return p
}

// makeSocketFolder returns a folder that only this user can enter.
func (p *process) makeSocketFolder() (_ string, err error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.socketDir, err = os.MkdirTemp(socketParent(), "lcdc-plugin")
	return p.socketDir, err
}

func (p *process) start(environment []string) (err error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.cmd.Env = environment
	if p.stopped {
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
	if started <- err; err != nil {
		return
	}
	_ = p.cmd.Wait()
	killGroup(p.cmd.Process)
	p.stdout.end()
	close(p.exited)
}

// stop asks the program to end, and kills it if it does not.
func (p *process) stop() {
	p.mutex.Lock()
	p.stopped = true
	started, lifeline := p.cmd.Process, p.lifeline
	p.mutex.Unlock()
	if started == nil {
		return
	}
	_ = lifeline.Close()
	if !p.awaitExit(exitGrace) {
		killGroup(started)
		_ = started.Kill() // in case it has left its group
		<-p.exited
	}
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
