//go:build unix && !linux

package dataset

func adviseOnView([]byte) {}
