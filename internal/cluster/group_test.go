package cluster_test

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
	"testing"

	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/cluster/clustertest"
)

// checkGroup is the contract of a Group, as each of three ranks sees it.
func checkGroup(t *testing.T, g cluster.Group) {
	rank := float64(g.Rank())
	sums, maxima := []float64{1, rank}, []float64{rank, -rank}
	g.Sum(sums)
	g.Max(maxima)
	g.Sum(nil)
	if !slices.Equal(sums, []float64{3, 3}) || !slices.Equal(maxima, []float64{2, 0}) {
		t.Errorf("rank %v has the sums %v and the maxima %v", rank, sums, maxima)
	}
	messages := g.Gather(bytes.Repeat([]byte{'a' + byte(g.Rank())}, g.Rank()))
	if got := string(bytes.Join(messages, []byte{','})); got != ",b,cc" || len(g.Gather(nil)) != 3 {
		t.Errorf("rank %v gathered %q", rank, got)
	}
	checkSameBits(t, g)
}

func checkSameBits(t *testing.T, g cluster.Group) {
	rounded := make([]float64, 100_000)
	for i := range rounded {
		rounded[i] = math.Tan(float64(i * (g.Rank() + 1)))
	}
	g.Sum(rounded)
	mine, _ := binary.Append(nil, binary.LittleEndian, rounded)
	for rank, theirs := range g.Gather(mine) {
		if !bytes.Equal(mine, theirs) {
			t.Errorf("ranks %d and %d have different sums", g.Rank(), rank)
		}
	}
}

func TestInProcess(t *testing.T) {
	clustertest.Run(3, func(g cluster.Group) { checkGroup(t, g) })
}

func TestLaunched(t *testing.T) {
	t.Setenv("OMPI_COMM_WORLD_RANK", "2")
	t.Setenv("OMPI_COMM_WORLD_SIZE", "3")
	if rank, size := cluster.Launched(); rank != 2 || size != 3 {
		t.Errorf("got rank %d of %d", rank, size)
	}
}
