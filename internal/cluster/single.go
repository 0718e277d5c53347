//go:build !mpi

package cluster

import (
	"fmt"
	"os"
)

// Join returns a nil Group. Among several ranks it fails, because each of them would solve
// the whole problem.
func Join() (Group, error) {
	if err := checkLauncher(); err != nil {
		return nil, err
	}
	if _, size := Launched(); size > 1 {
		return nil, fmt.Errorf("started on %d ranks, but this build has no MPI support\n"+
			"Install Open MPI (Debian: libopenmpi-dev, openmpi-bin, pkg-config) and build with: "+
			"go build -tags mpi ./cmd/lcdc", size)
	}
	return nil, nil
}

// Leave does nothing in a build without MPI.
func Leave() error { return nil }

// Abort ends the process with the exit code.
func Abort(code int) { os.Exit(code) }
