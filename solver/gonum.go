package solver

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// ToGonum returns the problem for gonum's optimize.Minimize, and the length of its x. The
// function is the objective, negated for `maximize`, with a subgradient at kinks. A problem
// with bounds or constraints is an error, since that package has none.
func ToGonum(problem Problem) (converted optimize.Problem, dim int, err error) {
	m, err := modelOf(problem)
	if err != nil {
		return converted, 0, err
	}
	if len(m.Constraints) > 0 {
		return converted, 0, errors.New("gonum's optimize cannot keep to the constraint " + m.Constraints[0])
	}
	if m.Penalty.Bounded() {
		return converted, 0, errors.New("gonum's optimize cannot keep to the bounds of this problem")
	}
	b := &bridge{Model: m, evaluator: m.Open(), point: model.NewPoint(m.Dim)}
	return optimize.Problem{Func: b.value, Grad: b.gradient, Hess: b.hessian, Status: b.status}, m.Dim, nil
}

// bridge remembers the last point, since gonum asks for the value and the gradient in turn.
type bridge struct {
	*model.Model
	lock      sync.Mutex
	evaluator model.Evaluator
	point     *model.Point
	valid     bool
	err       error
}

// at calls use with x evaluated, unless that fails.
func (b *bridge) at(x []float64, use func()) {
	b.lock.Lock()
	defer b.lock.Unlock()
	defer diagnose.Catch(&b.err)
	if len(x) != b.Dim {
		diagnose.Raise(errors.New("x does not have the length of the problem's variables"))
	}
	if !b.valid || !slices.Equal(x, b.point.X) {
		b.valid = false
		copy(b.point.X, x)
		if err := b.evaluator.Evaluate(context.Background(), b.point, model.Need{Gradient: true, Hessian: true}); err != nil {
			diagnose.Raise(err)
		}
		b.Penalty.Include(b.point)
		b.valid = true
	}
	use()
}

func (b *bridge) value(x []float64) float64 {
	value := infinity
	b.at(x, func() {
		if !math.IsNaN(b.point.Value) {
			value = b.point.Value + b.Constant
		}
	})
	return value
}

func (b *bridge) gradient(dst, x []float64) {
	linear.Uniform(math.NaN()).Expand(dst, 0)
	b.at(x, func() { copy(dst, b.point.Gradient) })
}

func (b *bridge) hessian(dst *mat.SymDense, x []float64) {
	b.at(x, func() { dst.CopySym(mat.NewSymDense(b.Dim, b.point.Hessian.Dense(form.All(b.Dim)))) })
}

func (b *bridge) status() (optimize.Status, error) {
	b.lock.Lock()
	defer b.lock.Unlock()
	if b.err != nil {
		return optimize.Failure, b.err
	}
	return optimize.NotTerminated, nil
}
