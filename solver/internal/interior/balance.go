package interior

import (
	"cmp"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
)

// balance sets each row's Scale to the square of a factor that, with those that it returns for the
// columns, gives the entries of every row and column a mean square near 1. The exact factors are
// unique, so the user's units make no difference. At the end each row gets the length 1. A column
// that no row reads gets 0.
func (s *method) balance(families []*rows, slopes, curvature []float64) (columns []float64) {
	const affordable, firstPasses, mostPasses, clearGain = 2e6, 2, 30, 0.8
	b := balancer{method: s, families: families, slopes: slopes, curvature: curvature}
	work := b.countEntries()
	if b.columns = linear.One.Expand(linear.Make(s.program.Dim), 0); families == nil {
		return b.columns
	}
	b.run(firstPasses)
	// Further passes may only pile up factors along a chain of rows, and are then taken back.
	if passes := min(affordable/work, mostPasses) - firstPasses; passes > 0 {
		first, ofLimits, before := slices.Clone(b.columns), b.ofLimits, b.spread()
		if b.run(passes); b.spread() > clearGain*before {
			b.columns, b.ofLimits = first, ofLimits
			b.scaleRows()
		}
	}
	for k, r := range families {
		for i, count := range b.inRows[k] {
			r.Scale[i] /= max(count, 1)
		}
	}
	s.shareScales()
	return b.columns
}

// balancer is Sinkhorn's iteration. The limits count as a light further column, and the slopes and
// curvatures as rows, which ties together parts that share no constraint.
type balancer struct {
	*method
	families                   []*rows
	slopes, curvature, columns []float64
	// inRows and inColumns count the entries that are not 0.
	inRows    [][]float64
	inColumns []float64
	// ofLimits is the factor of the column of limits.
	ofLimits float64
}

// tie is the weight of a limit, slope or curvature beside that of an entry.
const tie = 0.1

func (b *balancer) run(passes int) {
	for range passes {
		b.scaleRows()
		b.ofLimits = cmp.Or(inverse(b.meanOver(b.families, func(r *rows, i int) float64 { return r.Scale[i] * r.t[i] * r.t[i] })), 1)
		factor := func(of []float64) float64 {
			return inverse(mean(len(of), func(j int) float64 { return of[j] * b.columns[j] * present(b.inColumns[j]) }))
		}
		ofSlopes, ofCurvature := factor(b.slopes), factor(b.curvature)
		for j, square := range b.diagonal(b.families) {
			count := b.inColumns[j] + tie*(present(b.slopes[j])+present(b.curvature[j]))
			b.columns[j] = present(square) * count * inverse(tied(square, tie*(ofSlopes*b.slopes[j]+ofCurvature*b.curvature[j])))
		}
	}
}

func (b *balancer) scaleRows() {
	for k, r := range b.families {
		for i, square := range r.Map.RowSquares(b.columns) {
			if limit := b.ofLimits * r.t[i] * r.t[i]; !r.isAbsent(i) {
				r.Scale[i] = (b.inRows[k][i] + tie*present(limit)) * inverse(tied(square, tie*limit))
			}
		}
	}
	b.shareScales()
}

// spread is the mean of the squared logarithms of the scaled entries, row by row.
func (b *balancer) spread() float64 {
	return b.meanOver(b.families, func(r *rows, i int) (sum float64) {
		r.Map.EachEntry(i, func(j int, value float64) {
			if square := r.Scale[i] * value * value * b.columns[j]; square > 0 {
				sum += math.Log(square) * math.Log(square)
			}
		})
		return sum + 1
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

// shareScales gives all rows of a cone one Scale, as they have one unit.
func (s *method) shareScales() {
	for _, of := range s.program.Cones {
		head, tail := s.scalars[of.Head], s.scalars[of.Tail]
		inverses, counted := linear.Make(tail.N), linear.Make(tail.N)
		for i, scale := range tail.Scale {
			inverses[i], counted[i] = inverse(scale), present(scale)
		}
		sums, counts := of.Groups.Sum(inverses, nil), of.Groups.Sum(counted, nil)
		for g, scale := range head.Scale {
			head.Scale[g] = (counts[g] + present(scale)) * inverse(sums[g]+inverse(scale))
		}
		of.Groups.Spread(linear.Of(head.Scale), nil).Expand(tail.Scale, 0)
	}
}

// countEntries returns the work of a pass.
func (b *balancer) countEntries() (work int) {
	work, b.inColumns = 1, linear.Make(b.program.Dim)
	for _, r := range b.families {
		counts, columns := linear.Make(r.N), linear.Make(b.program.Dim)
		for i := range counts {
			if r.isAbsent(i) {
				continue
			}
			r.Map.EachEntry(i, func(j int, value float64) {
				if value != 0 {
					counts[i], columns[j] = counts[i]+1, columns[j]+1
				}
			})
		}
		r.Split.Sum(columns)
		kernel.Axpy(1, columns, b.inColumns)
		work, b.inRows = work+r.Map.Work(), append(b.inRows, counts)
	}
	return work
}

// inverse is 1/value, or 0 for 0.
func inverse(value float64) float64 {
	if value == 0 {
		return 0
	}
	return 1 / value
}

func present(value float64) float64 {
	if value == 0 {
		return 0
	}
	return 1
}
