package semidefinite

import (
	"math/big"

	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/request"
)

// MostSquares bounds the order of a matrix for Squares, whose arithmetic is slow.
const MostSquares = 200

// Squares writes uᵀQu as Σ weightsₖ·(rowsₖ·u)², for a Definite or Semidefinite verdict. It is LDLᵀ with
// diagonal pivoting in 256 bits, so each number is rounded to float64 once. Unlike Root it adds no
// shift, and a singular Q keeps its rank. rows is nil if that is 0.
func (v *Verdict) Squares() (weights []float64, rows *matrix.Dense) {
	const bits, negligible = 256, 0x1p-128
	n := len(v.Diagonal)
	number := func(value float64) *big.Float { return big.NewFloat(value).SetPrec(bits) }
	rest := make([]*big.Float, n*n)
	for k := range rest {
		rest[k] = number(0)
	}
	for i := range n {
		for j, value := range entries(v.Matrix, i) {
			rest[i*n+j] = number(value)
		}
	}
	var factors []float64
	for product := number(0); ; {
		request.Check()
		pivot, largest := -1, 2*v.Slack+negligible
		for i, diagonal := range v.Diagonal {
			if value, _ := rest[i*n+i].Float64(); value > largest*diagonal {
				pivot, largest = i, value/diagonal
			}
		}
		if pivot < 0 {
			break
		}
		weight := number(0).Set(rest[pivot*n+pivot])
		row := make([]*big.Float, n)
		for j := range row {
			row[j] = number(0).Quo(rest[pivot*n+j], weight)
			factors = append(factors, rounded(row[j]))
		}
		for i := range n {
			scaled := number(0).Set(rest[i*n+pivot])
			for j := 0; j < n && scaled.Sign() != 0; j++ {
				rest[i*n+j].Sub(rest[i*n+j], product.Mul(scaled, row[j]))
			}
		}
		for j := range n {
			rest[pivot*n+j].SetInt64(0)
		}
		weights = append(weights, rounded(weight))
	}
	if weights == nil {
		return nil, nil
	}
	return weights, matrix.NewDense(len(weights), n, n, factors)
}

func rounded(x *big.Float) float64 {
	value, _ := x.Float64()
	return value
}
