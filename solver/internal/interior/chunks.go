package interior

import (
	"github.com/local-curvature/lcdc/internal/parallel"
	"github.com/local-curvature/lcdc/solver/internal/conic"
)

// These are about the multiply-adds that a row takes, and a row of a cone in a costly step.
const workOfRow, workInCone = 8, 80

// chunksOfRows and its like return how many parts the cores are to share. Split rows exchange
// sums on the way, and stay in one.
func chunksOfRows(p *conic.Programme) int { return parallel.Chunks(p.Rows(), workOfRow*p.Rows(), 0) }

func chunksOfVariables(p *conic.Programme) int { return parallel.Chunks(p.Dim, workOfRow*p.Dim, 0) }

func chunksOfCones(p *conic.Programme, workPerRow int) int {
	if p.Split != nil || len(p.Cones) == 0 {
		return 1
	}
	return parallel.Chunks(len(p.Cones), workPerRow*(p.Cones[len(p.Cones)-1].End-p.Cones[0].First), 0)
}

// chunk is one of the parts of [0, n).
type chunk struct{ number, lo, hi int }

// inChunks does a task on all cores. It takes no closure, since that would be allocated even for one chunk.
func inChunks[Task any](chunks, n int, task Task, do func(Task, chunk)) {
	if chunks == 1 {
		do(task, chunk{0, 0, n})
		return
	}
	shared := task
	parallel.For(chunks, func(k int) { do(shared, chunk{k, k * n / chunks, (k + 1) * n / chunks}) })
}

func (c chunk) of(v []float64) []float64 { return v[c.lo:][:c.hi-c.lo] }
