//go:build !linux

package pages

// AreLimited is false on this system.
func AreLimited() bool { return false }
