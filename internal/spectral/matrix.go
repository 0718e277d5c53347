package spectral

import (
	"math"

	"github.com/local-curvature/lcdc/internal/dense"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/memory"
)

// unit is the unit roundoff of float64.
const unit = 0x1p-53

// underflow bounds what that loses in a computation on entries near 1.
const underflow = 1e-290

// gamma bounds the relative error of a sum of so many products, with room for a few more roundings.
func gamma(terms int) float64 { return float64(terms+8) * unit * (1 + 1e-6) }

// padded makes up for the rounding of a bound that was computed from terms of one sign.
func padded(bound float64) float64 { return bound*(1+1e-6) + underflow }

// Matrix holds all its entries, row by row. Each is known to within its entry of Errors, which may be nil.
type Matrix struct {
	Rows, Cols     int
	Values, Errors []float64
}

// Symmetric returns the matrix of a triangle.
func Symmetric(triangle, errors []float64) Matrix {
	n := Order(len(triangle))
	return Matrix{n, n, Whole(triangle), Whole(errors)}
}

func zeros(rows, cols int) Matrix {
	return Matrix{Rows: rows, Cols: cols, Values: memory.Make[float64](rows * cols)}
}

func (m Matrix) errorAt(at int) float64 {
	if m.Errors == nil {
		return 0
	}
	return m.Errors[at]
}

func (m Matrix) isFinite() bool { return kernel.AllFinite(m.Values) && kernel.AllFinite(m.Errors) }

func (m Matrix) row(i int) []float64 { return m.Values[i*m.Cols:][:m.Cols] }

func (m Matrix) block() kernel.Block {
	return kernel.Block{Rows: m.Rows, Cols: m.Cols, Stride: m.Cols, Data: m.Values}
}

func (m Matrix) square() dense.Matrix { return dense.Matrix{N: m.Rows, Data: m.Values} }

// times returns the rounded product of the values.
func (m Matrix) times(other Matrix) Matrix {
	product := zeros(m.Rows, other.Cols)
	kernel.AddProduct(product.block(), m.block(), nil, other.block())
	return product
}

// transposed leaves the errors out.
func (m Matrix) transposed() Matrix {
	t := zeros(m.Cols, m.Rows)
	for i := range m.Rows {
		for j, entry := range m.row(i) {
			t.Values[j*m.Rows+i] = entry
		}
	}
	return t
}

// widened returns share·|m| + Errors.
func (m Matrix) widened(share float64) Matrix {
	w := zeros(m.Rows, m.Cols)
	for at, entry := range m.Values {
		w.Values[at] = share*math.Abs(entry) + m.errorAt(at)
	}
	return w
}

// scaled returns diag(left)·m·diag(right). For powers of two, that is exact but for underflow.
func (m Matrix) scaled(left, right []float64) Matrix {
	scale := func(entries []float64) []float64 {
		if entries == nil {
			return nil
		}
		scaled := memory.Make[float64](len(entries))
		for i, factor := range left {
			kernel.Multiply(scaled[i*m.Cols:][:m.Cols], factor, entries[i*m.Cols:], right)
		}
		return scaled
	}
	return Matrix{m.Rows, m.Cols, scale(m.Values), scale(m.Errors)}
}

// equilibrated returns DmD, with a diagonal between ½ and 2, for a D of powers of two. The diagonal must be positive.
func (m Matrix) equilibrated() (scaled Matrix, d []float64, ok bool) {
	d = make([]float64, m.Rows)
	for i := range d {
		if !(m.row(i)[i] > 0) {
			return m, nil, false
		}
		_, exponent := math.Frexp(m.row(i)[i])
		d[i] = math.Ldexp(1, -(exponent >> 1))
	}
	scaled = m.scaled(d, d)
	return scaled, d, scaled.isFinite()
}

// normalised returns m/size, for a power of two that brings the largest entry or error near 1.
func (m Matrix) normalised() (scaled Matrix, size float64) {
	const leastExponent, largestExponent = -1000, 1000
	for at, entry := range m.Values {
		size = max(size, math.Abs(entry), m.errorAt(at))
	}
	_, exponent := math.Frexp(size)
	size = math.Ldexp(1, min(max(exponent, leastExponent), largestExponent))
	return m.scaled(memory.Repeat(1/size, m.Rows), memory.Repeat(1.0, m.Cols)), size
}

// largestRowSum bounds the 2-norm of a symmetric matrix, whose entries may be nil.
func largestRowSum(entries []float64, order int) (largest float64) {
	for i := 0; entries != nil && i < order; i++ {
		largest = max(largest, kernel.AbsSum(entries[i*order:][:order]))
	}
	return padded(largest)
}

// frobenius bounds that norm of entries of moderate size.
func frobenius(entries []float64) float64 { return math.Sqrt(padded(kernel.Dot(entries, entries))) }

// distanceFromIdentity bounds ‖I − a·b‖_F.
func distanceFromIdentity(a, b Matrix) float64 {
	residual := a.times(b)
	for i := range residual.Rows {
		residual.row(i)[i]--
	}
	return padded(frobenius(residual.Values) + gamma(a.Cols)*frobenius(a.Values)*frobenius(b.Values))
}

// Result is a function of some matrices.
type Result struct {
	// Value is NaN outside the domain. Error covers its rounding and the errors of the arguments.
	Value, Error float64
	// Slopes has a matrix for each argument. Within their errors lie the slopes of a tangent that
	// bounds the function, and passes within Error of Value.
	Slopes []Matrix
	// Barrier is set by LogDet alone.
	Barrier *Barrier
}

func undefined(args []Matrix) Result {
	result := Result{Value: math.NaN(), Error: math.Inf(1)}
	for _, arg := range args {
		result.Slopes = append(result.Slopes, zeros(arg.Rows, arg.Cols))
	}
	return result
}
