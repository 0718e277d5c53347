package schur

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/solver/internal/conic"
	"github.com/local-curvature/lcdc/solver/internal/kkt"
)

// hessian restates the terms that read the cones' own variables, so that those can be eliminated. A multiple of
// a cone's own norm goes to its Operator. The rest becomes rows: w·aaᵀ is the row a with D = 1/w.
type hessian struct {
	// rest holds the other terms, and diagonal the part of these that needs no rows.
	rest     form.Form
	diagonal []float64
	rows     conic.Matrix
	weights  []float64
	// These extend the values of the outer system.
	d, rowScale, wholeDiagonal []float64
}

// newHessian writes out the terms that read a variable with an owner. Where it cannot, the variable becomes shared.
func newHessian(whole form.Form, owners []int32, width int) *hessian {
	h := &hessian{rest: form.Form{Dim: whole.Dim}, diagonal: linear.Make(width)}
	writer := conic.NewWriter(&h.rows, width)
	for _, term := range whole.Terms {
		diagonal, readsOwn := form.Form{Dim: width, Terms: []form.Term{term}}.Diagonal(), false
		gram, isRows := term.(*form.Gram)
		isRows = isRows && gram.Folded == nil && gram.Map.Split == nil && (gram.Map.N < width || gram.Map.Work() <= 4*width)
		for j, entry := range diagonal {
			if entry != 0 && owners[j] >= 0 && !isRows {
				owners[j] = shared
			}
			readsOwn = readsOwn || entry != 0 && owners[j] >= 0
		}
		if readsOwn {
			h.write(writer, gram)
		} else {
			h.rest.Terms = append(h.rest.Terms, term)
		}
	}
	return h
}

func (h *hessian) write(writer *conic.Writer, gram *form.Gram) {
	rows := &h.rows
	for i := range gram.Map.N {
		first, weight := len(rows.Values), gram.Weights.At(i)
		writer.Add(gram.Map, i)
		if len(rows.Values) > first+1 {
			h.endRow(weight)
			continue
		}
		for k, j := range rows.Columns[first:] {
			h.diagonal[j] += weight * rows.Values[first+k] * rows.Values[first+k]
		}
		rows.Columns, rows.Values, rows.Errors = rows.Columns[:first], rows.Values[:first], nil
	}
}

func (h *hessian) endRow(weight float64) {
	h.rows.Starts, h.weights = append(h.rows.Starts, len(h.rows.Values)), append(h.weights, weight)
}

// norm returns the curvature that a cone's own squared norm has in the variable of row r.
func (e *elimination) norm(r int) float64 {
	return e.weights[r] * e.coefficients[r] * e.coefficients[r]
}

// commonCurvature is the largest multiple of a cone's own norm that the diagonal holds.
func (h *hessian) commonCurvature(e *elimination) float64 {
	least := math.Inf(1)
	for r, j := range e.own {
		if j >= 0 {
			least = min(least, h.diagonal[j]/e.norm(r))
		}
	}
	if math.IsInf(least, 1) {
		return 0
	}
	return least
}

// splitDiagonal makes rows of what the cones' curvatures leave of the diagonal.
func (h *hessian) splitDiagonal(cones []*elimination) {
	const rounding = 16 * linear.Unit
	for _, e := range cones {
		for r, j := range e.own {
			if j < 0 {
				continue
			}
			if left := h.diagonal[j] - e.curvature*e.norm(r); left > rounding*h.diagonal[j] {
				h.rows.Columns, h.rows.Values = append(h.rows.Columns, j), append(h.rows.Values, 1)
				h.endRow(left)
			}
			h.diagonal[j] = 0
		}
	}
}

// restoreCurvature takes back that of a cone whose variables stay.
func (h *hessian) restoreCurvature(e *elimination) {
	for r, j := range e.own {
		if j >= 0 {
			h.diagonal[j] = e.curvature * e.norm(r)
		}
	}
}

// below returns J with the rows after it.
func (h *hessian) below(j *conic.Matrix) *conic.Matrix {
	if len(h.weights) == 0 {
		return j
	}
	memory.Claim((4+8)*(len(j.Values)+len(h.rows.Values)) + 8*len(j.Starts))
	whole := &conic.Matrix{Width: j.Width, Starts: slices.Clone(j.Starts), Columns: slices.Concat(j.Columns, h.rows.Columns), Values: slices.Concat(j.Values, h.rows.Values)}
	for _, end := range h.rows.Starts[1:] {
		whole.Starts = append(whole.Starts, len(j.Values)+end)
	}
	return whole
}

// extend turns the values of the outer system into those of the inner one, in memory of its own.
func (h *hessian) extend(v *kkt.Values, outer, inner *conic.Matrix) {
	copy(inner.Values, outer.Values)
	h.d, h.rowScale, h.wholeDiagonal = append(h.d[:0], v.D...), append(h.rowScale[:0], v.RowScale...), append(h.wholeDiagonal[:0], v.Diagonal...)
	for _, weight := range h.weights {
		h.d, h.rowScale = append(h.d, 1/weight), append(h.rowScale, max(weight, math.SmallestNonzeroFloat64))
	}
	kernel.Axpy(1, h.diagonal, h.wholeDiagonal)
	v.Form, v.D, v.RowScale, v.Diagonal = h.rest, h.d, h.rowScale, h.wholeDiagonal
}
