//go:build mpi && !amd64.v3

package cluster

import (
	"fmt"
	"os"
	"strings"
	"syscall"

	"golang.org/x/sys/cpu"
)

// restartWithCommonExp makes math.Exp, and so Pow, Tanh and others, round as on a processor
// without FMA. Go chooses the fused version at start-up if it sees both AVX and FMA, and a
// process cannot start anew once it has met the other ranks. Hiding AVX alone leaves our
// kernels and math.FMA their instructions.
func restartWithCommonExp() error {
	if !cpu.X86.HasAVX || !cpu.X86.HasFMA {
		return nil
	}
	program, err := os.Executable()
	if err == nil {
		err = os.Setenv("GODEBUG", strings.TrimPrefix(os.Getenv("GODEBUG")+",cpu.avx=off", ","))
	}
	if err == nil {
		err = syscall.Exec(program, os.Args, os.Environ())
	}
	return fmt.Errorf("cannot restart with the arithmetic that all ranks have: %w\nSet GODEBUG=cpu.avx=off for all ranks", err)
}
