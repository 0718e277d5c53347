package plugins

import (
	"os"
	"syscall"
)

// processAttributes keep Ctrl-C from the plugin, so that the host can finish its result.
func processAttributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
}

func killGroup(leader *os.Process) {
	_ = leader.Kill()
}
