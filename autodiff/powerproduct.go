package autodiff

import (
	"math"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// powerProduct computes m = uᵖ·v^q for q = 1 − p. Its slopes are p·m/u and q·m/v, and its Hessian
// is −p·q·m on the row du/u − dv/v. The edge of the domain has a value, and no derivatives.
func (e *evaluator) powerProduct(node *ir.Node) *jet {
	u, v, out := e.eval(node.Args[0]), e.eval(node.Args[1]), e.newJet(node.N)
	p := node.Parameters[0].Scale
	q := 1 - p
	for i := range out.value {
		out.value[i], out.doubt[i] = powerProductAt(p, u.value[i], v.value[i], u.doubt[i], v.doubt[i])
	}
	if !e.need.Gradient {
		return out
	}
	byU, byV := e.arena.Floats(node.N), e.arena.Floats(node.N)
	for i, m := range out.value {
		byU[i], byV[i] = p*m/u.value[i], q*m/v.value[i]
	}
	derivatives := e.newCombination(node.Extent)
	derivatives.add(vec(node.Extent, byU), u, true)
	derivatives.add(vec(node.Extent, byV), v, true)
	derivatives.finish(out)
	if !e.need.Hessian {
		return out
	}
	overU, overV := e.arena.Floats(node.N), e.arena.Floats(node.N)
	for i := range overU {
		overU[i], overV[i] = 1/u.value[i], -1/v.value[i]
	}
	rows := e.newCombination(node.Extent)
	rows.adder.Add(vec(node.Extent, overU), u.jacobian)
	rows.adder.Add(vec(node.Extent, overV), v.jacobian)
	out.add(hessian, node, &rows.adder.Map, vec(node.Extent, out.value).Scaled(-p*q))
	return out
}

// powerProductAt returns uᵖ·v¹⁻ᵖ and its rounding error, given those of u and v. It rises in both
// and is homogeneous, so its relative error is at most the larger of theirs.
func powerProductAt(p, u, v, errorOfU, errorOfV float64) (value, bound float64) {
	if u < 0 || v < 0 {
		return math.NaN(), math.NaN()
	}
	value = math.Pow(u, p) * math.Pow(v, 1-p)
	if u <= errorOfU || v <= errorOfV {
		const margin = 1 + 1e-9
		return value, margin * math.Pow(u+errorOfU, p) * math.Pow(v+errorOfV, 1-p)
	}
	ofPowers := linear.Unit * (8 + 2*math.Abs(math.Log(u)) + 2*math.Abs(math.Log(v)))
	return value, value * (max(errorOfU/u, errorOfV/v) + ofPowers)
}
