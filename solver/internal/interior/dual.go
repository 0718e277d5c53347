package interior

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/exact"
	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/conic"
	"github.com/local-curvature/lcdc/solver/internal/proof"
)

// correction removes the residual of the dual equations by the least change of the multipliers, relative
// to their dual slacks. Where the programme has optima without end, some have none to give. Those are
// held at the ends of their ranges, where the proof sees their rows no more.
type correction struct {
	*finisher
	// objective is false for a certificate of infeasibility.
	objective bool
	// mayHold is false while more iterations may yet remove the residual.
	mayHold bool
	// The multipliers are u + low.
	x, u, low []float64
	// separate marks the rows of the cones whose multipliers have been put on a corner.
	separate []bool
}

func (f *finisher) newCorrection(x []float64, objective bool) *correction {
	f.undisturb()
	f.blocked = false
	return &correction{finisher: f, objective: objective, mayHold: true, x: slices.Clone(x), u: slices.Clone(f.here.u), low: linear.Make(f.here.Rows()), separate: make([]bool, f.here.Rows())}
}

// hold takes a row out, with its multiplier at the given value.
func (c *correction) hold(i int, value float64) {
	c.u[i], c.low[i], c.system.values.D[i], c.disturbed = value, 0, infinity, true
}

// toCorner holds at 0 the multipliers of cone k that have no sign, and lets the others go on as those of inequalities.
func (c *correction) toCorner(k int) {
	cone, mu := &c.here.Cones[k], c.here.mu()
	c.disturbed = true
	c.system.cones.separate(k, &c.system.values)
	for i := cone.First; i < cone.End; i++ {
		c.separate[i], c.system.values.D[i] = true, mu/(c.u[i]*c.u[i])
		if !cone.IsCorner(i-cone.First) || !(c.u[i] > 0) {
			c.hold(i, 0)
		}
	}
}

// mayVanish reports whether the multipliers of a cone that have no sign are of the size of their change.
func (c *correction) mayVanish(cone *conic.Cone, change []float64) bool {
	const comparable = 1e3
	var squares [2]float64
	for i := cone.First; i < cone.End; i++ {
		if !cone.IsCorner(i - cone.First) {
			squares[0], squares[1] = squares[0]+c.u[i]*c.u[i], squares[1]+change[i]*change[i]
		}
	}
	cone.Split().Sum(squares[:])
	return squares[0] <= comparable*comparable*squares[1]
}

// refactor limits the weights of the rows, which spread from μ to 1/μ. The correction needs no more of
// the large ones than that they are far above the others, and the factor then keeps the digits of the small.
func (c *correction) refactor() {
	const spread = 1e11
	s := c.system
	least := min(s.typical/c.here.mu()/spread, 1e3)
	if !(least > 1/spread) || c.here.degree == 0 {
		least = 1 / math.Sqrt(spread)
	}
	for i, d := range s.values.D {
		s.values.D[i] = max(d, least/s.RowScale[i])
	}
	c.disturbed, s.values.Definite = true, true
	s.factor()
}

// step corrects for a gradient. If that takes most of some dual slacks, it only holds those, and returns false.
func (c *correction) step(gradient []float64) (taken bool) {
	const left = 0.01
	z, d := c.here, c.change
	kernel.Scale(d.x, -1, gradient)
	clear(d.u)
	c.system.values.Accuracy = infinity
	c.system.solve(d, false)
	taken = true
	for i, change := range d.u {
		switch u := c.u[i] + change; {
		case c.separate[i] && change != 0 && u < left*c.u[i]:
			c.hold(i, 0)
			taken = false
		case z.InCone[i] || change == 0:
		case u-z.Lo[i] < left*z.below[i]:
			c.hold(i, z.Lo[i])
			taken = false
		case z.Hi[i]-u < left*z.above[i]:
			c.hold(i, z.Hi[i])
			taken = false
		}
	}
	for k := range z.Cones {
		cone := &z.Cones[k]
		switch {
		case c.separate[cone.First] || cone.DualStep(cone.Of(c.u), cone.Of(d.u), 1/(1-left)) >= 1/(1-left):
		case c.mayVanish(cone, d.u):
			c.toCorner(k)
			taken = false
		case c.objective && !c.blocked && c.system.values.Definite && c.system.cones.hasOperator(k):
			c.blocked = true
			taken = false
		default:
			kernel.Scale(cone.Of(d.u), cone.DualStep(cone.Of(c.u), cone.Of(d.u), 1)/2, cone.Of(d.u))
		}
	}
	taken = z.Split.All(taken)
	if taken {
		c.add(d.u)
		if c.objective && !c.functions.isLinear() {
			kernel.Axpy(1, d.x, c.x)
		}
	}
	return taken
}

// pullInside moves back the multipliers that rounding has put on the boundary of a cone.
func (c *correction) pullInside() {
	const roundings, mostShare = 32, 1e-9
	var slack, inward []float64
	for k := range c.here.Cones {
		cone := &c.here.Cones[k]
		if c.blocked && c.system.cones.hasOperator(k) {
			continue
		}
		u := cone.Of(c.u)
		slack, inward = append(slack[:0], u...), append(inward[:0], u...)
		inside := cone.Room(inward, u)
		for i, low := range cone.Of(c.low) {
			if 4*math.Abs(low) > inward[i] {
				c.low[cone.First+i] = 0
			}
		}
		for share := roundings * linear.Unit; !inside && share < mostShare; share *= roundings {
			clear(slack)
			cone.Centre(slack, inward, 1, 1)
			kernel.Axpy(share*math.Sqrt(cone.Dot(c.u, c.u)), inward, u)
			inside = cone.Room(inward, u)
		}
	}
}

// add changes the multipliers. Those of the Blocks have no low part.
func (c *correction) add(change []float64) {
	for i, entry := range change {
		var sum linear.Wide
		sum.Add(c.u[i])
		sum.Add(c.low[i] + entry)
		c.u[i], c.low[i] = sum.Parts()
	}
	for _, low := range c.here.OfBlocks(c.low) {
		clear(low)
	}
	c.dropNoise()
}

// dropNoise sets to 0 the multipliers without a sign that the correction is taking there. They would stay noise,
// which no sum cancels.
func (c *correction) dropNoise() {
	const noise, shrunk = 1e-21, 1e-6
	z, scale := c.here, c.system.RowScale
	largest := z.largestSquare(c.u, scale)
	isNoise := func(i int) bool {
		return c.u[i]*c.u[i] < noise*noise*largest*scale[i] && math.Abs(c.u[i]) < shrunk*math.Abs(z.u[i])
	}
	for i := range c.u {
		if isNoise(i) && z.Lo[i] < 0 && z.Hi[i] > 0 && !z.InCone[i] {
			c.u[i], c.low[i] = 0, 0
		}
	}
	for k := range z.Cones {
		cone := &z.Cones[k]
		for i := cone.First; i < cone.End; i++ {
			if isNoise(i) && !cone.IsCorner(i-cone.First) && !c.system.cones.hasOperator(k) {
				c.u[i], c.low[i] = 0, 0
			}
		}
	}
}

// residual returns the gradient of the Lagrangian, or nil outside the domain. It also returns the most that an
// entry exceeds the rounding of f's, as a share of its terms. A correction that is blocked can give only an estimate,
// and leaves the entries that this bears.
func (c *correction) residual() (gradient []float64, worst float64) {
	const bearable = 3e-11
	z := c.here
	sums, terms := make([]linear.Wide, z.Dim), linear.Make(z.Dim)
	clear(c.point.Gradient)
	clear(c.point.GradientError)
	if c.objective {
		copy(c.point.X, c.x)
		need := model.Need{Gradient: true, Smoothing: c.functions.need.Smoothing, Precise: c.functions.need.Precise}
		if !c.functions.lagrangian(z.Programme, c.point, c.u, need) {
			return nil, infinity
		}
	}
	for i, u := range c.u {
		columns, values := z.A.Row(i)
		for k := 0; k < len(columns) && u != 0; k++ {
			sums[columns[k]].AddProduct(values[k], u)
			sums[columns[k]].AddSmall(values[k] * c.low[i])
			terms[columns[k]] += math.Abs(values[k] * u)
		}
	}
	gradient = linear.Make(z.Dim)
	for j := range sums {
		sums[j].Add(c.point.Gradient[j])
		if c.objective {
			sums[j].Add(z.Cost[j])
		}
		if !z.IsFixed(j) && !(c.blocked && math.Abs(sums[j].Value()) <= bearable*terms[j]) {
			gradient[j] = sums[j].Value()
		}
		if beyond := math.Abs(gradient[j]) - c.point.GradientError[j]; beyond > 0 {
			worst = max(worst, beyond/(terms[j]+math.Abs(gradient[j])))
		}
	}
	return gradient, worst
}

// snapshot is a state of the correction, to which it returns if a step with an Operator has made things worse.
type snapshot struct {
	x, u, low, gradient []float64
	worst               float64
}

// run corrects until the residual is far below the rounding of its terms, or falls no more. It reports
// whether the steps could be taken.
func (c *correction) run() (corrected bool) {
	const mostFactors, mostSteps, negligible, slow = 8, 6, 1e-22, 1e-2
	last := infinity
	var before snapshot
	for factors, steps := 0, 0; steps < mostSteps; {
		gradient, worst := c.residual()
		size := c.system.sizeOf(gradient)
		if size > last && before.u != nil {
			c.x, c.u, c.low, gradient, worst, size = before.x, before.u, before.low, before.gradient, before.worst, last
		}
		switch isSlow := size >= slow*last; {
		case gradient == nil:
			return false
		case worst <= negligible || isSlow && (c.system.values.Definite || worst < linear.Unit):
			c.pullInside()
			return true
		case isSlow:
			c.refactor()
		}
		if len(c.system.cones.operators) > 0 {
			before = snapshot{slices.Clone(c.x), slices.Clone(c.u), slices.Clone(c.low), gradient, worst}
		}
		wasBlocked := c.blocked
		if c.step(gradient) {
			steps, last = steps+1, size
			continue
		}
		last = infinity
		if c.blocked && !wasBlocked {
			continue
		}
		factors++
		if !c.mayHold || factors > mostFactors {
			return false
		}
		c.refactor()
	}
	c.pullInside()
	return true
}

func (c *correction) multipliers() conic.Multipliers { return conic.Multipliers{U: c.u, Low: c.low} }

// alone returns multipliers without a low part.
func alone(u []float64) conic.Multipliers { return conic.Multipliers{U: u, Low: linear.Make(len(u))} }

// prove bounds the optimum from the iterate. It reports whether the correction led to any multipliers.
func (f *finisher) prove(goal float64, mayHold bool) (corrected bool) {
	c := f.newCorrection(f.here.x, true)
	c.mayHold = mayHold
	corrected = c.run()
	if corrected {
		f.bound(c.x, c.multipliers(), goal, proof.Budget(f.here.Source, goal))
	}
	return corrected
}

// proveOnFace bounds it with the multipliers of all rows that are not active at their ends.
func (f *finisher) proveOnFace(on *face, goal float64) {
	c := f.newCorrection(on.x, true)
	for i, side := range on.sides {
		if side != conic.Active && !f.here.InCone[i] {
			c.hold(i, f.here.End(i, side))
		}
	}
	c.refactor()
	if !c.run() {
		return
	}
	f.bound(c.x, c.multipliers(), goal, proof.Budget(f.here.Source, goal))
	// The Lagrangian is linear in the variables that f does not read, and its rounding is least where they are 0.
	if !f.run.Proven() && f.run.Best.Value == 0 {
		for j, h := range f.here.Hinges {
			if !f.here.Read[j] {
				c.x[j] = min(max(0, h.Lower), h.Upper)
			}
		}
		f.bound(c.x, c.multipliers(), goal, proof.Budget(f.here.Source, goal))
	}
}

// proveAnything is for a solve that stops short, where any bound is better than none.
func (f *finisher) proveAnything() {
	z := f.here
	goal := max(z.gap(), z.residualsWorth(f.predictor))
	f.prove(goal, true)
	if f.run.Lower == -infinity {
		f.bound(z.x, alone(z.u), goal, goal)
	}
}

// bound hands a point and its multipliers to the proof.
func (f *finisher) bound(x []float64, m conic.Multipliers, goal, budget float64) proof.Bound {
	z := f.here
	copy(f.point.X, x)
	if !z.Source.Quadratic {
		z.Clip(f.point.X)
	}
	need := model.Need{Gradient: true, Smoothing: f.functions.need.Smoothing, Budget: max(budget, proof.LeastBudget), Precise: f.wantsPrecision()}
	if !f.functions.lagrangian(z.Programme, f.point, m.U, need) {
		return proof.Bound{Lower: -infinity, Cost: infinity}
	}
	w := z.Witness(f.point, m, true)
	w.Budget, w.Goal, w.Effort = need.Budget, goal/2, proof.Cholesky
	if need.Precise && (z.Dim <= fewForQR || len(z.Blocks) > 0 || !f.functions.isLinear() && len(f.run.Constraints) == 0) {
		w.Effort = proof.QR
	}
	bound := f.run.ProveOnRows(w.Witness, w.Penalty, f.functions.isLinear() && len(z.Cones) == 0)
	return bound
}

// wantsPrecision reports whether precise arithmetic is cheap, or has been shown to be needed.
func (f *finisher) wantsPrecision() bool {
	const cheap = 1 << 20
	work, _ := f.system.values.Form.Cost(0)
	for _, values := range f.here.at.Rows {
		work += float64(values.Jacobian.Work())
	}
	return work < cheap || f.finishes > 1 || f.run.Negligible > 0 || f.here.Source.Limited || f.functions.need.Precise
}

// contradict tries the multipliers as a certificate of infeasibility, by Farkas's lemma: uᵀt is then
// positive and does not depend on x. Those of the rows that take no part have stayed behind their slacks.
func (f *finisher) contradict() bool {
	z, scale := f.here, f.system.RowScale
	if len(z.Blocks) > 0 || !z.Source.Quadratic {
		return false
	}
	pulled := linear.Make(z.Dim)
	z.A.AddMulT(pulled, z.u)
	for j := range pulled {
		if z.IsFixed(j) {
			pulled[j] = 0
		}
	}
	if !(z.Dot(z.u, z.t)-kernel.Dot(pulled, z.x) > 0) {
		return false
	}
	c := f.newCorrection(z.x, false)
	for i, u := range z.u {
		if !z.InCone[i] && (z.IsKink(i) || z.IsAbsent(i) || (z.p[i]+z.m[i])*scale[i] > math.Abs(u)) {
			c.hold(i, 0)
		}
	}
	for k := range z.Cones {
		cone := &z.Cones[k]
		if cone.Dot(z.m, z.m)*scale[cone.First]*scale[cone.First] > 1e4*cone.Dot(z.u, z.u) {
			c.toCorner(k)
		}
	}
	f.system.values.Form, f.system.values.Unchanged = form.Form{}, f.functions.isLinear()
	c.refactor()
	if !c.run() {
		return false
	}
	// Where rows depend on each other exactly, whole numbers may leave no residual at all.
	whole := exact.Integers(c.u)
	return f.certify(c.multipliers()) || whole != nil && f.certify(alone(whole))
}

// certify hands a certificate of infeasibility to the proof, at a point on the bounds that take part.
func (f *finisher) certify(m conic.Multipliers) bool {
	z, u := f.here, m.U
	at, pulled := model.NewPoint(z.Dim), linear.Make(z.Dim)
	z.A.AddMulT(pulled, u[:z.Limits])
	for j, outer := range z.Outer {
		at.X[j] = min(max(0, outer.Lo), outer.Hi)
		if pulled[j] > 0 && outer.Lo > -infinity {
			at.X[j] = outer.Lo
		} else if pulled[j] < 0 && outer.Hi < infinity {
			at.X[j] = outer.Hi
		}
	}
	w := z.Witness(at, m, false)
	w.Goal = w.Value / 2
	w.Budget, w.Effort = max(proof.Budget(z.Source, w.Goal), proof.LeastBudget), proof.Cholesky
	if z.Dim <= fewForQR {
		w.Effort = proof.QR
	}
	// Rows that miss each other only by the rounding of their data may yet be met within the tolerance.
	const rounding = 16 * linear.Unit
	margin := rounding*(kernel.AbsDot(u[:z.Limits], z.Offset)+kernel.AbsDot(w.Terms, at.X)) + f.reductions.Noise*kernel.AbsSum(u[:z.Limits])
	if w.Value > margin && f.run.ProveContradiction(w.Witness, w.Penalty) {
		f.certificate = u
	}
	return f.certificate != nil
}
