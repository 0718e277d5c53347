package autodiff

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// foldBounds bound the rounding of a fold, so that a proof need not read the data again. By Cauchy
// and Schwarz, entry (i, j) of its Hessian H is off by at most γ·rᵢrⱼ for r = √diag(H), and errors δ
// in the residuals move entry j of its gradient by at most rⱼ·‖δ‖, in the norm of the weights.
type foldBounds struct {
	gamma float64
	roots []float64
	// mass is the sum of the weights.
	mass float64
}

// boundsOf returns nil unless the term's products were summed in known chunks, and cannot have underflowed.
func boundsOf(gram form.Gram, hessian []float64, dim int) *foldBounds {
	m, source := gram.Map, squaredSource(gram)
	known := source != nil && areModerate(gram.Weights.Scale) && areModerate(source.ColumnMax()...) &&
		!slices.ContainsFunc(m.Blocks, func(b linear.Block) bool {
			return b.Slack != nil || !b.Merged.IsZero() || !b.Rows.IsUniform() || !areModerate(b.Rows.Scale) || !areModerate(b.Row...) || !areModerate(b.Columns...)
		})
	if !m.Split.All(known) {
		return nil
	}
	// No sum over the rows has fewer chunks, and the products with H add a unit for each variable.
	fewest := parallel.Chunks(m.N, source.Stored(), (dim+2*len(m.Blocks))*(dim+2))
	b := &foldBounds{gamma: m.SumError(fewest) + float64(dim+4*len(m.Blocks)+parallel.MostChunks+32)*linear.Unit, mass: gram.Weights.Sum(m.Extent)}
	for j := range dim {
		b.roots = append(b.roots, math.Sqrt(hessian[j*dim+j]*(1+4*b.gamma)))
	}
	return b
}

// areModerate reports whether products of six such factors are 0 or stay in the range of float64.
func areModerate(factors ...float64) bool {
	return !slices.ContainsFunc(factors, func(v float64) bool { return v != 0 && !(1e-40 < math.Abs(v) && math.Abs(v) < 1e40) })
}

// errorsAt returns the bounds for the value and the gradient of a fold at a step from its anchor.
func (b *foldBounds) errorsAt(f *fold, step []float64, arena *linear.Arena) (doubt float64, slack []float64) {
	residuals := math.Sqrt(b.mass)*f.spread + 8*linear.Unit*math.Sqrt(2*f.value)
	reach := 0.0
	for j, d := range step {
		reach += b.roots[j] * math.Abs(d)
	}
	doubt, slack = f.doubt+4*linear.Unit*f.value, arena.Floats(len(step))
	for j, d := range step {
		slack[j] = f.slack[j] + b.roots[j]*residuals + b.gamma*(b.roots[j]*reach+math.Abs(f.gradient[j]))
		doubt += slack[j] * math.Abs(d)
	}
	return doubt, slack
}
