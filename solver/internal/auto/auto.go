// Package auto is the method Auto. It chooses among its engines by the structure of a problem,
// and turns to a dearer one if the first ends without a proof.
package auto

import (
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/groupwise"
	"github.com/local-curvature/lcdc/solver/internal/interior"
	"github.com/local-curvature/lcdc/solver/internal/newton"
	"github.com/local-curvature/lcdc/solver/internal/run"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

// Engine is a way to solve.
type Engine int

// The engines.
const (
	// Newton takes a smooth f with kinks and bounds on single variables.
	Newton Engine = iota
	// Interior takes every problem.
	Interior
	// Groupwise takes what Newton does, with 2-norms of disjoint groups of variables besides.
	Groupwise
)

// Choose returns the engine to begin with, and the start, which is evaluated for it. For
// Groupwise it restates the run.
func Choose(r *run.Run, x []float64, memory *newton.Memory) (Engine, *model.Point) {
	// Beyond this many variables, finding the active set face by face is slower than the interior
	// method, if a factor is cheap.
	const mostOnFaces = 1000
	if grouped := r.Grouped(); grouped != nil && isSmooth(grouped) {
		r.Restate(grouped)
		return Groupwise, Start(r, x, groupwise.Need)
	}
	if !isSmooth(r.Model) {
		return Interior, begin(r, x)
	}
	start := Start(r, x, memory.Need(r.Model))
	if _, coupling := start.Hessian.Separate(); r.Penalty != nil && r.Dim > mostOnFaces && len(coupling.Terms) > 0 && system.HasShortRows(start.Hessian) {
		return Interior, start
	}
	return Newton, nearLogDet(r, start, memory.Need(r.Model))
}

// isSmooth reports whether all kinks and limits are in the penalty.
func isSmooth(m *model.Model) bool {
	if m.Program == nil {
		return true
	}
	if len(m.Constraints) > 0 {
		return false
	}
	p := m.Program()
	return len(p.Rows) == 0 && p.Smoothed == 0 && !p.Limited
}

// Solve minimises from x, which may be nil.
func Solve(r *run.Run, x []float64) run.Status { return Continue(r, x, nil) }

// Continue is Solve with the memory of a path.
func Continue(r *run.Run, x []float64, memory *newton.Memory) run.Status {
	whole := r.Model
	engine, start := Choose(r, memory.Predict(r, x), memory)
	var status run.Status
	if engine == Groupwise {
		if status = groupwise.Solve(r, start); status != run.Stalled {
			return status
		}
		r.Restate(whole)
		r.Iterations++
	}
	if engine == Newton {
		status = newton.Solve(r, start, memory)
	} else if status = solveByRoute(r); status == "" {
		status = solveLifted(r)
	}
	// The interior method's multipliers have dual slack where Newton's lie on an edge, and QR sees the
	// directions in which columns nearly cancel.
	if isUnproven(status) && (engine != Newton || r.Penalty != nil) && len(r.Constraints) == 0 && system.AffordsQR(r.Program().Dim, true) && enterDomain(r) {
		status = retry(r, status, interior.Options{Program: r.Program(), Start: r.Origin.X, Precise: true})
	}
	// The homogeneous embedding finds the rays along which a matrix grows.
	if status == run.Stalled && engine == Newton && r.Definite && r.Dim <= fewTerms {
		status = retry(r, status, interior.Options{Program: r.Lift(model.AllConic), Lifting: model.AllConic, Start: r.Origin.X})
	}
	if status == run.Stalled && r.Definite && r.Ray == nil {
		r.Note("a matrix that must be definite may have become singular, or the variables may be free to grow along some direction, " +
			"as in the inverse of a singular covariance; a penalty or a bound would keep them in range")
	}
	if status == run.Converged {
		r.NoteObstacle()
	}
	return status
}
