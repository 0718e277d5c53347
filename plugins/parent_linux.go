package plugins

import "syscall"

// dieWithParent ends even a plugin that is stopped or does not watch its standard input.
func dieWithParent(attributes *syscall.SysProcAttr) {
	attributes.Pdeathsig = syscall.SIGKILL
}
