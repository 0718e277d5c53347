package spectral

import (
	"math"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/memory"
)

// inversion is the computed inverse Z of a matrix A = DSD whose diagonal is near 1.
type inversion struct {
	a, factor, z Matrix
	d            []float64
	// reach bounds the entries of A′ − A, for A′ = LLᵀ and for all A′ within the errors.
	reach Matrix
	// residual bounds ‖I − ZA′‖_F for all A′ within reach. If it is below 1, none of them is singular,
	// and so all are definite, as LLᵀ is.
	residual float64
}

// largestResidual is the one up to which there are bounds. They would hold up to ¼, but an error of that
// size could hide the gain of ½ that a log det has along a direction without end.
const largestResidual = 1.0 / 32

func invert(s Matrix) (inversion, bool) {
	a, d, ok := s.equilibrated()
	n := a.Rows
	factor := zeros(n, n)
	if !ok || !factor.setCholesky(a, 0) {
		return inversion{}, false
	}
	v := inversion{a: a, d: d, factor: factor, z: zeros(n, n), reach: a.widened(0)}
	copy(v.z.Values, factor.Values)
	v.z.square().Invert()
	for i := range n {
		for j := range n {
			v.reach.row(i)[j] += gamma(n) * math.Sqrt(a.row(i)[i]*a.row(j)[j])
		}
	}
	v.residual = distanceFromIdentity(v.z, a) + frobenius(v.z.Values)*frobenius(v.reach.Values)
	return v, true
}

// unlessSingular returns a bound that holds only for a small residual.
func (v inversion) unlessSingular(bound float64) float64 {
	if !(v.residual <= largestResidual) {
		return math.Inf(1)
	}
	return padded(bound)
}

// Barrier describes log det around its argument S, where the slope is Z ≈ S⁻¹ and the Hessian −Z⊗Z. With the slope
// Z + δ for a symmetric δ, the tangent stays a bound if it is moved by 2·Σ(δᵢⱼ·Sizesᵢ·Sizesⱼ)², provided
// that each |δᵢⱼ|·Sizesᵢ·Sizesⱼ is at most Width.
type Barrier struct {
	Sizes []float64
	Width float64
}

// LogDet is the logarithm of the determinant of a definite matrix.
//
// For any definite Z, log det S ≤ tr(ZS) − n − log det Z. The excess is Σ e − log(1 + e) ≤ Σe² over the
// eigenvalues 1 + e of ZS, if each |e| ≤ ½. So the computed inverse is the exact slope of a tangent.
func LogDet(args []Matrix) Result {
	v, ok := invert(args[0])
	if !ok {
		return undefined(args)
	}
	n := v.a.Rows
	value, mass := 0.0, float64(n)
	barrier, norm := &Barrier{Sizes: make([]float64, n), Width: 0.25 / float64(n)}, largestRowSum(v.a.Values, n)+largestRowSum(v.reach.Values, n)
	for i, scale := range v.d {
		term := 2 * kernel.Log(v.factor.row(i)[i]/scale)
		value += term
		mass += math.Abs(term)
		barrier.Sizes[i] = padded(math.Sqrt(norm)) / scale
	}
	change := kernel.AbsDot(v.z.Values, v.reach.Values) + 2*v.residual*frobenius(v.z.Values)*frobenius(v.reach.Values)
	bound := change + gamma(n)*mass + 2*v.residual*v.residual
	return Result{Value: value, Error: v.unlessSingular(bound), Slopes: []Matrix{v.z.scaled(v.d, v.d)}, Barrier: barrier}
}

// Fraction is tr(VᵀS⁻¹V), for the arguments S and V. For any Y, it is 2·tr(VᵀY) − tr(YᵀSY) + tr(RᵀS⁻¹R)
// with R = V − SY. The first two terms are a tangent.
func Fraction(args []Matrix) Result {
	inverse, ok := invert(args[0])
	if !ok || !args[1].isFinite() {
		return undefined(args)
	}
	n, ones := args[1].Rows, memory.Repeat(1.0, args[1].Cols)
	v, size := args[1].scaled(inverse.d, ones).normalised()
	y := inverse.z.times(v)
	residual := inverse.a.times(y)
	kernel.Axpy(-1, v.Values, residual.Values)

	// The errors of SY, and of V.
	yMagnitudes, vErrors := y.widened(1), v.widened(2*unit)
	errors := inverse.a.widened(gamma(n)).times(yMagnitudes)
	kernel.Axpy(2, vErrors.Values, errors.Values)
	value := 0.0
	for i := range n {
		value += kernel.Dot(v.row(i), y.row(i)) - kernel.Dot(residual.row(i), y.row(i))
	}
	rounding := gamma(n+y.Cols) * (kernel.AbsDot(v.Values, y.Values) + kernel.AbsDot(residual.Values, y.Values))
	rest := frobenius(residual.Values) + frobenius(errors.Values)
	bound := rounding + kernel.Dot(errors.Values, yMagnitudes.Values) + 2*frobenius(inverse.z.Values)*rest*rest

	y = y.scaled(inverse.d, memory.Repeat(size, y.Cols))
	byS, byV := y.times(y.transposed()).negated(), zeros(n, y.Cols)
	byS.Errors = y.widened(gamma(y.Cols)).times(y.widened(1).transposed()).Values
	kernel.Scale(byV.Values, 2, y.Values)
	return Result{Value: size * (size * value), Error: size * (size * inverse.unlessSingular(bound)), Slopes: []Matrix{byS, byV}}
}
