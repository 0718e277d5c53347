package interior

import (
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
)

// balance sets each row's Scale to the square of a factor that, with those that it returns for the
// columns, gives the entries of every row and column the mean square 1. Those factors are unique,
// so the user's units make no difference. The limits count as a light further column, and the slopes
// and curvatures as rows, which ties together parts that share no constraint. At the end each row
// gets the length 1. A column that no row reads gets 0.
func (s *method) balance(families []*rows, slopes, curvature []float64) (columns []float64) {
	const affordable, fewestPasses, mostPasses, tie = 2e6, 2, 30, 0.1
	work, inRows, inColumns := s.countEntries(families)
	columns = linear.One.Expand(make([]float64, s.program.Dim), 0)
	ofLimits := 0.0
	for range min(max(affordable/work, fewestPasses), mostPasses) {
		for k, r := range families {
			for i, square := range r.Map.RowSquares(columns) {
				if count, limit := inRows[k][i], ofLimits*r.t[i]*r.t[i]; !r.isAbsent(i) {
					r.Scale[i] = (count + tie*present(limit)) * inverse(square+tie*limit)
				}
			}
		}
		s.shareScales()
		ofLimits = inverse(s.meanOver(families, func(r *rows, i int) float64 { return r.Scale[i] * r.t[i] * r.t[i] }))
		if ofLimits == 0 {
			ofLimits = 1
		}
		ofSlopes := inverse(mean(len(columns), func(j int) float64 { return slopes[j] * columns[j] * present(inColumns[j]) }))
		ofCurvature := inverse(mean(len(columns), func(j int) float64 { return curvature[j] * columns[j] * present(inColumns[j]) }))
		for j, square := range s.diagonal(families) {
			count := inColumns[j] + tie*(present(slopes[j])+present(curvature[j]))
			columns[j] = present(square) * count * inverse(square+tie*(ofSlopes*slopes[j]+ofCurvature*curvature[j]))
		}
	}
	for k, r := range families {
		for i, count := range inRows[k] {
			r.Scale[i] /= max(count, 1)
		}
	}
	s.shareScales()
	return columns
}

// shareScales gives all rows of a cone one Scale, as they have one unit.
func (s *method) shareScales() {
	for _, of := range s.program.Cones {
		head, tail := s.scalars[of.Head], s.scalars[of.Tail]
		inverses, counted := make([]float64, tail.N), make([]float64, tail.N)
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

// countEntries counts those that are not 0: in all, by row and by column.
func (s *method) countEntries(families []*rows) (work int, inRows [][]float64, inColumns []float64) {
	work, inColumns = 1, make([]float64, s.program.Dim)
	for _, r := range families {
		counts, columns := make([]float64, r.N), make([]float64, s.program.Dim)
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
		kernel.Axpy(1, columns, inColumns)
		work, inRows = work+r.Map.Work(), append(inRows, counts)
	}
	return work, inRows, inColumns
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
