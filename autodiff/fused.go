package autodiff

import (
	"math"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// The sums that a fused pass keeps in front of the slots of the gradient.
const (
	sumValue     = iota // Σ w·h
	sumSize             // Σ |w·h|
	sumSlope            // Σ |w·h′|
	sumSquares          // Σ (w·h′)²
	sumMoment           // Σ |w·h′·t|
	sumCurvature        // Σ |w·c|
	sumKinked           // Σ |w| over the rows that rounding may have taken across a kink
	sumRounding         // Σ |w| times the loss's own Rounding
	sumCount
)

// fusedPass computes Σ wᵢ·h(aᵢᵀx + bᵢ) with its gradient block by block, doing A·x, the loss
// and Aᵀ·s while the rows are in cache. Chunks of rows give partial sums, which are added
// in a fixed order across threads, and then across processes.
type fusedPass struct {
	*evaluator
	loss, affine *ir.Node
	weights      linear.Vec
	bound        linear.Bound
	mu, spread   float64
	// The weights of the Hessian, of C and of the damping, by row; nil if not needed.
	rows [matrixKinds][]float64
	// t and slopes, if not nil, keep those of every row.
	t, slopes []float64
	// direct says that the gradient goes straight into the point, times the share.
	direct bool
	share  float64
	failed failure
}

// fuse takes the Gram matrix of squared along, if that is not nil.
func (e *evaluator) fuse(node *ir.Node, squared *linear.Source) *jet {
	loss := node.Args[0]
	affine := loss.Args[0]
	pass := &fusedPass{
		evaluator: e, loss: loss, affine: affine, weights: node.Weights,
		mu: e.width(loss), spread: e.spread(affine, e.x), failed: failure{err: e.err},
	}
	if canBlur(loss) && e.isBlurred(pass.spread) {
		return e.sum(node)
	}
	rest, wide := e.sieved(node)
	if rest != nil {
		pass.affine, pass.t, pass.slopes = rest, e.arena.Floats(affine.N), e.arena.Floats(affine.N)
	}
	pass.bound = pass.affine.Map.Bind(e.x, e.arena)
	// A common weight, as that of a mean, is applied to the sums and not to each row.
	common := 1.0
	if node.Weights.IsUniform() && node.Weights.Scale > 0 {
		common, pass.weights = node.Weights.Scale, linear.One
	}
	wanted := [matrixKinds]bool{e.need.Hessian, e.wantsOwn(loss), e.wantsDamping(loss)}
	for kind, wants := range wanted {
		if wants && loss.Second == 0 {
			pass.rows[kind] = e.arena.Floats(affine.N)
		}
	}
	if k := e.placeInRoot(node); k >= 0 && e.need.Losses && pass.rows[hessian] != nil && !affine.Map.IsDiagonal() {
		pass.t, pass.slopes = e.arena.Floats(affine.N), e.arena.Floats(affine.N)
		second := linear.Vec{Scale: common * e.root.Terms[k].Weight.At(0), Values: pass.rows[hessian]}
		described := model.Loss{Map: affine.Map, T: pass.t, Slope: pass.slopes, Second: second}
		if loss.Flat && loss.Order == 2 {
			described.Ramp = pass.weights.Scaled(2 * second.Scale)
		}
		if !loss.Curve.Costly() {
			described.SlopeAlong = pass.slopeAlong(second.Scale)
		}
		e.losses = append(e.losses, described)
	}
	pass.share, pass.direct = e.directWeight(node)
	pass.share *= common
	if rest != nil {
		e.sieve = &sieve{wide, linear.Vec{Scale: common * e.root.Terms[e.placeInRoot(node)].Weight.At(0), Values: pass.slopes}}
	}
	slots, work := 0, pass.work()
	if e.need.Gradient && !pass.direct {
		slots = pass.affine.Map.Slots()
	}
	sums := e.arena.Zeros(sumCount + slots)
	chunks := parallel.Chunks(affine.N, work, len(sums))
	if squared != nil {
		chunks = squared.ReduceWithGram(sums, pass.chunk)
	} else {
		parallel.Reduce(sums, affine.N, work, pass.chunk)
	}
	affine.Split.Sum(sums)
	var lengths []float64
	for b := 0; rest == nil && b < len(affine.Map.Blocks); b++ {
		lengths = append(lengths, common*math.Sqrt(sums[sumSquares]+linear.Underflow)*e.states[affine.ID].magnitudes[b])
	}
	if common != 1 {
		linear.Uniform(common).Multiply(sums, sums, 0)
	}
	e.err, e.read = pass.failed.err, e.read || !affine.Map.IsDiagonal()

	rounding, spread := affine.SumError(chunks), pass.spread
	if loss.Second != 0 {
		sums[sumCurvature] = loss.Second * math.Abs(node.Weights.Sum(affine.Extent))
	}
	doubt := sums[sumRounding] + rounding*sums[sumSize] + 8*linear.Unit*sums[sumMoment] + e.propagate(sums[sumSlope], 2*sums[sumCurvature], spread)
	if doubt += sums[sumKinked] * nearKink(loss, 0, spread); pass.mu > 0 {
		doubt += 8 * linear.Unit * math.Abs(node.Weights.Sum(affine.Extent)) * smoothingDrop(loss, pass.mu)
	}
	out := e.scalarJet(sums[sumValue], doubt)
	if !e.need.Gradient {
		return out
	}
	if out.jacobian = (&linear.Map{Extent: linear.Single}); !pass.direct {
		out.jacobian = pass.affine.Map.Collapse(sums[sumCount:], rounding, lengths, e.arena)
	}
	for kind, wants := range wanted {
		if wants && loss.Second != 0 {
			out.add(matrixKind(kind), node, affine.Map, node.Weights.Scaled(loss.Second))
		} else if wants {
			out.add(matrixKind(kind), node, affine.Map, linear.Of(pass.rows[kind]).Scaled(common))
		}
	}
	return out
}

// work sets the number of chunks. A costly function wants few, so that its calls are long.
func (p *fusedPass) work() int {
	const workPerRow = 8
	if p.direct && p.affine.Map.Overlap() > 1 {
		return 0 // neighbouring chunks would write to the same entries
	}
	if p.loss.Curve.Costly() {
		return 8 * p.affine.N // calls of 8192 rows or more
	}
	return p.affine.Map.Work() + workPerRow*p.affine.N
}

func (p *fusedPass) chunk(sums []float64, lo, hi int) {
	step := p.affine.Map.BlockRows()
	if p.loss.Curve.Costly() {
		step = costlyRows
	}
	step = min(step, hi-lo)
	buffer := linear.Borrow(4 * step)
	defer buffer.Release()
	p.bound.Warm(hi - lo)
	var batch ir.Batch
	for ; lo < hi; lo += step {
		n := min(step, hi-lo)
		temp := buffer.Floats[3*step:][:n]
		batch.T, batch.Value, batch.Slope = buffer.Floats[:n], buffer.Floats[step:][:n], buffer.Floats[2*step:][:n]
		if p.t != nil {
			batch.T, batch.Slope = p.t[lo:lo+n], p.slopes[lo:lo+n]
		}
		batch.Second, batch.Curvature = part(p.rows[hessian], lo, lo+n), part(p.rows[lower], lo, lo+n)
		batch.Parameters = parameters(batch.Parameters, p.loss, lo, lo+n)
		if !p.block(sums, &batch, temp, lo) {
			return
		}
	}
}

func (p *fusedPass) block(sums []float64, batch *ir.Batch, temp []float64, lo int) bool {
	p.bound.Rows(batch.T, temp, p.affine.Offset, lo)
	if p.loss.Curve.Costly() && p.failed.happened() {
		return false
	}
	if err := p.loss.Curve.Eval(p.ctx, batch, p.mu); err != nil {
		p.failed.record(lo, err)
		return false
	}
	secants := part(p.rows[damping], lo, lo+len(temp))
	fillSecants(secants, batch, p.loss.Tilt, p.mu)
	if p.weights.Values != nil || p.weights.Scale != 1 {
		for _, column := range [][]float64{batch.Value, batch.Slope, batch.Second, batch.Curvature, secants} {
			p.weights.Multiply(column, column, lo)
		}
	}
	tally(sums, batch)
	for i := 0; p.loss.Order != 0 && p.loss.Second == 0 && i < len(batch.T); i++ {
		if math.Abs(batch.T[i]) <= 2*p.spread {
			sums[sumKinked] += math.Abs(p.weights.At(lo + i))
		}
	}
	for i := 0; p.loss.Rounding != nil && i < len(batch.T); i++ {
		sums[sumRounding] += math.Abs(p.weights.At(lo+i)) * p.loss.Rounding(batch.T[i])
	}
	if p.direct {
		p.addDirectly(p.affine.Map, p.share, batch.Slope, temp, lo)
	} else if p.need.Gradient {
		p.affine.Map.Accumulate(sums[sumCount:], batch.Slope, temp, lo)
	}
	return true
}

func tally(sums []float64, batch *ir.Batch) {
	sums[sumValue] += kernel.Sum(batch.Value)
	sums[sumSize] += kernel.AbsSum(batch.Value)
	sums[sumSlope] += kernel.AbsSum(batch.Slope)
	sums[sumSquares] += kernel.Dot(batch.Slope, batch.Slope)
	sums[sumMoment] += kernel.AbsDot(batch.Slope, batch.T)
	if batch.Curvature != nil {
		sums[sumCurvature] += kernel.AbsSum(batch.Curvature)
	}
}
