package interior

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/recession"
	"github.com/local-curvature/lcdc/solver/internal/run"
)

// verdict is what the method remembers in order to decide when to stop.
type verdict struct {
	// aim is the gap to reach, and depth the share of it below which μ need not go.
	aim, depth float64
	// typical is the μ of the problem's own scale. zero is a gap that counts as none.
	typical, zero float64
	// looked is the size of the iterate when a ray was last looked for.
	looked float64
	// length is that of the last step.
	length float64
	// least holds the smallest gap and residuals so far, and idle counts the steps since one fell.
	least [3]float64
	idle  int
	// attempts counts the proofs that were tried in vain, and failures those at stationary points.
	attempts, failures int
	// estimate is the last estimated gap, and estimated the last value at which that was within the aim.
	estimate, estimated float64
	// searched says that a point that meets the constraints has been looked for, and feasible that
	// one was found.
	searched, feasible bool
	// prices holds the multipliers of all rows of the program at the last landing.
	prices [][]float64
}

const (
	// mostFailures is how many proofs are tried, each at a smaller μ.
	mostFailures = 4
	// mostIdle is how many steps may pass without progress.
	mostIdle = 25
	// zeroShare of the first gap, or of 1 if that is less, counts as 0, for an optimum of 0 that no rounding blurs.
	zeroShare = 1e-22
)

func newVerdict() verdict {
	return verdict{depth: 1.0 / 8, estimated: infinity}
}

// floored raises μ to the level that the aim needs. That level sinks while it is in use.
func (s *method) floored(mu float64) float64 {
	floor := s.depth * s.aim / (s.pairs + float64(s.program.Smoothed))
	if mu >= floor {
		return mu
	}
	const sinking, deepest = 4, 1e-5
	s.depth = max(s.depth/sinking, deepest)
	return floor
}

// assess returns the final status, or "". The direction must be the predictor's.
func (s *method) assess() run.Status {
	current := s.measure(s.here.X, s.need.Multipliers, s.need.Precise)
	s.Consider(current, true)
	gap := s.estimatedGap(current)
	s.estimate = gap
	status := s.judge(current, gap)
	if status == "" && s.Iterations >= s.MaxIterations {
		status = run.IterationLimit
		s.ProveAnything(s.candidate(s.here.X, s.need.Multipliers))
	}
	if status.Solved() {
		current = s.Best
	}
	s.Report(current, func() float64 { return math.Sqrt(kernel.Dot(s.residual, s.residual)) })
	return status
}

// estimatedGap is the distance from the Lagrangian to the objective, if the residuals are small.
func (s *method) estimatedGap(current run.Record) float64 {
	lagrangian := s.here.Value
	for _, r := range s.scalars {
		if r.index < 0 {
			lagrangian += kernel.Dot(r.u, r.t)
		}
	}
	return max(s.gap(0, 0), math.Abs(current.Value+current.Excess-lagrangian), current.Excess)
}

func (s *method) judge(current run.Record, gap float64) run.Status {
	s.Negligible = 0
	if s.aim = s.AimAt(current.Value); gap <= s.here.Error+current.Error && s.aim < s.here.Error+current.Error {
		if s.Negligible = 2 * s.Resolution(); s.Credible(current) {
			s.Negligible = max(s.Negligible, s.resolution())
		}
	}
	if math.Abs(current.Value) <= s.zero {
		s.Negligible = max(s.Negligible, s.zero)
	}
	s.aim = s.AimAt(current.Value)
	stuck, unsettled := s.isStuck(gap), s.unsettled()
	if s.Best.Value <= s.Floor && s.Proven() && s.Duals == nil {
		return run.Optimal
	}
	if gap <= s.aim/2 && unsettled <= s.aim || stuck {
		if s.prove(current) {
			return s.unlessEscaping(run.Optimal)
		}
		stationary := s.isStationary()
		if s.attempts++; stationary {
			s.failures++
		}
		if stationary && s.Feasible(s.Best) && max(gap, unsettled, s.Best.Error, s.Best.Excess) <= s.aim {
			s.estimated = current.Value + current.Excess
		}
		if (s.failures >= mostFailures || stuck) && s.Feasible(s.Best) && math.Abs(s.Best.Value+s.Best.Excess-s.estimated) <= s.aim {
			return s.unlessEscaping(run.Converged)
		}
	}
	if stuck || s.looksInfeasible(current) {
		if status := s.searchFeasible(); status != "" {
			return status
		}
	}
	if stuck {
		return s.unlessEscaping(run.Stalled)
	}
	if s.mayBeRunningAway() {
		return s.unlessEscaping("")
	}
	return ""
}

// prove bounds the optimum from the iterate, lands on the active set, and reports whether the
// result is good enough. Multipliers that are exactly 0 prove what no interior ones can.
func (s *method) prove(current run.Record) bool {
	if s.Lower < current.Value-s.aim/2 && s.Floor < current.Value-s.aim/2 {
		s.ProveByRoom(s.candidate(s.here.X, s.need.Multipliers))
	}
	if kernel.AllFinite(s.dz) && (s.attempts > 0 || max(s.Lower, s.Floor) >= current.Value-s.aim) {
		z, multipliers := s.land()
		if !s.Proven() && s.Lower < current.Value-s.aim/2 && s.failures%2 == 1 {
			s.ProveByRoom(s.candidate(z, multipliers))
		}
	}
	return s.Proven()
}

func (s *method) candidate(z []float64, multipliers [][]float64) run.Candidate {
	return run.Candidate{Z: z, Multipliers: multipliers, Smoothing: s.need.Smoothing, Goal: s.aim, Precise: s.wantsPrecision()}
}

// wantsPrecision reports whether precise arithmetic is cheap, or has been shown to be needed.
func (s *method) wantsPrecision() bool {
	const cheap = 1 << 20
	work, _ := s.here.Hessian.Cost(0)
	for _, values := range s.here.Rows {
		work += float64(values.Jacobian.Work())
	}
	return work < cheap || s.attempts > 0 || s.Negligible > 0 || s.program.Limited || s.need.Precise
}

// resolution is the level of rounding of the Lagrangian. Its terms may be much larger than the
// objective's, but iterates and multipliers that have run away must not excuse any gap: so they
// count only as far as those of a problem of ordinary conditioning would.
func (s *method) resolution() float64 {
	const ordinary = 1e4
	copy(s.trial.X, s.here.X)
	s.EvaluateBy(s.evaluator, s.trial, model.Need{Gradient: true, Smoothing: s.need.Smoothing, Precise: true, Grain: true})
	own, slope, extent := s.Error(s.trial), s.sizeOf(s.trial.Gradient), 0.0
	for j, z := range s.here.X {
		extent = max(extent, math.Abs(z)/s.units[j])
	}
	kinks, constraints := 0.0, 0.0
	for k, values := range s.trial.Rows {
		if rows := s.program.Rows[k]; rows.Role == model.Kink {
			kinks += rows.Split.SumOf(kernel.Dot(rows.Hi.Plus(rows.Lo.Scaled(-1), nil).Expand(make([]float64, rows.N), 0), values.Error))
		} else {
			for i := 0; k < len(s.Constraints) && i < rows.N; i++ {
				extent = max(extent, values.Error[i]/linear.Unit*math.Sqrt(s.scalars[k].Scale[i]))
			}
			extent = rows.Split.MaxOf(extent)
			constraints += rows.Split.SumOf(kernel.AbsDot(s.need.Multipliers[k], values.Error))
		}
	}
	return 4 * (own + kinks + min(constraints, ordinary*(own+linear.Unit*slope*extent)))
}

// measure evaluates the problem as the user wrote it, at the x of z. The record's X is valid until the
// next call.
func (s *method) measure(z []float64, multipliers [][]float64, precise bool) run.Record {
	// A row is measured against its terms, within these multiples of their typical size: they may all
	// vanish, or grow along a direction in which they cancel.
	const least, most = 1e-6, 1e4
	at := &s.measured
	at.X = append(at.X[:0], z[:s.Dim]...)
	s.Penalty.Clip(at.X)
	if !s.EvaluateBy(s.original, at, model.Need{Sizes: true, Precise: precise}) || !run.IsFinite(at.Error) {
		return run.Record{X: at.X, Value: infinity, Violation: infinity}
	}
	record, largest, typical := s.RecordOf(at), 0.0, math.Sqrt(s.typical)
	for j, x := range at.X {
		largest = max(largest, math.Abs(x)/s.units[j])
	}
	for k, values := range at.Rows {
		r, worst, excess := s.scalars[k], 0.0, 0.0
		for i, t := range values.T {
			if violation := r.Violation(i, t); violation > 0 || math.IsNaN(t) {
				unit := 1 / math.Sqrt(r.Scale[i])
				worst = max(worst, violation/min(values.Size[i]+least*min(largest, typical)*unit, most*typical*unit))
				excess += violation * math.Abs(multipliers[k][i])
			}
			if math.IsNaN(t) || math.IsNaN(worst) {
				worst = infinity
			}
		}
		record.Violation, record.Excess = max(record.Violation, r.Split.MaxOf(worst)), record.Excess+r.Split.SumOf(excess)
	}
	return record
}

func (s *method) primalResidual() float64 {
	return s.meanOver(s.scalars, func(r *rows, i int) float64 {
		if r.isAbsent(i) {
			return 0
		}
		return math.Abs(r.t[i]-r.p[i]+r.m[i]) * math.Sqrt(r.Scale[i])
	})
}

// sizeOf measures a gradient in the units of the variables.
func (s *method) sizeOf(gradient []float64) (size float64) {
	for _, j := range s.saddle.On.Members {
		size += math.Abs(gradient[j]) * s.units[j]
	}
	return size
}

// unsettled estimates what the residual of the gradient, beyond its rounding, may be worth.
func (s *method) unsettled() (worth float64) {
	for _, j := range s.saddle.On.Members {
		g := s.here.Gradient[j]
		beyond := math.Abs(s.residual[j]) - s.here.GradientError[j] - 8*linear.Unit*math.Abs(g)
		worth += max(beyond, 0) * (math.Abs(s.here.X[j]) + math.Abs(s.dz[j]))
	}
	return worth
}

// isStationary reports whether each entry of the residual is small beside its terms. A variable
// that is still many orders of magnitude from its value has no other symptom.
func (s *method) isStationary() bool {
	const roundings, growing = 1e9, 1.0001
	return !slices.ContainsFunc(s.saddle.On.Members, func(j int) bool {
		return math.Abs(s.residual[j]) > roundings*(s.here.GradientError[j]+8*linear.Unit*math.Abs(s.here.Gradient[j])) && math.Abs(s.here.X[j]+s.dz[j]) > growing*math.Abs(s.here.X[j])
	})
}

func (s *method) isStuck(gap float64) bool {
	const progress = 0.9
	s.idle++
	for k, measure := range [...]float64{gap, s.primalResidual(), s.sizeOf(s.residual)} {
		if measure < progress*s.least[k] {
			s.least[k], s.idle = measure, 0
		}
	}
	return s.idle >= mostIdle || s.failures >= 2*mostFailures || s.attempts >= mostIdle || !kernel.AllFinite(s.dz)
}

func (s *method) mayBeRunningAway() bool {
	const far, firstLook = 1e4, 32
	size := 0.0
	for j, z := range s.here.X {
		size = max(size, z*z*s.saddle.Scale[j])
	}
	if size > far*max(s.typical, s.looked) {
		s.looked = size
		return true
	}
	return s.Iterations >= firstLook && s.Iterations&(s.Iterations-1) == 0
}

// unlessEscaping returns the status, unless a ray shows that there is no minimiser.
func (s *method) unlessEscaping(status run.Status) run.Status {
	if status == run.Optimal && s.program.Quadratic {
		return status // a quadratic programme that is bounded below has a minimiser
	}
	x, notes := slices.Clone(s.here.X[:s.Dim]), s.Notes
	s.Penalty.Clip(x)
	escape := recession.Search(s.Run, x, s.dz[:s.Dim], s.saddle.Scale)
	if escape == "" {
		return status
	}
	found := s.Notes
	s.Notes = notes
	if infeasible := s.searchFeasible(); infeasible != "" {
		return infeasible
	}
	if !s.feasible && len(s.Constraints) > 0 {
		return status
	}
	s.Notes = found
	return escape
}
