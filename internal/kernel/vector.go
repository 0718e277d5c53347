// Package kernel holds the numerical inner loops.
package kernel

import "math"

// Dot returns xᵀy.
func Dot(x, y []float64) (sum float64) {
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}

// Axpy adds alpha·x to y.
func Axpy(alpha float64, x, y []float64) {
	for i, v := range x {
		y[i] += alpha * v
	}
}

// Sum returns Σxᵢ.
func Sum(x []float64) (sum float64) {
	for _, v := range x {
		sum += v
	}
	return sum
}

// Exp sets dst = exp(src).
func Exp(dst, src []float64) {
	for i, v := range src {
		dst[i] = math.Exp(v)
	}
}

// Log1p sets dst = log(1 + src).
func Log1p(dst, src []float64) {
	for i, v := range src {
		dst[i] = math.Log1p(v)
	}
}

// Logistic sets value = log(1+eᵗ), slope = σ(t) and second = σ(t)σ(−t).
func Logistic(value, slope, second, t []float64) {
	for i, v := range t {
		e := math.Exp(-math.Abs(v))
		large := 1 / (1 + e)
		value[i], slope[i], second[i] = max(v, 0)+math.Log1p(e), large, e*large*large
		if v < 0 {
			slope[i] = e * large
		}
	}
}
