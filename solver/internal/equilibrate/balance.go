package equilibrate

import (
	"cmp"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// balancer is Sinkhorn's iteration. The limits count as a light further column, and the slopes and
// curvatures as rows, which ties together parts that share no constraint.
type balancer struct {
	*finder
	slopes, curvature []float64
	// columns and rows hold the squares of the factors.
	columns, rows []float64
	// inRows and inColumns count the entries that are not 0, in the rows that take part.
	inRows, inColumns []float64
	// ofLimits is the factor of the column of limits.
	ofLimits float64
}

// tie is the weight of a limit, slope or curvature beside that of an entry.
const tie = 0.1

// balance returns the squares of the factors that give the entries of every constraint and column a
// mean square near 1. The exact factors are unique, so the user's units make no difference. At the end
// each row gets the length 1. A column that no row reads gets 0. Without constraints, rows is nil.
func (f *finder) balance(slopes, curvature []float64) (columns, rows []float64) {
	const affordable, firstPasses, mostPasses, clearGain = 2e5, 2, 30, 0.8
	b := balancer{finder: f, slopes: slopes, curvature: curvature, columns: linear.Make(f.Dim), rows: linear.Make(f.Rows())}
	if f.SumOver(func(i int) float64 { return present(b.takesPart(i)) }) == 0 {
		return nil, nil
	}
	work := b.countEntries()
	for j := range b.columns {
		b.columns[j] = present(!f.IsFixed(j))
	}
	b.run(firstPasses)
	// Further passes may only pile up factors along a chain of rows, and are then taken back.
	if passes := min(affordable/work, mostPasses) - firstPasses; passes > 0 {
		first, ofLimits, before := slices.Clone(b.columns), b.ofLimits, b.spread()
		b.run(passes)
		if b.spread() > clearGain*before {
			b.columns, b.ofLimits = first, ofLimits
			b.scaleRows()
		}
	}
	for i, count := range b.inRows {
		b.rows[i] /= max(count, 1)
	}
	b.shareInCones()
	return b.columns, b.rows
}

func (b *balancer) takesPart(i int) bool { return i < b.Limits && !b.IsAbsent(i) && !b.IsKink(i) }

func (b *balancer) run(passes int) {
	for range passes {
		b.scaleRows()
		b.ofLimits = cmp.Or(inverse(MeanOver(b.Programme, func(i int) float64 { return b.rows[i] * b.T[i] * b.T[i] })), 1)
		factor := func(of []float64) float64 {
			return inverse(mean(len(of), func(j int) float64 { return of[j] * b.columns[j] * present(b.inColumns[j] > 0) }))
		}
		ofSlopes, ofCurvature := factor(b.slopes), factor(b.curvature)
		for j, square := range b.columnSquares(b.rows) {
			count := b.inColumns[j] + tie*(present(b.slopes[j] != 0)+present(b.curvature[j] != 0))
			b.columns[j] = present(square != 0 && !b.IsFixed(j)) * count * inverse(tied(square, tie*(ofSlopes*b.slopes[j]+ofCurvature*b.curvature[j])))
		}
	}
}

func (b *balancer) scaleRows() {
	squares := b.rows
	for i := range b.Limits {
		columns, values := b.A.Row(i)
		squares[i] = 0
		for k, j := range columns {
			squares[i] += values[k] * values[k] * b.columns[j]
		}
	}
	for k, jacobian := range b.Jacobians {
		if b.Blocks[k].Role != model.Kink {
			copy(b.Blocks[k].Of(squares), jacobian.RowSquares(b.columns))
		}
	}
	for i, square := range squares[:b.Limits] {
		limit := b.ofLimits * b.T[i] * b.T[i]
		b.rows[i] = 0
		if b.takesPart(i) {
			b.rows[i] = (b.inRows[i] + tie*present(limit != 0)) * inverse(tied(square, tie*limit))
		}
	}
	b.shareInCones()
}

// eachEntry visits those of a row that takes part, in the variables that may move.
func (b *balancer) eachEntry(first, end int, visit func(i, j int, value float64)) {
	i := first
	entry := func(j int, value float64) {
		if value != 0 && !b.IsFixed(j) {
			visit(i, j, value)
		}
	}
	for ; i < end; i++ {
		columns, values := b.A.Row(i)
		for k := 0; k < len(columns) && b.takesPart(i); k++ {
			entry(int(columns[k]), values[k])
		}
	}
	for k, block := range b.Blocks {
		for i = max(first, block.First); i < min(end, block.First+block.N); i++ {
			if b.takesPart(i) {
				b.Jacobians[k].EachEntry(i-block.First, entry)
			}
		}
	}
}

// spread is the sum of the squared logarithms of the scaled entries.
func (b *balancer) spread() float64 {
	return b.Sum(func(first, end int) (sum float64) {
		b.eachEntry(first, end, func(i, j int, value float64) {
			if square := b.rows[i] * value * value * b.columns[j]; square > 0 {
				sum += math.Log(square) * math.Log(square)
			}
		})
		return sum + float64(end-first)
	})
}

// tied adds a tie to the squares of some entries, of which it may pull only so hard: limits and
// slopes can differ by any factor within one part.
func tied(squares, tie float64) float64 {
	const strongest = 10
	if squares == 0 {
		return tie
	}
	return squares + min(tie, strongest*squares)
}

// shareInCones gives all rows of a cone one factor, as they have one unit.
func (b *balancer) shareInCones() {
	for k := range b.Cones {
		cone := &b.Cones[k]
		scales, sums := cone.Of(b.rows), [2]float64{}
		for _, scale := range scales[1:] {
			sums[0], sums[1] = sums[0]+present(scale != 0), sums[1]+inverse(scale)
		}
		cone.Split().Sum(sums[:])
		linear.Uniform((sums[0]+present(scales[0] != 0))*inverse(sums[1]+inverse(scales[0]))).Expand(scales, 0)
	}
}

// countEntries returns the work of a pass.
func (b *balancer) countEntries() (work int) {
	b.inRows, b.inColumns = linear.Make(b.Rows()), linear.Make(b.Dim)
	split := make([]bool, b.Rows())
	work = 1 + len(b.A.Values)
	for k, block := range b.Blocks {
		work += b.Jacobians[k].Work()
		for i := range block.N {
			split[block.First+i] = block.Split != nil
		}
	}
	own := linear.Make(b.Dim)
	b.eachEntry(0, b.Limits, func(i, j int, _ float64) {
		b.inRows[i]++
		if split[i] {
			own[j]++
		} else {
			b.inColumns[j]++
		}
	})
	b.Split.Sum(own)
	kernel.Axpy(1, own, b.inColumns)
	return work
}

// inverse is 1/value, or 0 for 0.
func inverse(value float64) float64 {
	if value == 0 {
		return 0
	}
	return 1 / value
}

func present(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
