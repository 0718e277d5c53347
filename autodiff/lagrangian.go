package autodiff

import (
	"math"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// lagrangian computes f + Σ uₖᵀtₖ.
func (e *evaluator) lagrangian(node *ir.Node) *jet {
	f, derivatives := e.eval(node.Args[0]), e.newCombination(linear.Single)
	out := e.scalarJet(f.value[0], f.doubt[0])
	if e.need.Gradient {
		derivatives.add(linear.One, f, true)
	}
	for k, rows := range node.Args[1:] {
		t := e.eval(rows)
		if e.need.Multipliers == nil {
			continue
		}
		u := vec(rows.Extent, e.need.Multipliers[k])
		sum := e.total(t, rows.Extent, u)
		out.value[0] += sum.value[0]
		out.doubt[0] += sum.doubt[0] + linear.Unit*math.Abs(out.value[0])
		if e.need.Gradient {
			e.contract(sum, t, u, true)
			derivatives.add(linear.One, sum, true)
		}
	}
	derivatives.finish(out)
	return out
}

// rowValues returns the rows of the last sweep.
func (e *evaluator) rowValues() []model.RowValues {
	if e.root.Op != ir.Lagrangian {
		return nil
	}
	var values []model.RowValues
	for _, rows := range e.root.Args[1:] {
		t := e.eval(rows)
		v := model.RowValues{T: t.value, Error: t.doubt, Jacobian: t.jacobian}
		if e.need.Sizes {
			v.Size = e.sizes(rows)
		}
		values = append(values, v)
	}
	return values
}

// sizes returns the sum of the magnitudes of the terms of each entry of a Linear node.
func (e *evaluator) sizes(node *ir.Node) []float64 {
	if e.absolute == nil {
		e.absolute = linear.Magnitudes(e.x)
	}
	sizes := node.Map.RowMassesOf(e.absolute)
	for i := range sizes {
		sizes[i] += math.Abs(node.Offset.At(i))
	}
	for _, term := range node.Terms {
		values := e.eval(term.Node).value
		for i := range sizes {
			sizes[i] += math.Abs(weighted(term.Weight.At(i), values[min(i, len(values)-1)]))
		}
	}
	return sizes
}
