package atom

import (
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// Reduction is a function from a vector to a scalar.
type Reduction struct {
	Header
	Eval ir.Reduction
	// Weights are those of a geometric mean, for each entry.
	Weights linear.Vec
}

// Curves and Reductions are the atoms that problems can name.
var (
	Curves     = []*Curve{Abs, Square, Sqrt, Exp, Log, Pos, Logistic, Huber, PseudoHuber, Pinball, Entropy, LogNormCDF, Sigmoid}
	Reductions = []*Reduction{Norm, LogSumExp, GeometricMean, HarmonicMean, SumLargest}
)
