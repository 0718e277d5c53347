package interior

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
)

// jordan is the algebra of some second-order cones: x∘y = (xᵀy, x₀·y₁ + y₀·x₁) in each.
type jordan struct{ groups *linear.Groups }

// element has a head for each cone, and the entries of their tails.
type element struct{ head, tail []float64 }

func (x element) plus(factor float64, y element) element {
	sum := element{slices.Clone(x.head), slices.Clone(x.tail)}
	if factor != 0 {
		kernel.Axpy(factor, y.head, sum.head)
		kernel.Axpy(factor, y.tail, sum.tail)
	}
	return sum
}

func (x element) scaled(factor float64) element {
	return element{linear.Make(len(x.head)), linear.Make(len(x.tail))}.plus(factor, x)
}

// combine returns, cone by cone, the head and the tail a·x₁ + b·y₁ that of gives.
func (j jordan) combine(of func(cone int) (head, a, b float64), x, y element) element {
	out := element{linear.Make(j.groups.N), linear.Make(len(x.tail))}
	as, bs := linear.Make(j.groups.N), linear.Make(j.groups.N)
	for g := range out.head {
		out.head[g], as[g], bs[g] = of(g)
	}
	j.groups.Runs(func(g, lo, hi int) {
		for i := lo; i < hi; i++ {
			out.tail[i] = as[g]*x.tail[i] + bs[g]*y.tail[i]
		}
	})
	return out
}

func (j jordan) dot(x, y element) []float64 {
	sums := j.groups.Dot(x.tail, y.tail, nil)
	for g := range sums {
		sums[g] += x.head[g] * y.head[g]
	}
	return sums
}

// lengths returns ‖x₁‖.
func (j jordan) lengths(x element) []float64 {
	lengths := j.groups.Sum(linear.Of(x.tail).Times(linear.Of(x.tail), nil).Values, nil)
	for g, sum := range lengths {
		lengths[g] = math.Sqrt(sum)
	}
	return lengths
}

// roots returns √det x = √(x₀² − ‖x₁‖²), which rounding must not make 0.
func (j jordan) roots(x element) []float64 {
	roots := j.lengths(x)
	for g, length := range roots {
		roots[g] = math.Sqrt(max(x.head[g]-length, linear.Unit*length)) * math.Sqrt(x.head[g]+length)
	}
	return roots
}

func (j jordan) product(x, y element) element {
	dots := j.dot(x, y)
	return j.combine(func(g int) (float64, float64, float64) { return dots[g], y.head[g], x.head[g] }, x, y)
}

// quotient returns the z with v∘z = x.
func (j jordan) quotient(x, v element) element {
	roots, along := j.roots(v), j.groups.Dot(v.tail, x.tail, nil)
	return j.combine(func(g int) (float64, float64, float64) {
		head := (v.head[g]*x.head[g] - along[g]) / (roots[g] * roots[g])
		return head, 1 / v.head[g], -head / v.head[g]
	}, x, v)
}

// toBoundary returns the step along d at which x leaves a cone. The rotation that takes x to the
// axis takes d to some ρ, and the step is 1/(‖ρ₁‖ − ρ₀).
func (j jordan) toBoundary(x, d element) float64 {
	roots, along := j.roots(x), j.groups.Dot(x.tail, d.tail, nil)
	rho := j.combine(func(g int) (float64, float64, float64) {
		root := roots[g]
		head := (x.head[g]*d.head[g] - along[g]) / root
		return head / root, 1 / root, -(head + d.head[g]) / (x.head[g] + root) / root
	}, d, x)
	rate := 0.0
	for g, length := range j.lengths(rho) {
		rate = max(rate, length-rho.head[g])
	}
	return 1 / rate
}
