package autodiff

import (
	"context"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

type ray struct {
	direction         []float64
	length, tolerance float64
}

// clearChange is the share of the magnitudes of its terms by which an argument must change
// to count as moving.
const clearChange = 1e-5

func (e *evaluator) Far(ctx context.Context, x, direction []float64, length, tolerance float64) (model.FarValue, error) {
	root, err := e.run(sweep{ctx: ctx, x: x, arena: &e.spare, whole: true, ray: &ray{direction, length, tolerance}})
	if err != nil {
		return model.FarValue{}, err
	}
	return model.FarValue{Value: root.value[0], Error: root.doubt[0], Strict: e.isStrict(), Rows: e.rowValues()}, nil
}

func (e *evaluator) Still(direction []float64, share float64) form.Form {
	still, objective := form.Form{Dim: e.dim}, e.root
	if objective.Op == ir.Lagrangian {
		objective = objective.Args[0]
	}
	e.root.Walk(func(node *ir.Node) {
		if node.Op != ir.Linear || node == objective || len(node.Map.Blocks) == 0 {
			return
		}
		change, weights := make([]float64, node.N), node.Map.RowMasses(direction)
		node.Map.Apply(change, direction, linear.Vec{}, nil)
		for i, mass := range weights {
			if weights[i] = 0; math.Abs(change[i]) < share*mass {
				weights[i] = 1 / (mass * mass)
			}
		}
		still.Terms = append(still.Terms, &form.Gram{Map: node.Map, Weights: linear.Of(weights)})
	})
	return still
}

func (e *evaluator) Arguments() (maps []*linear.Map) {
	e.root.Walk(func(node *ir.Node) {
		if node.Op == ir.Linear && len(node.Map.Blocks) > 0 {
			maps = append(maps, node.Map)
		}
	})
	return maps
}

// advance moves a node's affine part along the ray.
func (e *evaluator) advance(node *ir.Node, out *jet) {
	change, doubt, mass := e.arena.Floats(node.N), e.arena.Floats(node.N), e.arena.Floats(node.N)
	tolerance := e.ray.tolerance
	if tolerance > 0 {
		node.Map.ApplyPrecisely(change, doubt, mass, e.ray.direction, linear.Vec{})
	} else {
		node.Map.Apply(change, e.ray.direction, linear.Vec{}, e.arena)
		spread := e.spread(node, e.ray.direction)
		linear.Uniform(spread).Expand(doubt, 0)
		linear.Uniform(spread/linear.Unit).Expand(mass, 0)
		tolerance = 1e-6
	}
	out.bold = make([]bool, node.N)
	for i, step := range change {
		if math.Abs(step) <= tolerance*mass[i] {
			continue
		}
		out.bold[i] = node.IsAffine() && math.Abs(step) > clearChange*mass[i]
		out.value[i] += e.ray.length * step
		out.doubt[i] += e.ray.length * (doubt[i] + 4*linear.Unit*math.Abs(step))
	}
}

// isStrict reports whether the last sweep moved the argument of a strictly convex function in an
// entry that counts: one that has a weight, and no function above it that is constant somewhere.
func (e *evaluator) isStrict() (strict bool) {
	d := e.newDescent()
	d.walk(func(node *ir.Node, weight linear.Vec) {
		switch {
		case node.Op == ir.Lagrangian, node.Op == ir.Curve && !node.Flat:
			d.pass(node.Args[0], weight)
		case node.Op == ir.Reduce && !node.Flat:
			d.pass(node.Args[0], node.Grouping().Spread(weight, e.arena))
		}
		for i, moved := range e.strictlyMoved(node) {
			strict = strict || moved && weight.At(i) != 0
		}
	})
	return !e.split.All(!strict)
}

// strictlyMoved marks the entries in which a node's own function is strictly convex along the ray.
func (e *evaluator) strictlyMoved(node *ir.Node) []bool {
	moved, t := make([]bool, node.N), e.eval(node.Args[0])
	switch {
	case node.Op == ir.RiskSum:
		_, atRisk := largestRiskSet(node)
		moved[0] = slices.ContainsFunc(atRisk, func(i int32) bool { return e.apart(t.value[i], t.value[atRisk[0]]) })
	case !node.Strict:
	case node.Op == ir.Curve:
		return t.bold
	case node.Op == ir.Join:
		for i, other := range e.eval(node.Args[1]).value {
			moved[i] = e.apart(t.value[i], other)
		}
	case node.Op == ir.Reduce:
		groups := node.Grouping()
		bottoms := groups.Max(linear.Of(t.value).Scaled(-1).Expand(e.arena.Floats(len(t.value)), 0), e.arena)
		for group, top := range groups.Max(t.value, e.arena) {
			moved[group] = e.apart(-bottoms[group], top)
		}
	}
	return moved
}

// apart reports whether two numbers have moved away from each other along the ray.
func (e *evaluator) apart(a, b float64) bool {
	gap := math.Abs(a - b)
	return gap > clearChange*max(math.Abs(a), math.Abs(b)) && gap > 1e-50*e.ray.length
}
