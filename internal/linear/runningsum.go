package linear

import (
	"math"

	"github.com/local-curvature/lcdc/internal/matrix"
)

// The rows of a running sum hold n²/2 entries, so what reads every row carries a sum along instead.

func (s *Source) isRunningSum() bool {
	if s == nil {
		return false
	}
	_, ok := s.Matrix.(*matrix.RunningSum)
	return ok
}

// runningRows returns preciseRow for every row of a running sum.
func (c *Core) runningRows(x []float64) []rowSum {
	rows := make([]rowSum, len(x))
	var row rowSum
	for j, value := range x {
		row.sum.AddProduct(c.ColumnScale(j), value)
		row.mass += math.Abs(c.ColumnScale(j) * value)
		rows[j] = row
	}
	return rows
}

// sumTails turns what each row of a running sum adds into what each column receives.
func (c *Core) sumTails(sums []Wide, slack []float64) {
	var tail Wide
	tailSlack := 0.0
	for j := len(sums) - 1; j >= 0; j-- {
		tail.Add(sums[j].high)
		tailSlack += slack[j]
		sums[j], slack[j] = Wide{high: tail.Value() * c.ColumnScale(j)}, tailSlack*math.Abs(c.ColumnScale(j))
	}
}
