package kernel

import "math"

// Exp sets dst = exp(src), to about 1 ulp. The two may be the same slice.
func Exp(dst, src []float64) { active.exp(first(dst, len(src)), src) }

// Log1p sets dst = log(1 + src), to about 1 ulp. The two may be the same slice.
func Log1p(dst, src []float64) { active.log1p(first(dst, len(src)), src) }

// Logistic sets value = log(1+eᵗ), slope = σ(t) and second = σ(t)σ(−t), each to a few ulp
// also in the tails. Any one of them may be the same slice as t. Value is written last, so it
// can also stand in for an output that is not wanted.
func Logistic(value, slope, second, t []float64) {
	active.logistic(first(value, len(t)), first(slope, len(t)), first(second, len(t)), t)
}

func expGo(dst, src []float64) {
	for i, x := range src {
		switch {
		case x > 709: // On amd64, math.Exp overflows from 709.44 on, and not from 709.78.
			dst[i] = math.Exp(x-1) * math.E
		case x < -744: // On arm64, it underflows from −744.79 on, and not from −745.13.
			dst[i] = math.Exp(x+64) * math.Exp(-64)
		default:
			dst[i] = math.Exp(x)
		}
	}
}

func log1pGo(dst, src []float64) {
	for i, x := range src {
		dst[i] = math.Log1p(x)
	}
}

func logisticGo(value, slope, second, t []float64) {
	for i, x := range t {
		e := math.Exp(-math.Abs(x))
		large := 1 / (1 + e)
		small := e * large
		if slope[i] = large; x < 0 {
			slope[i] = small
		}
		second[i] = small * large
		value[i] = max(x, 0) + math.Log1p(e)
	}
}

// Log is math.Log, which on amd64 is far off for a subnormal number.
func Log(x float64) float64 {
	if 0 < x && x < 0x1p-1022 {
		return math.Log(x*0x1p64) - 64*math.Ln2
	}
	return math.Log(x)
}
