package autodiff

import (
	"math"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// joint computes h(a₁, …, aₖ) in each entry. With the Hessian of h as LDLᵀ, the node's is a sum of k
// Gram matrices: Dⱼ on the rows Σᵢ Lᵢⱼ·daᵢ.
func (e *evaluator) joint(node *ir.Node) *jet {
	k := len(node.Args)
	t := e.arena.Floats(node.N * k)
	for j, arg := range node.Args {
		for i, value := range e.eval(arg).value {
			t[i*k+j] = value
		}
	}
	h := e.tabulateJoint(node, t, true)
	e.states[node.ID].batch = h
	out := &jet{value: h.Value, doubt: e.jointErrors(node, h)}
	if !e.need.Gradient {
		return out
	}
	derivatives := e.newCombination(node.Extent)
	for j, arg := range node.Args {
		if !isConstant(arg) {
			derivatives.add(vec(node.Extent, e.strided(h.Slope, j, k)), e.eval(arg), true)
		}
	}
	derivatives.finish(out)
	if !e.need.Hessian {
		return out
	}
	factors := e.factorHessians(node, h)
	for j, arg := range node.Args {
		if !isConstant(arg) {
			out.add(hessian, node, e.factorRows(node, factors, j), vec(node.Extent, e.strided(factors, j*k+j, k*k)))
			e.serial++
			out.pieces[hessian][len(out.pieces[hessian])-1].serial = e.serial
		}
	}
	return out
}

func isConstant(node *ir.Node) bool { return node.IsAffine() && len(node.Map.Blocks) == 0 }

// strided copies every stride-th number.
func (e *evaluator) strided(values []float64, first, stride int) []float64 {
	column := e.arena.Floats(len(values) / stride)
	for i := range column {
		column[i] = values[i*stride+first]
	}
	return column
}

func (e *evaluator) tabulateJoint(node *ir.Node, t []float64, withHessian bool) *ir.Batch {
	const workPerEntry = 16
	n, k := node.N, len(node.Args)
	all := &ir.Batch{T: t, Width: k, Parameters: parameters(nil, node, 0, n), Value: e.arena.Floats(n), Slope: e.arena.Floats(n * k)}
	if withHessian {
		all.Second = e.arena.Floats(n * k * k)
	}
	failed := failure{err: e.err}
	parallel.Rows(n, workPerEntry*n*k, func(lo, hi int) {
		if hi == lo || failed.happened() {
			return
		}
		batch := ir.Batch{
			T: t[lo*k : hi*k], Width: k, Parameters: parameters(nil, node, lo, hi),
			Value: all.Value[lo:hi], Slope: all.Slope[lo*k : hi*k], Second: part(all.Second, lo*k*k, hi*k*k),
		}
		if err := node.Curve.Eval(e.ctx, &batch, 0); err != nil {
			failed.record(lo, err)
		}
	})
	e.err = failed.err
	return all
}

// jointDoubt is the error of an argument, with what the formula may lose as it combines it with the others.
func (e *evaluator) jointDoubt(arg *ir.Node, i int) float64 {
	child := e.eval(arg)
	return child.doubt[i] + 8*linear.Unit*math.Abs(child.value[i])
}

// jointErrors uses δᵀHδ ≤ k·ΣHⱼⱼδⱼ². Derivatives bound nothing over a long distance, or up to the
// edge of the domain, so the error is then infinite.
func (e *evaluator) jointErrors(node *ir.Node, h *ir.Batch) []float64 {
	k, errors := len(node.Args), e.arena.Floats(node.N)
	var p []float64
	for i := range errors {
		errors[i] = 8 * linear.Unit * math.Abs(h.Value[i])
		p = h.ParametersOf(i, p)
		for j, t := range h.Row(i) {
			doubt := e.jointDoubt(node.Args[j], i)
			errors[i] += e.propagate(h.Slope[i*k+j], float64(k)*h.Second[(i*k+j)*k+j], doubt)
			if e.isBlurred(doubt) || e.nearEdge(node, j, p, t, e.eval(node.Args[j]).doubt[i]) {
				errors[i] = math.Inf(1)
			}
		}
	}
	return errors
}

// factorHessians returns LDLᵀ for each entry, row by row, with D in place of L's diagonal. A pivot
// that is lost in rounding is 0, and so is that of a constant argument.
func (e *evaluator) factorHessians(node *ir.Node, h *ir.Batch) []float64 {
	const leastPivot = 1e-13
	k, factors := len(node.Args), e.arena.Zeros(len(h.Second))
	for i := range node.N {
		second, f := h.Second[i*k*k:], factors[i*k*k:]
		for j := range k {
			if isConstant(node.Args[j]) {
				continue
			}
			remainder := func(a int) float64 {
				entry := second[a*k+j]
				for b := range j {
					entry -= f[a*k+b] * f[b*k+b] * f[j*k+b]
				}
				return entry
			}
			pivot := remainder(j)
			if pivot*math.Copysign(1, second[j*k+j]) <= leastPivot*math.Abs(second[j*k+j]) {
				continue
			}
			f[j*k+j] = pivot
			for a := j + 1; a < k; a++ {
				if !isConstant(node.Args[a]) {
					f[a*k+j] = remainder(a) / pivot
				}
			}
		}
	}
	return factors
}

// factorRows returns the Jacobian of Σᵢ Lᵢⱼ·aᵢ.
func (e *evaluator) factorRows(node *ir.Node, factors []float64, j int) *linear.Map {
	k, rows := len(node.Args), e.newCombination(node.Extent)
	rows.adder.Add(linear.One, e.eval(node.Args[j]).jacobian)
	for a := j + 1; a < k; a++ {
		rows.adder.Add(vec(node.Extent, e.strided(factors, a*k+j, k*k)), e.eval(node.Args[a]).jacobian)
	}
	return &rows.adder.Map
}
