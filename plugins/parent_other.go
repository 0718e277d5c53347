//go:build unix && !linux

package plugins

import "syscall"

// dieWithParent leaves it to the plugin, which sees its standard input close.
func dieWithParent(*syscall.SysProcAttr) {}
