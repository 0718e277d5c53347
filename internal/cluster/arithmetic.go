//go:build mpi

package cluster

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"

	"github.com/local-curvature/lcdc/internal/kernel"
)

// agreeOnArithmetic makes all ranks round alike, as they must, since each repeats the work
// on the variables. The number of threads needs no agreement: no result depends on it.
func agreeOnArithmetic(g Group) error {
	builds := g.Gather([]byte(describeRounding()))
	for rank, build := range builds {
		if !slices.Equal(build, builds[0]) {
			return fmt.Errorf("rank 0 (%s) and rank %d (%s) round differently\n"+
				"Run one build of lcdc on all ranks, on processors of one architecture", builds[0], rank, build)
		}
	}
	common := kernel.InstructionSets()
	for _, offer := range g.Gather([]byte(strings.Join(common, " "))) {
		theirs := strings.Fields(string(offer))
		common = slices.DeleteFunc(common, func(name string) bool { return !slices.Contains(theirs, name) })
	}
	kernel.Use(common[0]) // The Go kernels are always among them.
	return nil
}

// describeRounding tells apart what cannot be switched at run time: the architecture, whether
// the compiler fused products into sums, and the standard library's functions.
func describeRounding() string {
	const probes = 1000 // enough to meet a difference in the last bit of one result in a hundred
	var hash uint64
	for i := range probes {
		x := float64(i+1) / 97
		hash = digest(hash, []float64{x*x - 1, math.Exp(x), math.Log(x), math.Log1p(x), math.Pow(x, 0.3), math.Hypot(x, 1)})
	}
	return fmt.Sprintf("%s, arithmetic %08x", runtime.GOARCH, hash>>32)
}
