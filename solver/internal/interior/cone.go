package interior

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

// cones are second-order cones. A slack y stands for the rows c = (head, tail), the multiplier λ
// enters the Lagrangian as −λᵀc, and the path has y∘λ = μ·e. Nesterov and Todd's scaling W, with
// W·λ = W⁻¹·y = v, makes the step symmetric in the two:
//
//	v∘(W·Δλ + W⁻¹·Δy) = μ·e − v∘v,   Δy = C·Δz + c − y.
type cones struct {
	model.Cones
	jordan
	head, tail *linear.Map
	tailScale  []float64

	c, y, lambda, dy, dLambda element
	// The scaling is W = η·[w₀ w₁ᵀ; w₁ I + w₁w₁ᵀ/(1 + w₀)].
	w, v element
	eta  []float64
	// wanted is what Δλ would be for Δy = 0.
	wanted element
}

func (k *cones) load(at *model.Point, _ []float64) {
	head, tail := at.Rows[k.Head], at.Rows[k.Tail]
	k.c, k.head, k.tail = element{head.T, tail.T}, head.Jacobian, tail.Jacobian
}

func (k *cones) store(multipliers [][]float64, dual float64) {
	lambda := k.lambda.plus(dual, k.dLambda).scaled(-1)
	multipliers[k.Head], multipliers[k.Tail] = lambda.head, lambda.tail
}

// centre puts the slack well inside, by at least the typical length of its tail, and λ on the path.
func (k *cones) centre(mu float64, _ bool) {
	inverses := linear.Make(len(k.tailScale))
	for i, scale := range k.tailScale {
		inverses[i] = mu / scale
	}
	typical, lengths := k.groups.Max(inverses, nil), k.lengths(k.c)
	k.y = k.c.scaled(1)
	for g, length := range lengths {
		k.y.head[g] = max(k.y.head[g], length+max(length, math.Sqrt(typical[g])))
	}
	roots := k.roots(k.y)
	k.lambda = k.combine(func(g int) (float64, float64, float64) {
		factor := mu / (roots[g] * roots[g])
		return factor * k.y.head[g], -factor, 0
	}, k.y, k.y)
	k.dy, k.dLambda = k.y.scaled(0), k.y.scaled(0)
}

func (k *cones) pairs() float64 { return float64(k.groups.N) }

func (k *cones) gap(primal, dual float64) float64 {
	return kernel.AbsSum(k.dot(k.y.plus(primal, k.dy), k.lambda.plus(dual, k.dLambda)))
}

// linearise adds CᵀW⁻²C. With a = 2w₀² − 1, completing the square in the head s gives
//
//	η²·(s, t)ᵀW⁻²(s, t) = a·(s − 2w₀·w₁ᵀt/a)² + ‖t‖² − 2(w₁ᵀt)²/a.
func (k *cones) linearise(h *form.Form, _ *[]*system.Block) {
	k.scale()
	n := k.groups.N
	weights, outer, rest, lean := linear.Make(n), linear.Make(n), linear.Make(n), linear.Make(n)
	for g, w0 := range k.w.head {
		a := 2*w0*w0 - 1
		weights[g] = 1 / (k.eta[g] * k.eta[g])
		outer[g], rest[g], lean[g] = a*weights[g], min(1/a, 1), -2*w0/a
	}
	across := linear.Adder{Map: linear.Map{Extent: k.groups.Extent}}
	across.Add(linear.One, k.head)
	across.Add(linear.One, k.tail.Aggregate(k.groups, k.groups.Spread(linear.Of(lean), nil).Times(linear.Of(k.w.tail), nil), nil))
	inner := &form.Gram{Map: k.tail, Weights: k.groups.Spread(linear.Of(weights), nil)}
	h.Terms = append(h.Terms, &form.Gram{Map: &across.Map, Weights: linear.Of(outer)},
		inner.Centred(form.Centring{Groups: k.groups, Lean: linear.Of(k.w.tail), Rest: linear.Of(rest)}))
}

func (k *cones) scale() {
	ofY, ofLambda, products := k.roots(k.y), k.roots(k.lambda), k.dot(k.y, k.lambda)
	k.eta = linear.Make(len(ofY))
	k.w = k.combine(func(g int) (float64, float64, float64) {
		k.eta[g] = math.Sqrt(ofY[g] / ofLambda[g])
		twoGamma := math.Sqrt(2 * (1 + max(products[g]/(ofY[g]*ofLambda[g]), 1)))
		return 0, 1 / (twoGamma * ofY[g]), -1 / (twoGamma * ofLambda[g])
	}, k.y, k.lambda)
	for g, length := range k.lengths(k.w) {
		k.w.head[g] = math.Hypot(1, length)
	}
	k.v = k.times(k.lambda, 1)
}

// times returns W·x for the power 1, and W⁻¹·x for −1.
func (k *cones) times(x element, power float64) element {
	along := k.groups.Dot(k.w.tail, x.tail, nil)
	return k.combine(func(g int) (float64, float64, float64) {
		eta, w0 := k.eta[g], k.w.head[g]
		if power < 0 {
			eta = 1 / eta
		}
		return eta * (w0*x.head[g] + power*along[g]), eta, eta * (power*x.head[g] + along[g]/(1+w0))
	}, x, k.w)
}

func (k *cones) aim(mu, correction float64, a []float64) {
	goal := k.y.scaled(0)
	if correction > 0 {
		goal = k.product(k.times(k.dy, -1), k.times(k.dLambda, 1)).scaled(-correction)
	}
	for g := range goal.head {
		goal.head[g] += mu
	}
	k.wanted = k.times(k.quotient(goal, k.v), -1).plus(-1, k.lambda)
	pull := k.wanted.plus(-1, k.times(k.times(k.c.plus(-1, k.y), -1), -1))
	k.head.AddPull(a, linear.Of(pull.head))
	k.tail.AddPull(a, linear.Of(pull.tail))
}

func (k *cones) follow(dz []float64) {
	k.dy = k.c.plus(-1, k.y)
	k.head.Apply(k.dy.head, dz, linear.Of(slices.Clone(k.dy.head)), nil)
	k.tail.Apply(k.dy.tail, dz, linear.Of(slices.Clone(k.dy.tail)), nil)
	k.dLambda = k.wanted.plus(-1, k.times(k.times(k.dy, -1), -1))
}

func (k *cones) longest() (primal, dual float64) {
	return k.toBoundary(k.y, k.dy), k.toBoundary(k.lambda, k.dLambda)
}

func (k *cones) products() (withValue, withChange, energy float64) {
	changes := k.dot(k.dLambda, k.dy.plus(1, k.y).plus(-1, k.c))
	return -kernel.Sum(k.dot(k.dLambda, k.c)), -kernel.Sum(changes), kernel.AbsSum(changes)
}

func (k *cones) move(primal, dual float64) {
	k.y, k.lambda = k.y.plus(primal, k.dy), k.lambda.plus(dual, k.dLambda)
}
