package kernel

import "math"

// Dot returns xᵀy over the length of x.
func Dot(x, y []float64) float64 { return active.dot(x, first(y, len(x))) }

// Axpy adds alpha·x to the start of y.
func Axpy(alpha float64, x, y []float64) { active.axpy(alpha, x, first(y, len(x))) }

// Scale sets dst = alpha·x over the length of dst, which may be x itself.
func Scale(dst []float64, alpha float64, x []float64) { active.scale(dst, alpha, first(x, len(dst))) }

// Multiply sets dst = (alpha·x)∘y over the length of dst, which may be x or y itself.
func Multiply(dst []float64, alpha float64, x, y []float64) {
	active.multiply(dst, alpha, first(x, len(dst)), first(y, len(dst)))
}

// Sum returns Σxᵢ.
func Sum(x []float64) float64 { return active.sum(x) }

// AbsDot returns Σ|xᵢyᵢ| over the length of x.
func AbsDot(x, y []float64) float64 { return active.absDot(x, first(y, len(x))) }

// AbsSum returns Σ|xᵢ|.
func AbsSum(x []float64) float64 { return active.absSum(x) }

// AllFinite reports whether no value is infinite or NaN. Its loop has no branch: only
// an exponent of all ones carries into the top bit.
func AllFinite(values []float64) bool {
	var carries uint64
	for _, value := range values {
		carries |= math.Float64bits(value)&(0x7ff<<52) + 1<<52
	}
	return carries>>63 == 0
}

// Prefetch starts to bring a sparse row into the cache.
func Prefetch(columns []int32, values []float64) { active.prefetch(columns, values) }

// first is x[:n], except that it panics rather than reach beyond len(x).
func first(x []float64, n int) []float64 { return x[:len(x):len(x)][:n] }

func scaleGo(dst []float64, alpha float64, x []float64) {
	for i, v := range x[:len(dst)] {
		dst[i] = alpha * v
	}
}

func multiplyGo(dst []float64, alpha float64, x, y []float64) {
	y = y[:len(dst)]
	for i, v := range x[:len(dst)] {
		dst[i] = alpha * v * y[i]
	}
}

func dotGo(x, y []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(x) >= 4 && len(y) >= 4; x, y = x[4:], y[4:] {
		s0 += x[0] * y[0]
		s1 += x[1] * y[1]
		s2 += x[2] * y[2]
		s3 += x[3] * y[3]
	}
	for i, v := range x {
		s0 += v * y[i]
	}
	return (s0 + s1) + (s2 + s3)
}

func axpyGo(alpha float64, x, y []float64) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] += alpha * v
	}
}

func sumGo(x []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(x) >= 4; x = x[4:] {
		s0, s1, s2, s3 = s0+x[0], s1+x[1], s2+x[2], s3+x[3]
	}
	for _, v := range x {
		s0 += v
	}
	return (s0 + s1) + (s2 + s3)
}

func absDotGo(a, b []float64) float64 {
	sum := 0.0
	for i, value := range a {
		sum += math.Abs(value * b[i])
	}
	return sum
}

func absSumGo(v []float64) float64 {
	var even, odd float64
	for ; len(v) >= 2; v = v[2:] {
		even += math.Abs(v[0])
		odd += math.Abs(v[1])
	}
	if len(v) == 1 {
		even += math.Abs(v[0])
	}
	return even + odd
}
