package newton

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

// ramps minimises a diagonal quadratic plus Σ ½cᵢ·pos(tᵢ)², by coordinate ascent on the slopes u ≥ 0
// with momentum. On wide data nearly all rows that count end close to their bend, so that Newton's
// steps stop at one after another, while a sweep settles many at once.
type ramps struct {
	rows *matrix.CSR
	// The Lagrangian is least at x = centre − compliance∘(rowsᵀu), where t = offsets + rows·x.
	x, centre, compliance []float64
	// softness is 1/c, and stiffness how fast t − u/c falls as u rises.
	u, offsets, softness, stiffness []float64
	// free lists the variables that have a proximal term in place of curvature.
	free []int
}

// rampDirection leads to the minimiser of such a model, if f has that shape.
func (n *method) rampDirection() (d direction, ok bool) {
	here := n.here
	own, rest := here.Hessian.Separate()
	if n.Penalty != nil || n.Split != nil || len(here.Losses) != 1 || len(rest.Terms) != 1 || here.Losses[0].Ramp.IsZero() ||
		2*n.Dim < here.Losses[0].Map.N || system.HasShortRows(here.Hessian) || n.systems.Choose(n.requestFor(n.all)) != system.ByIteration {
		return d, false
	}
	r := newRamps(here, n.all.Rows(here.Losses[0].Map), own.Diagonal())
	if r == nil {
		return d, false
	}
	r.solve(n.Tolerance, n.Check)
	d = direction{target: r.x, step: slices.Clone(r.x), Quality: system.Quality{Inexact: true}}
	kernel.Axpy(-1, here.X, d.step)
	d.slope = kernel.Dot(here.Gradient, d.step)
	d.gain = -d.slope / 2
	return d, d.slope < 0
}

// newRamps returns nil if more than a few variables lack curvature.
func newRamps(at *model.Point, rows *matrix.CSR, curvature []float64) *ramps {
	// A free variable gets this share of the rows' stiffness: enough to move, and too little to slow them.
	const mostFree, freeShare = 4, 0.05
	loss, n := at.Losses[0], len(at.Losses[0].T)
	r := &ramps{rows: rows, compliance: curvature, u: make([]float64, n), softness: make([]float64, n), offsets: make([]float64, n)}
	for j, c := range curvature {
		if r.compliance[j] = 1 / c; !(c > system.Tiny) {
			r.compliance[j], r.free = 0, append(r.free, j)
		}
	}
	if len(r.free) > mostFree {
		return nil
	}
	squares := make([]float64, len(curvature))
	rows.AddGramDiagonal(squares, linear.One.Expand(make([]float64, n), 0), 0, n)
	stiffness := kernel.Dot(squares, r.compliance)
	for _, j := range r.free {
		if squares[j] > 0 {
			r.compliance[j] = freeShare * stiffness / squares[j]
		}
	}
	r.stiffness = loss.Map.RowSquares(r.compliance)
	rows.MulVec(r.offsets, at.X, 0, n)
	for i, t := range loss.T {
		r.offsets[i], r.softness[i] = t-r.offsets[i], 1/loss.Ramp.At(i)
		r.stiffness[i] += r.softness[i]
	}
	others := slices.Clone(at.Gradient)
	loss.Map.AddPull(others, linear.Vec{Scale: -loss.Second.Scale, Values: loss.Slope})
	linear.Of(r.compliance).Multiply(others, others, 0)
	r.centre = slices.Clone(at.X)
	kernel.Axpy(-1, others, r.centre)
	r.x = slices.Clone(r.centre)
	return r
}

// solve alternates a look at all rows with sweeps over those that count, until the duality gap is
// within the tolerance, or the work is about that of Newton's method.
func (r *ramps) solve(tolerance float64, interrupt func()) {
	const mostLooks, mostSweeps = 20, 200
	random, t := rand.New(rand.NewPCG(1, 1)), make([]float64, len(r.u))
	for look := range mostLooks {
		r.rows.MulVec(t, r.x, 0, len(t))
		var active []int
		gap, size := 0.0, 0.0
		for i, u := range r.u {
			if t[i] += r.offsets[i]; (u > 0 || t[i] > 0) && r.stiffness[i] < infinity {
				active = append(active, i)
				loss := max(t[i], 0) * max(t[i], 0) / r.softness[i] / 2
				gap, size = gap+loss-u*t[i]+u*u*r.softness[i]/2, size+loss
			}
		}
		for _, j := range r.free {
			shift := r.x[j] - r.centre[j]
			r.centre[j], r.x[j] = r.x[j], r.x[j]+shift
			if shift != 0 {
				gap += math.Abs(shift * r.x[j] / r.compliance[j])
			}
		}
		if size += r.energy(); look > 0 && !(gap > tolerance*size) {
			return
		}
		random.Shuffle(len(active), func(a, b int) { active[a], active[b] = active[b], active[a] })
		r.ascend(active, min(2<<look, mostSweeps), interrupt)
	}
}

// energy is how far the quadratic lies above its least value.
func (r *ramps) energy() (sum float64) {
	for j, c := range r.compliance {
		if d := r.x[j] - r.centre[j]; d != 0 {
			sum += d * d / c / 2
		}
	}
	return sum
}

// ascend runs sweeps with Nesterov's momentum, which starts anew when a sweep turns back. Each goes
// there and back, since momentum is stable only on a symmetric step.
func (r *ramps) ascend(active []int, sweeps int, interrupt func()) {
	lastU, lastX, pushed := slices.Clone(r.u), slices.Clone(r.x), make([]float64, len(r.u))
	for sweep, age := 0, 0.0; sweep < sweeps; sweep++ {
		interrupt()
		momentum := age / (age + 3)
		for j, x := range r.x {
			r.x[j], lastX[j] = x+momentum*(x-lastX[j]), x
		}
		for _, i := range active {
			pushed[i] = r.u[i] + momentum*(r.u[i]-lastU[i])
			r.u[i], lastU[i] = pushed[i], r.u[i]
		}
		agreement := 0.0
		for _, i := range active {
			r.maximise(i)
		}
		for _, i := range slices.Backward(active) {
			r.maximise(i)
		}
		for _, i := range active {
			agreement += (r.u[i] - pushed[i]) * (r.u[i] - lastU[i]) * r.stiffness[i]
		}
		if age++; !(agreement > 0) {
			age = 0
		}
	}
}

func (r *ramps) maximise(i int) {
	columns, values := r.rows.Row(i)
	var t [1]float64
	r.rows.MulVec(t[:], r.x, i, i+1)
	u := r.u[i]
	r.u[i] = math.Max(u+(t[0]+r.offsets[i]-u*r.softness[i])/r.stiffness[i], 0)
	if change := r.u[i] - u; change != 0 {
		x, compliance := r.x, r.compliance
		for k, j := range columns {
			x[j] -= change * values[k] * compliance[j]
		}
	}
}
