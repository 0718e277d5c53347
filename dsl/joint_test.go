package dsl_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/local-curvature/lcdc/autodiff"
	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/cluster/clustertest"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver"
)

// tangled is convex in three arguments, with a Hessian that is far from diagonal and from constant.
var tangled = curvature.Extension{Name: "tangled", Losses: []curvature.Loss{{
	Name: "tangled", Arguments: []curvature.Argument{{Name: "a"}, {Name: "b"}, {Name: "c", Min: "0"}}, Facts: curvature.Facts{Convex: true},
	JointFormula: func(t []autodiff.Dual, _ []float64) autodiff.Dual {
		a, b, c := t[0], t[1], t[2]
		sum := autodiff.Exp(a.Sub(b)).Add(autodiff.Exp(b.Scale(2).Add(c)))
		return autodiff.Log1p(sum).Add(a.Mul(a).Div(c)).Sub(autodiff.Log(c))
	},
}}}

// At every corner of the rooms, the changed tangent less its offsets must stay below the loss.
func TestRoomsOfAJointLossHold(t *testing.T) {
	problem, err := dsl.Compile("var a, b, c\nminimize 3*tangled(a, b, c)", dsl.Options{Extensions: []curvature.Extension{tangled}})
	if err != nil {
		t.Fatal(err)
	}
	m, _ := problem.Model()
	evaluator, random := m.Open(), rand.New(rand.NewPCG(1, 2))
	at := func(x []float64, need model.Need) *model.Point {
		p := model.NewPoint(3)
		copy(p.X, x)
		if err := evaluator.Evaluate(t.Context(), p, need); err != nil {
			t.Fatal(err)
		}
		return p
	}
	roomy := 0
	for range 200 {
		x, budget := []float64{random.NormFloat64(), random.NormFloat64(), 0.1 + random.Float64()}, math.Pow(10, -8*random.Float64())
		from := at(x, model.Need{Budget: budget})
		if from.Rooms[0].Width.At(0) > 0 {
			roomy++
		}
		for range 100 {
			size, d := math.Sqrt(budget)*math.Pow(10, 3*random.Float64()-2), make([]float64, 3)
			lower, moved := from.Value, make([]float64, 3)
			for j := range d {
				d[j] = size * random.NormFloat64()
				moved[j] = x[j] + d[j]
				lower += from.Gradient[j] * d[j]
			}
			for _, room := range from.Rooms {
				change := []float64{0}
				room.Map.Apply(change, d, linear.Vec{}, nil)
				lower += room.Width.At(0) * max(math.Abs(change[0])-room.Offset.At(0), 0)
			}
			if to := at(moved, model.Need{}); to.Value < lower-from.Error-to.Error {
				t.Fatalf("from %v with the budget %g, the bound at %v is %v, above %v", x, budget, moved, lower, to.Value)
			}
		}
	}
	if roomy < 100 {
		t.Errorf("only %d of 200 points have room", roomy)
	}
}

func TestNewKindsOfLossOnSplitRows(t *testing.T) {
	extension := tangled
	extension.Losses = append(slices.Clone(tangled.Losses), curvature.Loss{
		Name: "tube", Kinks: []string{"-eps", "eps"}, Arguments: []curvature.Argument{{Max: "9 + eps"}}, Facts: curvature.Facts{Convex: true},
		Parameters: []curvature.Parameter{{Name: "eps", Min: 0, Max: 1}},
		Formula: func(t autodiff.Dual, p []float64) autodiff.Dual {
			return autodiff.Max(autodiff.Abs(t).Shift(-p[0]), autodiff.Dual{}).Add(t.Mul(t))
		},
	}, curvature.Loss{
		Name: "spread", Rowwise: true, Facts: curvature.Facts{Convex: true},
		JointFormula: func(t []autodiff.Dual, _ []float64) autodiff.Dual {
			sum := autodiff.Const(1)
			for _, entry := range t {
				sum = sum.Add(entry.Mul(entry))
			}
			return autodiff.Sqrt(sum)
		},
	})
	options := func(group cluster.Group) dsl.Options {
		o := share(group)
		o.Extensions = []curvature.Extension{extension}
		return o
	}
	for _, source := range []string{splitPreamble + "sum(tube(r, w))", splitPreamble + "sum(tangled(r, -r, 2 + b + c))", withMatrices("sum(spread(Z - Y))")} {
		want := solve(t, compile(t, source, options(nil)))
		clustertest.Run(3, func(group cluster.Group) {
			problem, err := dsl.Compile(source, options(group))
			if err != nil {
				t.Error(err)
				return
			}
			got, err := solver.Solve(t.Context(), problem, solver.Settings{})
			if err != nil || got.Status != solver.Optimal || math.Abs(got.Objective-want.Objective) > 2e-8*math.Abs(want.Objective) {
				t.Errorf("%s: got %+v, %v, want %v", source, got, err, want.Objective)
			}
		})
	}
}
