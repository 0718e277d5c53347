package semidefinite

import (
	"math"

	"github.com/local-curvature/lcdc/internal/matrix"
)

// Root returns, for a Definite or Semidefinite verdict, an R for which each entry of RᵀR − Q is at
// most slack·√(qᵢᵢqⱼⱼ). It is sparse if Q is.
func (v *Verdict) Root() (root matrix.Matrix, slack float64) {
	_, dense := v.Matrix.(*matrix.Dense)
	r, done := rowList{starts: []int{0}}, make([]bool, len(v.Diagonal))
	rounding := gamma(v.Matrix.Summary().LongestRow + 8)
	slack = v.Slack + 2*rounding
	for rows, block := range blocks(v.Matrix, func(i int) bool { return dense || v.factorised[i] }) {
		s := newShifted(block)
		if s == nil {
			continue // It passed, and so is dominant.
		}
		// A matrix that is known to be semidefinite fails only by rounding, so this soon ends.
		least, ok := s.prove(0, nil)
		for shift := rounding; !ok; shift *= shiftGrowth {
			least, ok = s.prove(shift, nil)
		}
		slack = max(slack, rounding-least)
		s.factor.EachRootEntry(func(j int, value float64) { r.add(rows[j], value/s.scale[j]) }, r.endRow)
		for _, i := range rows {
			done[i] = true
		}
	}
	for i := range done {
		if !done[i] {
			v.addEdges(&r, i)
		}
	}
	// A factor's columns follow the order of elimination, and transposing twice sorts them.
	return storedLike(v.Matrix, matrix.Transpose(matrix.Transpose(r.matrix(len(done))))), slack
}

// Margin returns a λ ≥ 0 with Q ⪰ λ·diag(Q). Unlike Least, it is positive for a definite Q that is only just dominant.
func (v *Verdict) Margin() float64 {
	const ample = 1e-3
	margin := max(v.Least, 0)
	if margin >= ample {
		return margin
	}
	if s := newShifted(v.Matrix); s != nil {
		least, _ := s.proveExactly()
		margin = max(margin, least)
	}
	return margin
}

// addEdges adds row i's part of a dominant uᵀQu: Σ |qᵢⱼ|·(uᵢ ± uⱼ)² over j > i, and what is left of qᵢᵢuᵢ².
func (v *Verdict) addEdges(r *rowList, i int) {
	rest := v.Diagonal[i]
	for j, value := range entries(v.Matrix, i) {
		if j != i {
			rest -= math.Abs(value)
		}
		if size := math.Sqrt(math.Abs(value)); j > i {
			r.add(i, size)
			r.add(j, math.Copysign(size, value))
			r.endRow()
		}
	}
	if rest > 0 {
		r.add(i, math.Sqrt(rest))
		r.endRow()
	}
}
