package autodiff

import (
	"math"

	"github.com/local-curvature/lcdc/internal/kernel"
)

// Dual is a number with its first and second derivatives along one direction.
type Dual struct {
	Value, Slope, Second float64
}

// Const returns a number that does not vary.
func Const(value float64) Dual { return Dual{Value: value} }

// Variable returns the number that derivatives are taken with respect to.
func Variable(value float64) Dual { return Dual{Value: value, Slope: 1} }

// Chain returns h(a), given h, h′ and h″ at a.Value. It defines a new elementary function.
func (a Dual) Chain(value, slope, second float64) Dual {
	return Dual{value, times(slope, a.Slope), times(second, a.Slope*a.Slope) + times(slope, a.Second)}
}

// times lets a seed of 0 win over an infinite slope, as at √0.
func times(slope, seed float64) float64 {
	if seed == 0 {
		return 0
	}
	return slope * seed
}

// Add returns a + b.
func (a Dual) Add(b Dual) Dual {
	return Dual{a.Value + b.Value, a.Slope + b.Slope, a.Second + b.Second}
}

// Sub returns a − b.
func (a Dual) Sub(b Dual) Dual { return a.Add(b.Neg()) }

// Neg returns −a.
func (a Dual) Neg() Dual { return a.Scale(-1) }

// Scale returns c·a.
func (a Dual) Scale(c float64) Dual { return Dual{c * a.Value, c * a.Slope, c * a.Second} }

// Shift returns a + c.
func (a Dual) Shift(c float64) Dual { return Dual{a.Value + c, a.Slope, a.Second} }

// Mul returns a·b.
func (a Dual) Mul(b Dual) Dual {
	return Dual{
		a.Value * b.Value,
		a.Slope*b.Value + a.Value*b.Slope,
		a.Second*b.Value + 2*a.Slope*b.Slope + a.Value*b.Second,
	}
}

// Div returns a/b.
func (a Dual) Div(b Dual) Dual {
	value := a.Value / b.Value
	slope := (a.Slope - value*b.Slope) / b.Value
	return Dual{value, slope, (a.Second - 2*slope*b.Slope - value*b.Second) / b.Value}
}

// Abs returns |a|, with slope 0 at the kink.
func Abs(a Dual) Dual {
	if a.Value == 0 {
		return Dual{}
	}
	return a.Scale(math.Copysign(1, a.Value))
}

// Max returns the larger of a and b with its derivatives, and a where they are equal.
func Max(a, b Dual) Dual {
	if b.Value > a.Value || math.IsNaN(b.Value) {
		return b
	}
	return a
}

// Pow returns aᵖ.
func Pow(a Dual, p float64) Dual {
	t := a.Value
	return a.Chain(math.Pow(t, p), times(math.Pow(t, p-1), p), times(math.Pow(t, p-2), p*(p-1)))
}

// Sqrt returns √a.
func Sqrt(a Dual) Dual {
	root := math.Sqrt(a.Value)
	return a.Chain(root, 0.5/root, -0.25/(root*a.Value))
}

// Exp returns eᵃ.
func Exp(a Dual) Dual {
	e := exp(a.Value)
	return a.Chain(e, e, e)
}

// Expm1 returns eᵃ − 1, accurately for small a.
func Expm1(a Dual) Dual {
	e := math.Exp(a.Value)
	return a.Chain(math.Expm1(a.Value), e, e)
}

// Log returns the natural logarithm of a.
func Log(a Dual) Dual {
	inverse := 1 / a.Value
	return a.Chain(kernel.Log(a.Value), inverse, -inverse*inverse)
}

// Log1p returns log(1 + a), accurately for small a.
func Log1p(a Dual) Dual {
	inverse := 1 / (1 + a.Value)
	return a.Chain(log1p(a.Value), inverse, -inverse*inverse)
}

// Tanh returns the hyperbolic tangent of a.
func Tanh(a Dual) Dual {
	tanh, cosh := math.Tanh(a.Value), math.Cosh(a.Value)
	slope := 1 / (cosh * cosh)
	return a.Chain(tanh, slope, -2*tanh*slope)
}

// Erfc returns the complementary error function of a.
func Erfc(a Dual) Dual {
	slope := -2 / math.SqrtPi * exp(-a.Value*a.Value)
	return a.Chain(math.Erfc(a.Value), slope, -2*a.Value*slope)
}
