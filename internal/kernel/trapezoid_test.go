package kernel

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestSubtractGramRows(t *testing.T) {
	defer func(chosen routines) { active = chosen }(active)
	r := rand.New(rand.NewPCG(1, 2))
	for _, active = range supported {
		for _, shape := range [][3]int{{0, 2, 3}, {1, 1, 1}, {5, 3, 11}, {40, 25, 25}, {130, 60, 401}} {
			depth, rows, cols := shape[0], shape[1], shape[2]
			a, w := Block{depth, cols, cols + 3, make([]float64, depth*(cols+3))}, make([]float64, depth)
			for k := range a.Data {
				a.Data[k], w[k%depth] = r.NormFloat64(), r.NormFloat64()
			}
			c := Block{rows, cols, cols + 1, make([]float64, rows*(cols+1))}
			SubtractGramRows(c, a, w)
			for i := range rows {
				for j := i; j < cols; j++ {
					residual := c.row(i)[j]
					for k, weight := range w {
						residual += weight * a.row(k)[i] * a.row(k)[j]
					}
					if !(math.Abs(residual) < 1e-11) || c.Data[i*c.Stride+cols] != 0 {
						t.Fatalf("%s, shape %v: entry (%d, %d) is off by %g", active.name, shape, i, j, residual)
					}
				}
			}
		}
	}
}
