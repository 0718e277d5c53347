//go:build unix

package plugins

import (
	"os"
	"syscall"
)

// processAttributes give a plugin a process group of its own. Ctrl-C then reaches the host
// alone, which can finish its result, and the plugin's children can be ended with it.
func processAttributes() *syscall.SysProcAttr {
	attributes := &syscall.SysProcAttr{Setpgid: true}
	dieWithParent(attributes)
	return attributes
}

func killGroup(leader *os.Process) {
	_ = syscall.Kill(-leader.Pid, syscall.SIGKILL)
}
