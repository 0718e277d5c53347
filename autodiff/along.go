package autodiff

import (
	"math"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// slopeAlong returns the SlopeAlong of the pass's loss, which has the given weight in f.
func (p *fusedPass) slopeAlong(weight float64) func(change []float64, length float64) float64 {
	const step, workPerRow = 256, 16
	ctx := p.ctx
	return func(change []float64, length float64) float64 {
		sum := []float64{0}
		parallel.Reduce(sum, len(p.t), workPerRow*len(p.t), func(partial []float64, lo, hi int) {
			buffer := linear.Borrow(3 * step)
			defer buffer.Release()
			var batch ir.Batch
			for ; lo < hi; lo += step {
				n := min(step, hi-lo)
				batch.T, batch.Value, batch.Slope = buffer.Floats[:n], buffer.Floats[step:][:n], buffer.Floats[2*step:][:n]
				batch.Parameters = parameters(batch.Parameters, p.loss, lo, lo+n)
				copy(batch.T, p.t[lo:])
				kernel.Axpy(length, change[lo:lo+n], batch.T)
				if p.loss.Curve.Eval(ctx, &batch, p.mu) != nil {
					partial[0] = math.NaN()
					return
				}
				p.weights.Multiply(batch.Slope, batch.Slope, lo)
				partial[0] += kernel.Dot(batch.Slope, change[lo:])
			}
		})
		return weight * sum[0]
	}
}
