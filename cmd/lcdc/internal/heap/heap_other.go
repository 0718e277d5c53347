//go:build !linux

package heap

// Prepare does nothing on this system.
func Prepare() {}
