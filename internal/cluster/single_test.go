//go:build !mpi

package cluster

import (
	"strings"
	"testing"
)

func TestJoinWithoutMPI(t *testing.T) {
	t.Setenv("OMPI_COMM_WORLD_RANK", "0")
	t.Setenv("OMPI_COMM_WORLD_SIZE", "1")
	if group, err := Join(); group != nil || err != nil {
		t.Errorf("one rank gave %v, %v", group, err)
	}
	t.Setenv("OMPI_COMM_WORLD_SIZE", "2")
	if _, err := Join(); err == nil || !strings.Contains(err.Error(), "-tags mpi") {
		t.Errorf("two ranks gave %v", err)
	}
}
