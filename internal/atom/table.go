package atom

import "github.com/local-curvature/lcdc/internal/ir"

// Reduction is a function from a vector to a scalar.
type Reduction struct {
	Header
	Eval ir.Reduction
}

// Curves and Reductions are the atoms that problems can name.
var (
	Curves     = []*Curve{Abs, Square, Sqrt, Exp, Log, Pos, Logistic, Huber, PseudoHuber, Pinball, Entropy, LogNormCDF, Sigmoid}
	Reductions = []*Reduction{Norm, LogSumExp, GeometricMean, SumLargest}
)
