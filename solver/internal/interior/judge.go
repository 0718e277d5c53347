package interior

import (
	"cmp"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/solver/internal/presolve"
	"github.com/local-curvature/lcdc/solver/internal/recession"
	"github.com/local-curvature/lcdc/solver/internal/run"
)

// judge decides when to try for a proof, and when to give up.
type judge struct {
	*finisher
	method  *method
	options Options
	// aim is the gap to reach, and depth the share of it below which the method need not go.
	aim, depth float64
	// attempts counts the proofs that were tried in vain, the last at the estimated gap tried.
	// failures leaves out those at an objective that was still vanishing.
	attempts, failures int
	tried              float64
	progress           progress
	// looked holds the squared sizes of the variables and of the multipliers at the last look for a certificate.
	looked [2]float64
	// typical is the μ of the start's scales.
	typical float64
	// searched says that the least violation has been looked for.
	searched bool
	// latest is the last finite iterate, and rowUnits holds the roots of the start's scales.
	latest, rowUnits []float64
}

func newJudge(r *run.Run, m *method, reductions *presolve.Reductions, options Options) *judge {
	depth, typical := 1.0/8, m.system.typical
	if m.unembedded != nil {
		depth, typical = shallowDepth, startingDistance*typical
	}
	rowUnits := linear.Make(len(m.scales.Rows))
	for i, scale := range m.scales.Rows {
		rowUnits[i] = math.Sqrt(scale)
	}
	return &judge{
		rowUnits: rowUnits,
		finisher: newFinisher(r, m, reductions), method: m, options: options, depth: depth, tried: infinity,
		progress: newProgress(), typical: typical, looked: [2]float64{typical, typical},
	}
}

// progress notices when none of some measures falls any more.
type progress struct {
	least [3]float64
	idle  int
}

func newProgress() progress { return progress{least: [3]float64{infinity, infinity, infinity}} }

func (p *progress) observe(measures [3]float64) {
	const fall = 0.9
	p.idle++
	for k, measure := range measures {
		if measure < fall*p.least[k] {
			p.least[k], p.idle = measure, 0
		}
	}
}

// leastMu is the μ that the aim needs. It sinks with each attempt.
func (j *judge) leastMu() float64 {
	z := j.method.here
	mu := j.depth * j.aim / (z.degree + float64(z.Source.Smoothed))
	j.method.functions.leastSmoothing = mu
	return mu
}

// assess returns the final status, or "".
func (j *judge) assess() run.Status {
	r, z := j.run, j.method.here
	if kernel.AllFinite(z.x) {
		j.latest = append(j.latest[:0], z.x...)
		r.Latest = j.restoreLatest
	}
	status := j.decide()
	if status == "" && r.Iterations >= r.MaxIterations {
		status = run.IterationLimit
		j.proveAnything()
	}
	r.ReportLatest(status, func() float64 { return math.Sqrt(kernel.Dot(z.dual, z.dual)) })
	return status
}

func (j *judge) restoreLatest() []float64 { return j.restored(nil, j.latest) }

func (j *judge) decide() run.Status {
	r, m, z := j.run, j.method, j.method.here
	value, smoothing := z.objective(), m.functions.need.Smoothing*float64(z.Source.Smoothed)
	worth := z.residualsWorth(m.predictor)
	estimate := max(z.gap(), worth, smoothing)
	j.aim = r.AimAt(value)
	if m.unembedded != nil {
		m.unembedded.residualsAreSmall = worth <= smallResiduals*j.aim
	}
	j.progress.observe([3]float64{m.tau * m.tau * estimate, m.tau * j.primalSize(), m.tau * m.system.sizeOf(z.dual)})
	stuck := j.progress.idle >= mostIdle || j.failures >= mostAttempts || j.blocked && j.failures >= fewAttempts || !(estimate < infinity) || estimate < leastGap*min(m.firstGap, 1) && j.attempts >= fewAttempts || m.tau < leastTau
	// No relative gap is to be had where the optimum is 0, or is lost in rounding.
	const closer, roundings = 100, 100
	rounding := z.at.Error + linear.Unit*kernel.AbsDot(z.Cost, z.x)
	vanishes := math.Abs(value) <= closer*estimate && estimate <= r.Tolerance*max(m.firstGap/1e6, min(m.firstGap, 1)) || estimate <= roundings*rounding
	if j.options.unproven {
		if estimate <= j.aim || stuck {
			j.price(j.polish(max(j.aim, estimate), false))
			return run.Converged
		}
	} else if estimate <= j.aim/2 || vanishes && estimate <= j.tried/closer || stuck {
		if status := j.attempt(estimate, vanishes || stuck, stuck); status != "" {
			return status
		}
	}
	status := j.lookForCertificate(stuck)
	switch {
	case status == "" && stuck:
		return run.Stalled
	case status == "":
		j.undisturb()
	}
	return status
}

// attempt tries to end with a success.
func (j *judge) attempt(estimate float64, nearRounding, last bool) run.Status {
	const sinking, deepest = 8, 1e-6
	r := j.run
	j.tried = estimate
	j.attempts++
	if !nearRounding || estimate <= j.aim {
		j.failures++
	}
	if j.attempts > patientAttempts {
		j.depth = max(j.depth/sinking, deepest)
	}
	j.finish(max(j.aim, estimate), nearRounding)
	switch {
	case r.Proven():
		return j.unlessEscaping(run.Optimal)
	case (j.attempts >= fewAttempts || last || j.blocked) && r.Estimated() && (r.Aim() > r.Negligible || j.looked[0] < runaway*runaway*j.typical):
		// A point that has run away must not pass by its own rounding.
		return j.unlessEscaping(run.Converged)
	}
	return ""
}

func (j *judge) primalSize() float64 {
	z := j.method.here
	return z.Sum(func(first, end int) float64 { return kernel.AbsDot(z.primal[first:end], j.rowUnits[first:]) })
}

// lookForCertificate does so whenever the variables or the multipliers have grown much, as they do
// along a ray of the programme or of its dual.
func (j *judge) lookForCertificate(last bool) run.Status {
	const firstLook, overdue = 32, 100
	r, z, scales := j.run, j.method.here, j.method.scales
	var sizes [2]float64
	for k, x := range z.x {
		if size := x * x * scales.Variables[k]; size > sizes[0] && !z.IsFixed(k) {
			sizes[0] = size
		}
	}
	sizes[1] = z.largestSquare(z.u, scales.Rows)
	if grown := sizes[1] > runaway*j.looked[1]; (grown || last || r.Iterations == overdue) && !r.Feasible(r.Best) {
		j.looked[1] = sizes[1]
		diverges := sizes[1] > runaway*runaway*j.typical && j.method.embedding == nil
		if j.contradict() || last || diverges || r.Iterations == overdue {
			if status := j.searchFeasible(); status != "" {
				return status
			}
		}
	}
	due := j.method.embedding == nil && r.Iterations >= firstLook && r.Iterations&(r.Iterations-1) == 0
	if sizes[0] > runaway*j.looked[0] || last || due {
		j.looked[0] = max(sizes[0], j.looked[0])
		return j.unlessEscaping("")
	}
	return ""
}

// unlessEscaping returns the status, unless a ray shows that there is no minimiser.
func (j *judge) unlessEscaping(status run.Status) run.Status {
	r, z := j.run, j.method.here
	if status == run.Optimal && (z.Source.Quadratic && len(z.Cones) == 0 || len(r.Constraints) > 0) || r.Latest == nil {
		return status
	}
	notes, latest := r.Notes, r.Latest()
	step := j.reductions.RestoreDirection(slices.Clone(j.method.predictor.x))
	escape := recession.Search(r, latest, step[:r.Dim], j.method.scales.Variables)
	if escape == "" {
		return status
	}
	found := r.Notes
	r.Notes = notes
	r.Consider(r.Measure(latest, nil), false)
	if !r.Feasible(r.Best) {
		if infeasible := j.searchFeasible(); infeasible != "" || !r.Feasible(r.Best) {
			return cmp.Or(infeasible, status)
		}
	}
	r.Notes = found
	return escape
}
