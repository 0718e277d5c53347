package curvature

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/tree"
)

// largestQuadratic is the largest matrix whose definiteness is settled by factorisation.
const largestQuadratic = 5000

// quadratic returns uᵀQu for affine u, or refuses Q by the name at named.
func (b *builder) quadratic(u *node, q tree.Matrix, named *tree.Node) *node {
	name := named.Place.Text()
	if q.Split != nil {
		named.Place.Fail("Load it whole, as in `data Q = load(…)`.", "the quadratic form in %s cannot be split by rows", name)
	}
	var form *node
	switch diagonal, edges, dominant := dominance(q.Source); {
	case dominant && edges == nil:
		form = b.total(linear.Of(diagonal), b.power(u, 2))
	case dominant && u.N > largestQuadratic/10:
		form = b.newSum(linear.Single).add(linear.One, b.total(linear.Of(diagonal), b.power(u, 2))).
			add(linear.One, b.total(edges.weights, b.power(b.matVec(edges.differences, u), 2))).node()
	case u.N > largestQuadratic:
		named.Place.Fail("If it is FᵀF, write sum_squares(F*x).",
			"cannot prove %s semidefinite: it has over %d rows and is not diagonally dominant", name, largestQuadratic)
	default:
		dense, entries := matrix.ToDense(q.Matrix), make([]float64, 0, u.N*u.N)
		for i := range u.N {
			entries = append(entries, dense.Data[i*dense.Stride:][:u.N]...)
		}
		form = b.denseQuadratic(u, entries, name)
	}
	if form == nil || form.class == unknown {
		named.Place.Fail("A quadratic form is convex only if its matrix has no negative eigenvalue. If it is FᵀF up to rounding, write sum_squares(F*x).",
			"%s is not positive semidefinite, so %s is not convex", name, b.at.Place.Text())
	}
	return b.scaled(linear.Uniform(q.Scale), form)
}

// edges are the squares Σ weights·(differences·u)² that the off-diagonal of a matrix stands for.
type edges struct {
	differences tree.Matrix
	weights     linear.Vec
}

// dominance writes uᵀQu = Σ restᵢ·uᵢ² + Σ ½|qᵢⱼ|·(uᵢ ± uⱼ)², over all i ≠ j. It reports whether Q is
// diagonal, or else whether no rest is negative.
func dominance(q *linear.Source) (rest []float64, offDiagonal *edges, dominant bool) {
	n := q.Width()
	if q.Entries > n*n/4 && n > 4 && !isDiagonal(q) {
		return nil, nil, false
	}
	rest, off, starts := make([]float64, n), make([]float64, n), []int{0}
	var columns []int32
	var signs, weights []float64
	whole := q.Whole()
	for i := range n {
		whole.EachEntry(i, func(j int, value float64) {
			if j == i {
				rest[i] = value
			} else if half := math.Abs(value) / 2; half != 0 {
				off[i], off[j], weights = off[i]+half, off[j]+half, append(weights, half)
				columns, signs = append(columns, int32(min(i, j)), int32(max(i, j))), append(signs, 1, math.Copysign(1, value))
				starts = append(starts, len(columns))
			}
		})
	}
	if weights == nil {
		return rest, nil, true
	}
	for i := range rest {
		if nearly(rest[i], off[i]) {
			rest[i] = 0
		} else if rest[i] -= off[i]; rest[i] < 0 {
			return nil, nil, false
		}
	}
	differences := linear.NewSource(matrix.NewCSR(len(weights), n, starts, columns, signs), "D", nil)
	return rest, &edges{tree.Matrix{Source: differences, Scale: 1}, linear.Of(weights)}, true
}

func isDiagonal(q *linear.Source) bool {
	diagonal, whole := true, q.Whole()
	for i := 0; i < whole.N && diagonal; i++ {
		whole.EachEntry(i, func(j int, value float64) { diagonal = diagonal && (j == i || value == 0) })
	}
	return diagonal
}

// denseQuadratic returns uᵀQu, or nil if Q is indefinite. It overwrites q.
func (b *builder) denseQuadratic(u *node, q []float64, name string) *node {
	k, trace := u.N, 0.0
	for i := range k {
		trace += q[i*k+i]
	}
	sign := math.Copysign(1, trace)
	for i := range k {
		for j := range i + 1 {
			q[i*k+j] = sign * (q[i*k+j] + q[j*k+i]) / 2
			q[j*k+i] = q[i*k+j]
		}
	}
	root, definite, ok := semidefiniteRoot(q, k)
	switch {
	case !ok:
		return nil
	case len(root) == 0:
		return b.constant(linear.Vec{}, linear.Single)
	}
	source := func(entries []float64) *linear.Source {
		return linear.NewSource(matrix.NewDense(len(entries)/k, k, k, entries), name, nil)
	}
	return b.scaled(linear.Uniform(sign), b.quadraticNode(u, source(q), source(root), definite))
}

// pivotTolerance allows for the rounding in a Gram matrix and in its factorisation.
func pivotTolerance(k int) float64 { return float64(k+200) * 4 * linear.Unit }

// semidefiniteRoot returns the rows of an R with RᵀR = Q up to rounding, by Cholesky's method
// with pivoting on the equilibrated matrix. What is left after the last pivot must be at
// rounding level, as it is for a Gram matrix of deficient rank.
func semidefiniteRoot(q []float64, k int) (root []float64, definite, ok bool) {
	tolerance, smallest := pivotTolerance(k), 1.0
	scale, left := make([]float64, k), make([]float64, k)
	for i := range k {
		if scale[i] = math.Sqrt(q[i*k+i]); scale[i] > 0 {
			left[i] = 1
		} else if kernel.AbsSum(q[i*k:][:k]) != 0 {
			return nil, false, false
		}
	}
	factor, rank := make([]float64, k*k), 0
	remainder := func(i, j int) float64 {
		if q[i*k+j] == 0 {
			return -kernel.Dot(factor[i*k:][:rank], factor[j*k:][:rank])
		}
		return q[i*k+j]/scale[i]/scale[j] - kernel.Dot(factor[i*k:][:rank], factor[j*k:][:rank])
	}
	pivots := make([]bool, k)
	for ; slices.Max(left) > tolerance; rank++ {
		pivot := slices.Index(left, slices.Max(left))
		size := math.Sqrt(left[pivot])
		smallest = min(smallest, left[pivot])
		for i := range k {
			if !pivots[i] {
				factor[i*k+rank] = remainder(pivot, i) / size
				left[i] -= factor[i*k+rank] * factor[i*k+rank]
			}
			root = append(root, factor[i*k+rank]*scale[i])
		}
		pivots[pivot], left[pivot] = true, 0
	}
	for i := range k {
		for j := 0; j <= i && !pivots[i]; j++ {
			if !pivots[j] && !(math.Abs(remainder(i, j)) <= 4*tolerance) {
				return nil, false, false
			}
		}
	}
	return root, rank == k && smallest > 100*float64(k)*tolerance, true
}
