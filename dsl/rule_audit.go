package dsl

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/internal/tree"
)

// audit samples the claims of a rule for one set of parameters.
func (r *rule) audit(values []float64, e effort) error {
	pattern, err := r.instance(values)
	if err != nil {
		return invalid(r.origin, "the pattern of its rule %s is wrong: %v", r.Name, err)
	}
	var violation *atom.Violation
	if pattern.Curve != nil {
		violation, err = atom.Audit(context.Background(), pattern.Curve, nil, e.density)
	}
	for _, mapping := range []*atom.Mapping{pattern.Diagonal, pattern.RankOne} {
		for _, length := range e.lengths {
			if mapping != nil && violation == nil && err == nil {
				violation, err = r.auditMapping(mapping, r.check(values, length), length, e)
			}
		}
	}
	if violation == nil {
		return err
	}
	if len(values) > 0 {
		violation.Counterexample += fmt.Sprintf(", with parameters %v", values)
	}
	return invalid(r.origin, "%s breaks its claim that %s: %s", r.Name, violation.Claim, violation.Counterexample)
}

// auditMapping tests the bounds from each of some points to all the others. The calculus gives the
// pattern's values and gradients.
func (r *rule) auditMapping(mapping *atom.Mapping, pattern *tree.Node, length int, e effort) (*atom.Violation, error) {
	t := &tree.Var{Variable: model.Variable{Name: "t", Length: length}}
	m, _, _, err := curvature.Derive(&tree.Problem{Vars: []*tree.Var{t}, Dim: length, Objective: pattern}, nil)
	if err != nil {
		return nil, invalid(r.origin, "the pattern of its rule %s is wrong: %v", r.Name, err)
	}
	if m.Penalty != nil {
		return nil, invalid(r.origin, "the pattern of its rule %s is wrong: it must be differentiable", r.Name)
	}
	var points []*model.Point
	evaluator := m.Open()
	for _, x := range sampleVectors(length, e.density) {
		point := model.NewPoint(length)
		copy(point.X, x)
		if err := evaluator.Evaluate(context.Background(), point, model.Need{Gradient: true}); err != nil {
			return nil, err
		}
		if math.Abs(point.Value)+kernel.AbsSum(point.Gradient) < 1e150 {
			points = append(points, point)
		}
	}
	for _, from := range points {
		c := make([]float64, length)
		if err := mapping.Eval(context.Background(), c, from.X); err != nil {
			return nil, err
		}
		for _, to := range points {
			if violation := r.auditPair(mapping, c, from, to, m.Constant); violation != nil {
				return violation, nil
			}
		}
	}
	return nil, nil
}

// sampleVectors returns points of many sizes, each with a neighbour and a multiple. Some are positive, for a pattern with a domain.
func sampleVectors(length, density int) (vectors [][]float64) {
	random := rand.New(rand.NewPCG(uint64(length), 1))
	for n := range 2 * density {
		size := math.Pow(10, 3*random.Float64()-2)
		x, near, multiple := make([]float64, length), make([]float64, length), make([]float64, length)
		for j := range x {
			x[j] = size * random.NormFloat64()
			if n%3 == 0 {
				x[j] = math.Abs(x[j])
			}
			near[j], multiple[j] = x[j]*(1+0.1*random.NormFloat64()), x[j]*float64(n%4-2)
		}
		vectors = append(vectors, x, near, multiple)
	}
	return vectors
}

func (r *rule) auditPair(mapping *atom.Mapping, c []float64, from, to *model.Point, constant float64) *atom.Violation {
	var rise, riseSize, diagonal, along, distance float64
	for j, t := range from.X {
		d := to.X[j] - t
		rise, riseSize = rise+from.Gradient[j]*d, riseSize+math.Abs(from.Gradient[j]*d)
		diagonal, along, distance = diagonal+c[j]*d*d, along+c[j]*d, distance+d*d
	}
	claim, quadratic := "its diagonal mapping is a global bound", diagonal
	if mapping.RankOne {
		claim, quadratic = "its rank-one mapping is a global bound", along*along
	}
	broken := func(claim, relation string, bound float64) *atom.Violation {
		return &atom.Violation{Claim: claim, Counterexample: fmt.Sprintf("from t = %.6g it follows that h(%.6g) %s %.10g, but it is %.10g",
			from.X, to.X, relation, bound+constant, to.Value+constant)}
	}
	tolerance := 1e-10*(math.Abs(from.Value)+math.Abs(to.Value)+riseSize) + 1e-14
	if lower := from.Value + rise + quadratic/2; to.Value < lower-tolerance {
		return broken(claim, "≥", lower)
	}
	if upper := from.Value + rise + r.Facts.Smoothness*distance/2; r.Facts.Smoothness > 0 && to.Value > upper+tolerance {
		return broken("its smoothness constant is an upper bound", "≤", upper)
	}
	return nil
}
