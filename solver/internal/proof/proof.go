// Package proof turns a point and its multipliers into a lower bound on the optimum. It knows
// nothing of how they were found. docs/proof.md gives the argument.
//
// The tangents at the point sum to L + gᵀd, which lies below F(x + d). That is a bound only if
// g = 0, so some slopes must change until it is. A variable with a kink, a bound or curvature of
// its own pays for its entry of g alone. The others are coupled: the rows change their slopes by
// δ = −W·A·M⁻¹g for M = AᵀWA, at the cost G = ½gᵀM⁻¹g, and no row's δᵢ exceeds √(2G·wᵢ).
package proof

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

var infinity = math.Inf(1)

// Effort says how dear a factorisation a proof may use.
type Effort int

// Uncoupled lets each variable pay alone.
const (
	Uncoupled Effort = iota
	// Least couples only the variables that cannot.
	Least
	Cholesky
	QR
)

// Witness is what a proof starts from.
type Witness struct {
	// Point holds the Lagrangian of the Rows, with its Curvature and Rooms.
	*model.Point
	Rows []Rows
	// Invalid says that some multiplier lies outside its range or its cone. With OnEdge, only rounding keeps it from being shown inside.
	Invalid, OnEdge bool
	// Rays, which may be nil, opens an evaluator of the first Evaluated Rows, and of f without Cost.
	Rays      func() model.Rays
	Evaluated int
	Cost      []float64
	// Read marks the variables that it reads. If it is nil, all count as read.
	Read []bool
	// Terms, which may be nil, holds the magnitudes that were added up exactly into each entry of the gradient.
	Terms []float64
	// Inexact says that some row with a multiplier has a rounded coefficient.
	Inexact bool
	// Absorbs, which may be nil, holds for each variable the slope that rows a·xⱼ can take up, beyond their Room.
	Absorbs []float64
	// Budget is the largest G for which the rooms are wide enough. If it is 0, they are not used.
	Budget float64
	// Goal is a cost that is small enough.
	Goal float64
	Effort
	// OnFace says that the variables which rest on a kink or bound do so exactly.
	OnFace bool
	// Steepening, if not 0, is an ε from Steepen.
	Steepening float64
}

// Rows are those of a program at a point, with their multipliers U. Each may change by its Room.
type Rows struct {
	model.Rows
	model.RowValues
	U, Room []float64
	// Low, which may be nil, is a part of the multipliers below the last digit of U.
	Low []float64
}

// Bound is the outcome of a proof.
type Bound struct {
	// Lower is the proven bound on F, or −Inf. It lies Cost below the Lagrangian, and its errors.
	Lower, Cost float64
	// Alone is what the variables that need no coupling pay.
	Alone float64
	// Coupled counts the others.
	Coupled int
	// Wanted, if not 0, is a G that exceeded the Budget.
	Wanted float64
	// Flat says that F is constant along some direction, as far as the proof can see.
	Flat bool
	// Blind says that it cannot tell whether F attains its least value along those directions.
	Blind bool
	// Obstacle says why there is no bound.
	Obstacle string
}

// Prover proves bounds on one problem.
type Prover struct {
	*model.Model
	// Watch may abandon a factorisation.
	Watch form.Watch
	// kept is the last certificate, while C is fixed.
	kept *certificate
	// fixed holds the parts of a fixed C.
	fixed *curvature
	// implied holds the bounds that the constraints imply, once they are needed.
	implied []model.Hinge
	// arena holds the vectors of one attempt.
	arena linear.Arena
}

// attempt is one proof in progress.
type attempt struct {
	*Prover
	Witness
	*curvature
	// Penalty has hinges alone, and lies below the Model's.
	Penalty *model.Penalty
	// errors bounds the error of each entry of the gradient.
	errors []float64
	rooms  []model.Room
	// symmetries verifies directions along which nothing changes.
	symmetries model.Rays
	// costs holds what each variable pays alone, unless it is pushed by the coupled ones.
	costs []float64
	bound Bound
}

// curvature is the part of C that holds everywhere.
type curvature struct {
	// own is the diagonal part, and deficit what it lacks to make the rest semidefinite.
	own, deficit []float64
	rest         form.Form
}

// Prove returns the bound.
func (p *Prover) Prove(w Witness) Bound {
	a := &attempt{Prover: p, Witness: w, Penalty: p.Penalty, bound: Bound{Lower: -infinity, Cost: infinity}}
	a.arena.Reset()
	a.curvature = a.splitCurvature()
	if a.Invalid {
		return a.bound
	}
	a.collectRooms()
	a.errors = a.gradientErrors()
	if a.Penalty = a.belowNorms(); a.Steepening > 0 {
		a.Penalty = steepened(a.Penalty, a.Steepening)
		defer spentPenalties.Put(a.Penalty)
	}
	a.costs = a.arena.Floats(len(a.X))
	var coupled []int
	for j := range a.costs {
		if a.costs[j] = a.alone(j, a.expectedPush(j)); a.costs[j] < infinity {
			a.bound.Alone += a.costs[j]
			a.bound.Blind = a.bound.Blind || a.errors[j] == 0 && a.Gradient[j] == 0 && a.own[j] == 0 && a.hinge(j).Left == a.hinge(j).Right && a.hinge(j).Lower < a.hinge(j).Upper
		} else {
			coupled = append(coupled, j)
		}
	}
	a.bound.Flat = a.bound.Blind
	if coupled != nil && a.OnFace && a.Penalty == p.Penalty {
		coupled = a.withFree(coupled)
	}
	switch a.bound.Coupled = len(coupled); {
	case coupled == nil:
		a.conclude(a.bound.Alone + a.rounding(a.costs))
	case a.Effort > Uncoupled && a.bound.Alone <= a.Goal:
		a.couple(coupled)
	}
	// Variables that pay much alone may pay less together.
	if a.Effort > Least && (a.bound.Alone > a.Goal || a.bound.Cost > a.Goal && a.bound.Cost < infinity) {
		if more := a.cheaperCoupled(); len(more) > len(coupled) && a.affords(more) {
			a.couple(more)
		}
		if a.bound.Cost == infinity && a.bound.Alone > a.Goal && coupled != nil {
			a.couple(coupled)
		}
	}
	return a.bound
}

// withFree adds the variables that have neither curvature nor a kink or bound to rest on. They
// could bear next to no push, and would join in the next round.
func (a *attempt) withFree(coupled []int) []int {
	a.bound.Alone = 0
	for j, cost := range a.costs {
		switch {
		case !(cost < infinity):
		case cost > 0 && a.own[j] == 0 && !a.hinge(j).AtBreak(a.X[j]):
			coupled, a.costs[j] = append(coupled, j), infinity
		default:
			a.bound.Alone += cost
		}
	}
	slices.Sort(coupled)
	return coupled
}

func (a *attempt) splitCurvature() *curvature {
	keeps := a.FixedCurvature && a.Budget == 0
	if keeps && a.fixed != nil {
		return a.fixed
	}
	diagonal, rest := a.Curvature.Separate()
	diagonal.Dim, rest.Dim = len(a.X), len(a.X)
	arena := &a.arena
	if keeps {
		arena = nil
	}
	c := &curvature{own: diagonal.DiagonalIn(arena), rest: rest, deficit: rest.Deficit()}
	linear.Uniform((1-diagonal.Rounding())/(1+model.Margin)).Multiply(c.own, c.own, 0)
	for j, entry := range c.own {
		if !(entry < infinity) { // an overflow on the way says nothing of the true size
			c.own[j] = 0
		}
	}
	for j, lack := range c.deficit {
		c.own[j], c.deficit[j] = max(c.own[j]-lack, 0), max(lack-c.own[j], 0)
	}
	if keeps {
		a.fixed = c
	}
	return c
}

// couple bounds the cost with at least the given variables coupled. The change of slopes pushes
// the gradient of each other variable by at most √(2G·Mⱼⱼ), and those that cannot bear it join.
// If the bound is poor, so do those that pay much for it.
func (a *attempt) couple(members []int) {
	const mostRounds = 8
	for range mostRounds {
		joint := a.jointCost(members)
		if joint == nil {
			return
		}
		costs, joined := make([]float64, len(a.X)), slices.Clone(members)
		for j, stiffness := range joint.diagonal {
			if joint.on.Position[j] < 0 {
				if costs[j] = a.alone(j, math.Sqrt(2*joint.energy*stiffness)*(1+1e-6)); !(costs[j] < infinity) {
					joined = append(joined, j)
				}
			}
		}
		if len(joined) == len(members) {
			// Along a symmetry f is affine and the penalty is polyhedral, but a row may be anything.
			a.bound.Flat, a.bound.Blind = a.bound.Flat || joint.flat, a.bound.Blind || joint.flat && len(a.Rows) > 0
			a.conclude(joint.cost + kernel.Sum(costs) + a.rounding(costs))
			if joined = append(joined, a.pushedHard(costs)...); a.bound.Cost <= a.Goal || a.Effort == Least || len(joined) == len(members) || !a.affords(joined) {
				return
			}
		}
		members = joined
		slices.Sort(members)
	}
	a.bound.Obstacle = "too many variables are close to leaving their kinks and bounds"
}

// pushedHard lists the variables to whose cost the push adds more than their share of the goal.
func (a *attempt) pushedHard(costs []float64) (members []int) {
	for j, cost := range costs {
		if cost > max(a.costs[j], 0)+a.share() {
			members = append(members, j)
		}
	}
	return members
}

func (a *attempt) rounding(costs []float64) float64 {
	return float64(len(costs)+16) * linear.Unit * kernel.AbsSum(costs)
}

func (a *attempt) conclude(cost float64) {
	if cost += a.deficitCost(); !(cost < a.bound.Cost) || a.Approximate {
		return
	}
	penalty := a.Penalty.Value(a.X)
	loss := cost + a.Error + a.Penalty.Error(a.X)
	lower := a.Value + penalty - loss
	if lower -= 4 * linear.Unit * (math.Abs(a.Value) + penalty + math.Abs(loss)); !math.IsNaN(lower) {
		a.bound.Lower, a.bound.Cost, a.bound.Obstacle = a.unsteepened(lower), cost, ""
	}
}

// cheaperCoupled lists the variables that pay more than their share of the goal alone, and more
// than they would if the rows could take their residual.
func (a *attempt) cheaperCoupled() (members []int) {
	for j, cost := range a.costs {
		if !(cost < infinity) || cost > a.share() && !a.nearlyAbsorbs(j) {
			members = append(members, j)
		}
	}
	return members
}

func (a *attempt) share() float64 { return a.Goal / float64(4*len(a.X)) }

// affords reports whether a factorisation on the members costs about as much as a step.
func (a *attempt) affords(members []int) bool {
	const productsPerFactor = 40
	all := form.Form{Dim: len(a.X), Terms: slices.Clone(a.rest.Terms)}
	for _, room := range a.rooms {
		all.Terms = append(all.Terms, &form.Gram{Map: room.Map})
	}
	product, dense := all.Cost(len(members))
	return len(all.Terms) > 0 && (len(members) <= form.LargestDense || dense <= productsPerFactor*product)
}
