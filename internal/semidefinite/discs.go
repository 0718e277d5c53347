package semidefinite

import (
	"math"

	"github.com/local-curvature/lcdc/internal/exact"
	"github.com/local-curvature/lcdc/internal/matrix"
)

// discs holds what Gershgorin's theorem says: diag(leastᵢ·qᵢᵢ) ⪯ Q.
type discs struct {
	least []float64
	// longestRow counts the entries that are not 0.
	longestRow int
	emptyRow   bool
	// hopeless marks a row that is not empty, and whose diagonal entry is not positive.
	hopeless bool
}

func gershgorin(q matrix.Matrix, diagonal []float64) discs {
	d := discs{least: make([]float64, len(diagonal))}
	var margin exact.Sum
	for i, own := range diagonal {
		radius, count := 0.0, 0
		for j, value := range entries(q, i) {
			if count++; j != i {
				radius += math.Abs(value)
			}
		}
		d.longestRow = max(d.longestRow, count)
		if own <= 0 {
			d.least[i], d.emptyRow, d.hopeless = 1, true, d.hopeless || count > 0
			continue
		}
		ratio := min(radius/own, math.MaxFloat64)
		doubt := gamma(count+4)*ratio + 4*unit
		least := 1 - ratio - doubt
		if least < 0 && least > -4*doubt {
			margin.Reset()
			margin.Add(own)
			for j, value := range entries(q, i) {
				if j != i {
					margin.Add(-math.Abs(value))
				}
			}
			if margin.IsZero() || margin.Sign() > 0 {
				least = 0
			}
		}
		d.least[i] = least
	}
	return d
}
