package solver

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
)

// certificate is a factor that is proven, despite rounding, to lie below C. For the
// equilibrated M = S·C·S and every v,
//
//	√(vᵀM⁻¹v) ≤ stretch·‖L⁻¹v‖   and   √(vᵀM⁻¹v) ≤ reach·‖v‖.
//
// Its factor is nil if the factorisation has lost its digits.
type certificate struct {
	on             *form.Subset
	scale, factor  []float64
	stretch, reach float64
}

// largestQR is the most variables on which the slower QR factorisation is used.
const largestQR = 1500

func certify(c form.Form, on *form.Subset, diagonal []float64, kind effort) *certificate {
	cert := &certificate{on: on, scale: inverseRoots(on.Gather(diagonal))}
	if kind == byCholesky {
		cert.shiftedCholesky(c)
	} else if len(on.Members) <= largestQR {
		cert.qr(c)
	}
	return cert
}

func inverseRoots(values []float64) []float64 {
	roots := make([]float64, len(values))
	for i, value := range values {
		roots[i] = 1 / math.Sqrt(value)
	}
	return roots
}

func equilibrate(dense, scale []float64) {
	for i, s := range scale {
		row := dense[i*len(scale):][:len(scale)]
		linear.Vec{Scale: s, Values: scale}.Multiply(row, row, 0)
	}
}

// shiftedCholesky factors M − τI. Forming, factoring and solving perturb the matrix by at
// most ε in norm, so success with τ > ε proves M ⪰ LLᵀ + (τ − ε)·I.
func (c *certificate) shiftedCholesky(matrix form.Form) {
	k := len(c.scale)
	dense, rounding := matrix.Dense(c.on), float64(k)*(matrix.Rounding()+3*float64(k+4)*linear.Unit)
	equilibrate(dense, c.scale)
	for _, floor := range []float64{1e-5, 1e-8, rounding} {
		factor := slices.Clone(dense)
		for i := range k {
			factor[i*k+i] -= floor + rounding
		}
		if kernel.Cholesky(factor, k) {
			c.factor, c.stretch, c.reach = factor, 1, 1/math.Sqrt(floor)
			return
		}
	}
}

// qr uses the exact triangular factor R of rows that are off by at most ε in norm. Their
// singular values, at least 1/‖R⁻¹‖_F, are then right to within the share ε·‖R⁻¹‖_F.
func (c *certificate) qr(matrix form.Form) {
	k := len(c.scale)
	root, rounding := matrix.Root(c.on, c.scale)
	if root == nil {
		return
	}
	factor, column, squares := transposed(root, k), make([]float64, k), 0.0
	for i := range k {
		clear(column)
		column[i] = 1
		kernel.SolveLower(factor, k, column)
		squares += kernel.Dot(column, column)
	}
	if share := math.Sqrt(float64(k)*squares) * rounding; share < 0.25 {
		c.factor, c.stretch = factor, 1/(1-2*share)
		c.reach = c.stretch * math.Sqrt(squares)
	}
}

func transposed(square []float64, k int) []float64 {
	flipped := make([]float64, k*k)
	for i := range k {
		for j := range k {
			flipped[j*k+i] = square[i*k+j]
		}
	}
	return flipped
}

// bound returns an upper bound on ½vᵀC⁻¹v for every v within doubt of residual.
func (c *certificate) bound(residual, doubt []float64) float64 {
	if c.factor == nil {
		return infinity
	}
	r, e := c.on.Gather(residual), c.on.Gather(doubt)
	for i, s := range c.scale {
		r[i], e[i] = s*r[i], s*(e[i]+4*linear.Unit*math.Abs(r[i]))
	}
	kernel.SolveLower(c.factor, len(r), r)
	root := c.stretch*norm(r) + c.reach*norm(e)
	return root * root / 2
}

func norm(v []float64) float64 { return math.Sqrt(kernel.Dot(v, v)) }
