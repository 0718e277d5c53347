package cone

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/dense"
	"github.com/local-curvature/lcdc/internal/kernel"
)

// Semidefinite is the cone of the positive semidefinite matrices S of an order. Its rows are the lower
// triangle of S, row by row. So sᵀu = tr(S·U) for the matrix U that has half of the multiplier of each row off
// the diagonal, and the dual cone is that of the semidefinite U.
type Semidefinite struct {
	Order int
	// factors is nil but in the cone of an Operator.
	factors *factors
}

// These turn a row off the diagonal into the entry of its matrix.
const ofSlack, ofMultiplier = 1, 0.5

// Degree implements Cone.
func (k Semidefinite) Degree() float64 { return float64(k.Order) }

// diagonalAt is the place of entry (i, i) among the rows.
func diagonalAt(i int) int { return dense.Triangle(i+1) - 1 }

// borrow returns the whole matrix of some rows.
func (k Semidefinite) borrow(rows []float64, offDiagonal float64) dense.Matrix {
	a := dense.Borrow(k.Order)
	a.SetLower(rows, offDiagonal)
	a.Mirror()
	return a
}

// Centre implements Cone. It adds a multiple of the identity, which keeps S as sparse as it is.
func (k Semidefinite) Centre(s, u []float64, unit, mu float64) {
	const tolerance = 0.01
	a := k.borrow(s, ofSlack)
	defer a.Release()
	kernel.Scale(a.Data, -1, a.Data)
	lack := dense.Largest(a.N, a.MulVec, tolerance, math.Inf(-1))
	for shift := max(lack+max(lack, unit), 0); ; shift = max(shift, unit) * 2 {
		for i := range k.Order {
			s[diagonalAt(i)] += shift
		}
		a.SetLower(s, ofSlack)
		if a.Cholesky() || !(shift > 0 && shift < math.Inf(1)) && !(shift == 0 && unit > 0) {
			break
		}
	}
	a.Invert()
	a.Pack(u, 1/ofMultiplier)
	kernel.Scale(u, mu, u)
}

// NewScaling implements Cone.
func (k Semidefinite) NewScaling(d []float64) Scaling {
	return Scaling{D: d, Operator: &matrixOperator{order: k.Order, factors: newFactors(k.Order)}}
}

// Scale implements Cone. The work waits for the Operator's Factor.
func (Semidefinite) Scale(h *Scaling, s, u []float64) {
	h.Operator.(*matrixOperator).moveTo(s, u)
	clear(h.D)
}

// Target implements Cone.
func (Semidefinite) Target(dst []float64, h *Scaling, _, ds, du []float64, mu, share float64) {
	h.Operator.(*matrixOperator).target(dst, ds, du, mu, share)
}

// PrimalStep implements Cone.
func (k Semidefinite) PrimalStep(s, ds []float64, limit float64) float64 {
	return k.step(s, ds, ofSlack, limit)
}

// DualStep implements Cone.
func (k Semidefinite) DualStep(u, du []float64, limit float64) float64 {
	return k.step(u, du, ofMultiplier, limit)
}

// step is the inverse of the largest eigenvalue of −L⁻¹·ΔX·L⁻ᵀ, for X = LLᵀ.
func (k Semidefinite) step(x, dx []float64, offDiagonal, limit float64) float64 {
	const tolerance = 5e-3
	change := k.borrow(dx, offDiagonal)
	defer change.Release()
	l, _ := k.remembering().of(x, offDiagonal)
	rate := dense.Largest(k.Order, func(dst, v []float64) {
		l.SolveT(v)
		change.MulVec(dst, v)
		l.Solve(dst)
		kernel.Scale(dst, -1, dst)
	}, tolerance, 1/limit)
	if rate*limit > 1 {
		return 1 / rate
	}
	return limit
}

// LeastProduct implements Cone. It is the least eigenvalue of S·U, or 0 outside the cones.
func (k Semidefinite) LeastProduct(s, u []float64) float64 {
	const tolerance = 0.1
	ofS, ofU, inside := k.remembering().ofBoth(s, u)
	if !inside {
		return 0
	}
	return 1 / dense.Largest(k.Order, func(dst, v []float64) {
		ofS.SolveT(v)
		ofU.Solve(v)
		ofU.SolveT(v)
		ofS.Solve(v)
		copy(dst, v)
	}, tolerance, 0)
}

// Room implements Cone. If U ⪰ λ·diag(U), each entry may move by λ·√(UᵢᵢUⱼⱼ)/n, since λ·diag(U) then
// dominates the change. Rows of U that are 0 stay so.
func (k Semidefinite) Room(room, u []float64) bool {
	clear(room)
	var kept []int
	for i := range k.Order {
		if u[diagonalAt(i)] != 0 {
			kept = append(kept, i)
		}
	}
	a, roots, outside := dense.Borrow(len(kept)), make([]float64, len(kept)), countNonzero(u)
	defer a.Release()
	for p, i := range kept {
		row := u[dense.Triangle(i):]
		for q, j := range kept[:p] {
			a.Row(p)[q] = ofMultiplier * row[j]
			outside -= countNonzero(row[j : j+1])
		}
		a.Row(p)[p], roots[p] = row[i], math.Sqrt(row[i])
	}
	if outside > len(kept) || len(kept) == 0 {
		return outside == 0
	}
	margin := a.Margin()
	if margin < 0 {
		return false
	}
	share := margin / float64(len(kept)) * (1 - 16*roundoff)
	for p, i := range kept {
		row := room[dense.Triangle(i):]
		for q, j := range kept[:p] {
			row[j] = share * roots[p] * roots[q] / ofMultiplier
		}
		row[i] = share * roots[p] * roots[p]
	}
	return true
}

// Sizes implements Mixing. An entry counts as √(UᵢᵢUⱼⱼ), the most that it could be.
func (k Semidefinite) Sizes(dst, u []float64) {
	roots := make([]float64, k.Order)
	for i := range roots {
		roots[i] = math.Sqrt(math.Abs(u[diagonalAt(i)]))
		row := dst[dense.Triangle(i):][:i+1]
		kernel.Scale(row, roots[i]/ofMultiplier, roots)
		row[i] = math.Abs(u[diagonalAt(i)])
	}
}

// IsNear implements Mixing, by a Cholesky factor without a margin.
func (k Semidefinite) IsNear(u []float64) bool {
	a := dense.Borrow(k.Order)
	defer a.Release()
	a.SetLower(u, ofMultiplier)
	return a.Cholesky()
}

// Normals implements Mixing. They are the p·qᵀ + q·pᵀ for the eigenvectors in the range of U.
func (k Semidefinite) Normals(u []float64, least float64, most int) (normals [][]float64) {
	vectors, values := k.borrow(u, ofMultiplier), make([]float64, k.Order)
	defer vectors.Release()
	if !vectors.Eigen(values) {
		return nil
	}
	first, _ := slices.BinarySearch(values, least)
	for a := first; a < k.Order && dense.Triangle(k.Order-first) <= most; a++ {
		for b := first; b <= a; b++ {
			p, q, normal := vectors.Row(a), vectors.Row(b), make([]float64, 0, len(u))
			for i := range k.Order {
				for j := range i {
					normal = append(normal, p[i]*q[j]+q[i]*p[j])
				}
				normal = append(normal, p[i]*q[i])
			}
			normals = append(normals, normal)
		}
	}
	return normals
}

func countNonzero(v []float64) (count int) {
	for _, entry := range v {
		if entry != 0 {
			count++
		}
	}
	return count
}

// IsCorner implements Cone. An Operator's rows cannot stand alone, so the only corner that is used is U = 0.
func (Semidefinite) IsCorner(int) bool { return false }

// Face implements Cone. A diagonal matrix needs only its signs. Any other keeps its ranges, since the multipliers
// that a reduction would leave need not make up a semidefinite price.
func (k Semidefinite) Face(ranges []Range) bool {
	for i := range k.Order {
		for _, of := range ranges[dense.Triangle(i):diagonalAt(i)] {
			if of != Zero {
				return false
			}
		}
	}
	for i := range k.Order {
		ranges[diagonalAt(i)].atLeastZero()
	}
	return true
}
