//go:build !linux

package dataset

// DropPages does nothing on this system.
func DropPages() {}
