package auto

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/internal/parallel"
	"github.com/local-curvature/lcdc/solver/internal/run"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

// rounded is Newton's method on a problem whose kinks are rounded off, as by Huber, over a width that
// narrows. Only the rows within it have curvature, so a step costs about one pass. It proves nothing:
// its point tells a screen which rows matter.
type rounded struct {
	*screen
	all      *form.Subset
	jacobian *linear.Map
	// x has the arguments t and the slopes u, and pulled is Jᵀu.
	x, t, u, pulled []float64
	// change is that of u or of t, and weights holds the curvature of each row.
	change, weights []float64
	// gradient and hessian are those of f.
	gradient, hessian []float64
	// whole is the Hessian of all rows at the width 1. A multiple of it, the damping, holds the
	// directions that the rows within the width do not.
	whole   []float64
	width   float64
	damping system.Damping
}

// canRound reports whether the screen's kinks are the only ones, apart from the penalty's.
func (s *screen) canRound() bool { return len(s.Program().Rows) == 1 && s.Program().Smoothed == 0 }

// fromRounded narrows the width until few rows are within it, or those that are rest on their kinks,
// and goes on from there.
func (s *screen) fromRounded() run.Status {
	const mostSteps, fewPerVariable, leastPerVariable = 40, 20, 10
	// While most rows are within the width, it may still be far above their spread.
	const narrowing, stalled, patience = 4, 0.7, 5
	s.Report(s.Best, func() float64 { return 0 })
	r, n := newRounded(s), s.rows.N
	if r == nil {
		return ""
	}
	within, before := n, n
	for step, level := 0, 0; step < mostSteps; step++ {
		var settled bool
		if within, settled = r.step(); !kernel.AllFinite(r.x) || !s.Program().Quadratic && !r.expand() {
			return ""
		}
		if !settled {
			continue
		}
		if within <= fewPerVariable*s.Dim || float64(within) > stalled*float64(before) && (2*within < n || level >= patience) {
			break
		}
		before, level, r.width = within, level+1, min(r.width/narrowing, 2*typical(r.t))
	}
	status := s.solve(r.x, max(within, leastPerVariable*s.Dim))
	if status == "" {
		s.consider(r.x) // a limit may stop the next method before it gets as far
	}
	return status
}

// newRounded starts with most rows within the width. It returns nil if f is not finite.
func newRounded(s *screen) *rounded {
	n := s.rows.N
	r := &rounded{
		screen: s, all: form.All(s.Dim).Watched(s.Run), x: slices.Clone(s.Best.X), pulled: make([]float64, s.Dim),
		t: linear.Make(n), u: linear.Make(n), change: linear.Make(n), weights: linear.Make(n),
	}
	if !r.expand() {
		return nil
	}
	copy(r.t, s.point.Rows[s.family].T)
	r.whole, r.width = r.gram(s.rows.Hi.Plus(s.rows.Lo.Scaled(-1), nil)), 4*typical(r.t)
	return r
}

// typical returns about the median of the magnitudes that are not 0, or else 1.
func typical(t []float64) float64 {
	const probes = 255
	var sizes []float64
	for i := 0; i < len(t); i += max(len(t)/probes, 1) {
		if t[i] != 0 {
			sizes = append(sizes, math.Abs(t[i]))
		}
	}
	if slices.Sort(sizes); sizes == nil {
		return 1
	}
	return sizes[len(sizes)/2]
}

// expand takes the derivatives of f at x.
func (r *rounded) expand() bool {
	copy(r.point.X, r.x)
	if !r.EvaluateBy(r.evaluator, r.point, model.Need{Hessian: true}) {
		return false
	}
	r.gradient, r.hessian = slices.Clone(r.point.Gradient), r.point.Hessian.DenseIn(r.hessian, r.all)
	r.jacobian = r.point.Rows[r.family].Jacobian
	return true
}

func (r *rounded) gram(weights linear.Vec) []float64 {
	return form.Form{Dim: r.Dim, Terms: []form.Term{&form.Gram{Map: r.jacobian, Weights: weights}}}.Dense(r.all)
}

// slopeAt is that of a rounded kink. It goes from lo to hi in a straight line, centred on t = 0.
func slopeAt(t, lo, hi, inverseWidth float64) float64 {
	return min(max((hi+lo)/2+(hi-lo)*t*inverseWidth, lo), hi)
}

// step moves x. It counts the rows within the width, and reports whether they moved little beside it.
func (r *rounded) step() (within int, settled bool) {
	const little, short = 0.25, 0.5
	r.Check()
	within, span := r.linearise()
	d, energy := r.direction()
	r.jacobian.Apply(r.change, d, linear.Vec{}, nil)
	bent := make([]float64, r.Dim)
	(&system.Dense{K: r.Dim, Entries: r.hessian}).Mul(bent, d)
	length := r.search(d, kernel.Dot(d, bent))
	kernel.Axpy(length, d, r.x)
	kernel.Axpy(length, r.change, r.t)
	kernel.Axpy(length, bent, r.gradient)
	r.damping.Adapt(length)
	return within, length >= short && energy <= little*little*span*r.width
}

// linearise sets the slopes and weights. It counts the rows within the width, and sums their hi − lo.
func (r *rounded) linearise() (within int, span float64) {
	sums, inverse := make([]float64, 2), 1/r.width
	parallel.Reduce(sums, len(r.t), 8*len(r.t), func(partial []float64, first, end int) {
		for i := first; i < end; i++ {
			lo, hi := r.rows.Lo.At(i), r.rows.Hi.At(i)
			u := slopeAt(r.t[i], lo, hi, inverse)
			if r.change[i], r.u[i], r.weights[i] = u-r.u[i], u, 0; lo < u && u < hi {
				r.weights[i], partial[0], partial[1] = (hi-lo)*inverse, partial[0]+1, partial[1]+hi-lo
			}
		}
	})
	r.jacobian.AddPull(r.pulled, linear.Of(r.change)) // most slopes stay, and their rows are not read
	return int(sums[0]), sums[1]
}

// direction returns the Newton step d, and dᵀHd.
func (r *rounded) direction() (d []float64, energy float64) {
	const rounds, share, leastDamping = 5, 0.01, 1e-4
	h := &system.Dense{K: r.Dim, Entries: r.gram(linear.Of(r.weights))}
	kernel.Axpy(1, r.hessian, h.Entries)
	kernel.Axpy((leastDamping+r.damping.Weight())/r.width, r.whole, h.Entries)
	for j := range r.Dim {
		if entry := &h.Row(j)[j]; !(*entry > system.Tiny) {
			*entry = 1
		}
	}
	slope, d := slices.Clone(r.gradient), make([]float64, r.Dim)
	if kernel.Axpy(1, r.pulled, slope); r.Penalty == nil {
		kernel.Axpy(-1, h.Solve(r.all.Members, slope), d)
	} else {
		s := system.Subproblem{Metric: h, Hinges: r.Penalty.Hinges, Z: slices.Clone(r.x), Slope: slope, Interrupt: r.Check}
		s.Solve(rounds, share)
		d = s.Z
		kernel.Axpy(-1, r.x, d)
	}
	h.Mul(slope, d)
	return d, kernel.Dot(d, slope)
}

// search returns a length up to 1 at which the slope along d is small. It takes f for a parabola with
// the given bend, and the penalty for its chord.
func (r *rounded) search(d []float64, bend float64) float64 {
	const flat = 0.2
	rest, inverse := kernel.Dot(r.gradient, d), 1/r.width
	for j := 0; r.Penalty != nil && j < r.Dim; j++ {
		rest += r.Penalty.Hinges[j].Change(r.x[j], r.x[j]+d[j])
	}
	slope := func(length float64) float64 {
		sum := []float64{rest + length*bend}
		parallel.Reduce(sum, len(r.t), 4*len(r.t), func(partial []float64, first, end int) {
			total := 0.0
			for i := first; i < end; i++ {
				total += r.change[i] * slopeAt(r.t[i]+length*r.change[i], r.rows.Lo.At(i), r.rows.Hi.At(i), inverse)
			}
			partial[0] = total
		})
		return sum[0]
	}
	below, above := rest+kernel.Dot(r.pulled, d), slope(1)
	small := -flat * below
	if above <= small || !(below < 0) {
		return 1
	}
	return system.FlatLength(slope, small)
}
