//go:build mpi && (!amd64 || amd64.v3)

package cluster

// restartWithCommonExp has nothing to do where a build has only one math.Exp.
func restartWithCommonExp() error { return nil }
