package auto

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/interior"
	"github.com/local-curvature/lcdc/solver/internal/run"
)

func isUnproven(status run.Status) bool { return status == run.Converged || status == run.Stalled }

// fewTerms is the number of terms, or of variables under a log det, up to which cones for all of them are cheap.
const fewTerms = 200

// Liftings returns those to try, in order. Cones need no start inside the domain, and take functions of
// any steepness. A function that stays in the objective is cheaper, if it has many entries,
// and a log det also if it has many variables.
func Liftings(m *model.Model) []model.Lifting {
	if len(m.Constraints) > 0 && m.Original().Terms <= fewTerms && (!m.Definite || m.Dim <= fewTerms) {
		return []model.Lifting{model.AllConic, model.Conic, model.KinksOnly}
	}
	return []model.Lifting{model.Conic, model.AllConic, model.KinksOnly}
}

// solveLifted runs the interior method on one lifting after another, until there is a proof.
func solveLifted(r *run.Run) (status run.Status) {
	var tried []int
	for _, lifting := range Liftings(r.Model) {
		program := r.Lift(lifting)
		if slices.Contains(tried, program.Dim) || !program.Quadratic && !enterDomain(r) {
			continue
		}
		tried = append(tried, program.Dim)
		options := interior.Options{Program: program, Lifting: lifting, Start: r.Origin.X}
		if status == "" {
			status = interior.Solve(r, options)
		} else {
			status = retry(r, status, options)
		}
		if !isUnproven(status) {
			break
		}
	}
	if status == run.Infeasible && r.LeastViolation > 0 {
		return status
	}
	if status == "" || len(r.Constraints) == 0 && r.Best.Value == math.Inf(1) && !enterDomain(r) {
		diagnose.Raise(errOutside)
	}
	return status
}

// retry runs the interior method once more. Unless that finds a proof, a certificate, a clearly better
// point or a first success, the earlier verdict stands with its point.
func retry(r *run.Run, first run.Status, options interior.Options) run.Status {
	best, prices, negligible := r.Best, r.Prices, r.Negligible
	best.X = slices.Clone(best.X)
	r.Iterations++
	second := interior.Solve(r, options)
	better := r.Feasible(r.Best) && r.Best.Value+r.Best.Error < best.Value-best.Error-r.Aim()
	if !isUnproven(second) && second != run.IterationLimit || better || first == run.Stalled {
		return second
	}
	r.Best, r.Prices, r.Negligible = best, prices, negligible
	return first
}
