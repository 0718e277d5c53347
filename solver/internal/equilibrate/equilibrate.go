// Package equilibrate finds the units of a programme. Newton's method needs none, but the start, the
// regularisation and the norms do. The programme itself stays as it is.
package equilibrate

import (
	"cmp"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/solver/internal/conic"
)

var infinity = math.Inf(1)

// Scales holds a typical curvature for each variable and row, so that Scale·t² is in the units of the objective.
type Scales struct {
	Variables, Rows []float64
	// Mu is a typical product of a slack and its multiplier.
	Mu float64
}

// Point is where the programme is looked at.
type Point struct {
	X, T []float64
	// Value, Gradient and Curvature are those of the smooth objective. The last is its Hessian's diagonal.
	Value               float64
	Gradient, Curvature []float64
	// Jacobians are those of the Blocks.
	Jacobians []*linear.Map
}

// finder holds the rows of a programme at a point.
type finder struct {
	*conic.Programme
	Point
	rows []float64
}

// Find returns the scales.
func Find(p *conic.Programme, at Point) Scales {
	f := &finder{p, at, linear.Make(p.Rows())}
	for i := range f.rows {
		if half := (p.Hi[i] - p.Lo[i]) / 2; p.IsKink(i) {
			f.rows[i] = half * half
		}
	}
	f.shortenKinks()
	// slopes holds the squares of the slopes that each variable may meet.
	curvature, kinked, slopes := slices.Clone(at.Curvature), f.columnSquares(f.rows), linear.Make(p.Dim)
	for j, g := range at.Gradient {
		if !p.IsFixed(j) {
			slopes[j] = g*g + kinked[j]
		}
	}
	kinks := f.meanCost()
	mu := kinks
	if mu > 0 {
		kernel.Axpy(1/mu, kinked, curvature)
	}
	mu = cmp.Or(mu, mean(p.Dim, func(j int) float64 { return slopes[j] / curvature[j] }))
	var forbidden []int
	if columns, rows := f.balance(slopes, curvature); rows != nil {
		forbidden = f.forbidden(slopes, columns)
		primal := f.typicalResidual(columns, rows)
		dual := math.Sqrt(mean(p.Dim, func(j int) float64 { return slopes[j] * columns[j] }))
		stiffness := mean(p.Dim, func(j int) float64 { return curvature[j] * columns[j] })
		if primal == 0 && stiffness > 0 {
			primal = dual / stiffness
		}
		primal = cmp.Or(primal, 1)
		stiffness = cmp.Or(max(stiffness, dual/primal), cmp.Or(mu, 1)/(primal*primal))
		mu = max(kinks, stiffness*primal*primal)
		kernel.Axpy(stiffness*mu, rows, f.rows)
	}
	mu = cmp.Or(mu, math.Abs(at.Value), 1)
	kernel.Scale(f.rows, 1/mu, f.rows)
	return f.complete(mu, slopes, forbidden)
}

// complete gives the variables their scales, and all that has none a stand-in.
func (f *finder) complete(mu float64, slopes []float64, forbidden []int) Scales {
	variables := f.columnSquares(f.rows)
	for j, x := range f.X {
		variables[j] += f.Curvature[j]
		if !(variables[j] > 0 && variables[j] < infinity) {
			variables[j] = cmp.Or(slopes[j]/mu, mu/(1+x*x))
		}
	}
	for _, j := range forbidden {
		variables[j] = max(variables[j], min(f.Gradient[j]/mu*f.Gradient[j], math.MaxFloat64))
	}
	for i, scale := range f.rows {
		if i >= f.Limits && !f.IsKink(i) {
			f.rows[i] = variables[f.Limited(i)]
		} else if !(scale > 0 && scale < infinity) {
			f.rows[i] = mu / cmp.Or(f.T[i]*f.T[i], 1)
		}
	}
	return Scales{variables, f.rows, mu}
}

// columnSquares returns the diagonal of Jᵀ·diag(weights)·J.
func (f *finder) columnSquares(weights []float64) []float64 {
	blocks := form.Form{Dim: f.Dim}
	for k, jacobian := range f.Jacobians {
		blocks.Terms = append(blocks.Terms, &form.Gram{Map: jacobian, Weights: linear.Of(f.Blocks[k].Of(weights))})
	}
	squares := blocks.Diagonal()
	for i, weight := range weights {
		columns, values := f.A.Row(i)
		for k, j := range columns {
			squares[j] += weight * values[k] * values[k]
		}
	}
	return squares
}

// mean averages the values that are positive and finite, and is 0 if there are none.
func mean(n int, value func(int) float64) float64 {
	sum, count := 0.0, 0.0
	for j := range n {
		if v := value(j); v > 0 && v < infinity {
			sum, count = sum+v, count+1
		}
	}
	return sum / max(count, 1)
}

// MeanOver averages the positive values of rows, in all processes.
func MeanOver(p *conic.Programme, value func(i int) float64) float64 {
	var counts []float64
	sum := p.Sum(func(first, end int) (sum float64) {
		count := 0.0
		for i := first; i < end; i++ {
			if v := value(i); v > 0 && v < infinity {
				sum, count = sum+v, count+1
			}
		}
		counts = append(counts, count)
		return sum
	})
	next := -1
	return sum / max(p.Sum(func(int, int) float64 { next++; return counts[next] }), 1)
}

// MeanCost is that of the kinks that have one at t.
func MeanCost(p *conic.Programme, t []float64) float64 {
	return MeanOver(p, func(i int) float64 {
		if !p.IsKink(i) {
			return 0
		}
		return (p.Hi[i] - p.Lo[i]) / 2 * math.Abs(t[i])
	})
}

func (f *finder) meanCost() float64 { return MeanCost(f.Programme, f.T) }

// typicalResidual is the scaled size of the rows that are violated, or else of the others.
func (f *finder) typicalResidual(columns, rows []float64) float64 {
	violated := MeanOver(f.Programme, func(i int) float64 {
		if f.InCone[i] {
			return math.Sqrt(rows[i]) * math.Abs(f.T[i])
		}
		return math.Sqrt(rows[i]) * f.Violation(i, f.T[i])
	})
	// A row that is met but for the rounding of x counts as met.
	rounding := 0.0
	for j, x := range f.X {
		if columns[j] > 0 {
			rounding = max(rounding, 64*linear.Unit*math.Abs(x)/math.Sqrt(columns[j]))
		}
	}
	// A geometric mean is not much swayed by limits that stand for infinity, nor by those that are nearly met.
	const shift = 2000 // which makes each logarithm positive
	logarithm := MeanOver(f.Programme, func(i int) float64 {
		size := math.Sqrt(rows[i]) * math.Abs(f.T[i])
		if i >= f.Limits && !f.IsKink(i) && !f.IsAbsent(i) {
			size = math.Abs(f.T[i]) * math.Sqrt(inverse(columns[f.Limited(i)]))
		}
		if size <= rounding {
			return 0
		}
		return shift + math.Log(size)
	})
	return max(violated, math.Exp(logarithm-shift))
}
