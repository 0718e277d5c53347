package interior

import (
	"math"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// startingProximal is the share of the scales that keeps the first steps near the start.
const startingProximal = 1e-4

// lineSearch keeps the steps of a programme that is not quadratic within the reach of its linearisation.
type lineSearch struct {
	functions *functions
	system    *newtonSystem
	trial     *model.Point
	u         []float64
	// loosened counts how often the proximal weight has held a step back.
	loosened, steps int
	// curvature is ΔxᵀHΔx for the last step.
	curvature float64
}

func newLineSearch(f *functions, s *newtonSystem) *lineSearch {
	return &lineSearch{functions: f, system: s, trial: model.NewPoint(s.Dim), u: linear.Make(s.Rows())}
}

// proximal returns the weights that keep a step near the iterate, given the share of the first gap that
// is left. Without them, the barrier would drive the iterate without end wherever it is not unique.
func (l *lineSearch) proximal(progress float64) [2]float64 {
	const least, perStep, loosening = 1e-14, 1e-3, 30
	if progress == 0 {
		progress = math.Pow(perStep, float64(l.steps))
	}
	weight := max(startingProximal*min(progress, 1), least) / math.Pow(loosening, float64(l.loosened))
	return [2]float64{weight, weight}
}

// leastGap stays above what the next Newton step will leave of the problem, and above a share of what
// the rows still lack.
func (l *lineSearch) leastGap(z *iterate, predictor *direction) float64 {
	const nonlinearShare, infeasibleShare, rise = 0.05, 0.03, 5
	gap, lack := z.gap(), math.Abs(z.Dot(z.u, z.primal))
	nonlinear := max(l.system.curvatureAlong(predictor.x), math.Abs(kernel.Dot(z.dual, predictor.x)))
	return max(min(nonlinearShare*nonlinear, gap), min(infeasibleShare*max(gap, lack), rise*gap))
}

// cut returns the share of a step over which the Lagrangian rises above its tangent by no more than the
// step's energy allows. Without rows, this is Armijo's rule; it needs no penalty parameter.
func (l *lineSearch) cut(z *iterate, d *direction, longest float64) (cut float64) {
	const allowed, mostTries = 0.75, 60
	l.loosen(z, d)
	l.curvature = l.system.curvatureAlong(d.x)
	// change is J·Δx.
	change := func(i int) float64 { return d.p[i] - d.m[i] - z.primal[i] }
	// A row's energy is at most that of its barrier, whatever its multiplier has to make up.
	energy := l.curvature + z.SumOver(func(i int) float64 {
		moved, force := math.Abs(change(i)), math.Abs(d.u[i])
		if stiffness := 1 / l.system.values.D[i]; !z.InCone[i] && stiffness*moved < force {
			force = stiffness * moved
		}
		return force * moved
	})
	withValue, withChange := kernel.Dot(z.at.Gradient, d.x), 0.0
	changes := make([][]float64, len(z.Blocks))
	for k := range z.Blocks {
		b := &z.Blocks[k]
		changes[k] = linear.Make(b.N)
		z.at.Rows[k].Jacobian.Apply(changes[k], d.x, linear.Vec{}, nil)
		withValue += b.Split.SumOf(kernel.Dot(b.Of(d.u), b.Of(z.t)))
		withChange += b.Split.SumOf(kernel.Dot(b.Of(d.u), changes[k]))
	}
	cut = 1
	for range mostTries {
		length := cut * longest
		if !l.try(z, d, length) {
			cut /= 4
			continue
		}
		excess := l.trial.Value - z.at.Value - length*(withValue+length*withChange)
		noise := z.at.Error + l.trial.Error + length*kernel.AbsDot(d.x, z.at.GradientError) + 2*linear.Unit*kernel.AbsDot(z.x, z.at.Gradient)
		overshoot := max(excess/(allowed*length*energy+noise), l.overshoot(z, changes, length))
		if !(overshoot > 1) {
			return cut
		}
		cut *= min(max(1/overshoot, 0.1), 0.5)
	}
	return 0
}

func (l *lineSearch) try(z *iterate, d *direction, length float64) bool {
	for j, change := range d.x {
		l.trial.X[j], _ = z.variable(j, length*change)
	}
	for _, b := range z.Blocks {
		for i := b.First; i < b.First+b.N; i++ {
			l.u[i] = z.multiplier(i, length*d.u[i])
		}
	}
	need := l.functions.need
	need.Hessian, need.Curvature, need.Damping = false, false, false
	return l.functions.lagrangian(z.Programme, l.trial, l.u, need)
}

// overshoot returns the most that a curved row has risen above its tangent at the trial point, in
// units of its slack or its size. A small multiplier would hide that from the Lagrangian.
func (l *lineSearch) overshoot(z *iterate, changes [][]float64, length float64) (worst float64) {
	const allowed, leastShare = 0.5, 0.1
	for k, b := range z.Blocks {
		for at := 0; !b.Affine && at < b.N; at++ {
			if i := b.First + at; !z.IsAbsent(i) {
				rise := l.trial.Rows[k].T[at] - z.t[i] - length*changes[k][at]
				worst = max(worst, rise/(allowed*max(z.m[i], math.Abs(z.t[i]), leastShare*math.Sqrt(l.system.typical/l.system.RowScale[i]))))
			}
		}
	}
	return z.Split.MaxOf(worst)
}

// loosen lowers the proximal weight if a full step would leave much of a residual because of it.
func (l *lineSearch) loosen(z *iterate, d *direction) {
	const held, most = 0.3, 8
	s := l.system
	weight, left, worth := s.values.Diagonal[0]/s.Scale[0], 0.0, 0.0
	for j, change := range d.x {
		left, worth = left+weight*math.Sqrt(s.Scale[j])*math.Abs(change), worth+weight*s.Scale[j]*change*change
	}
	holdsBack := left > held*s.sizeOf(z.dual) && worth > z.gap()/100
	isProximal := func(i int) bool { return i < z.Limits && !z.IsKink(i) && !z.IsAbsent(i) && !z.InCone[i] }
	over := func(value func(i int) float64) float64 {
		return z.SumOver(func(i int) float64 {
			if !isProximal(i) {
				return 0
			}
			return value(i)
		})
	}
	left = over(func(i int) float64 { return weight * math.Abs(d.u[i]) / math.Sqrt(s.RowScale[i]) })
	whole := over(func(i int) float64 { return math.Abs(z.primal[i]) * math.Sqrt(s.RowScale[i]) })
	worth = over(func(i int) float64 { return weight * d.u[i] * d.u[i] / s.RowScale[i] })
	if holdsBack || left > held*whole && worth > z.gap() {
		l.loosened = min(l.loosened+1, most)
	}
}

// adapt blends in the secant metric while steps overshoot, and narrows the smoothing once Newton's
// method has settled.
func (l *lineSearch) adapt(cut float64) {
	const narrowing = 0.15
	f := l.functions
	l.steps++
	f.damping.Adapt(cut)
	f.need.Damping = f.need.Damping || f.damping.Active()
	if smoothed := float64(l.system.Source.Smoothed); cut == 1 && l.curvature <= f.need.Smoothing*max(1, smoothed/10) {
		f.need.Smoothing = min(f.need.Smoothing, max(narrowing*f.need.Smoothing, f.leastSmoothing))
	}
}
