// Package auto is the method Auto. It chooses among its engines by the structure of a problem,
// and turns to a dearer one if the first ends without a proof.
package auto

import (
	"github.com/local-curvature/lcdc/internal/model"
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
)

// Choose returns the engine to begin with, and the start, which is evaluated for Newton.
func Choose(r *run.Run, x []float64) (Engine, *model.Point) {
	// Beyond this many variables, finding the active set face by face is slower than the interior
	// method, if a factor is cheap.
	const mostOnFaces = 1000
	if r.Program != nil {
		if p := r.Program(); len(p.Rows) > 0 || p.Smoothed > 0 || p.Limited {
			return Interior, Start(r, x, model.Need{Gradient: true})
		}
	}
	start := Start(r, x, newton.Need(r.Model))
	if _, coupling := start.Hessian.Separate(); r.Penalty != nil && r.Dim > mostOnFaces && len(coupling.Terms) > 0 && system.HasShortRows(start.Hessian) {
		return Interior, start
	}
	return Newton, start
}

// Solve minimises from x, which may be nil.
func Solve(r *run.Run, x []float64) run.Status {
	engine, start := Choose(r, x)
	var status run.Status
	if engine == Newton {
		status = newton.Solve(r, start)
	} else {
		status = interior.Solve(r, r.Origin.X, system.Factored)
	}
	// The interior method's multipliers have room where Newton's lie on an edge, and QR sees the
	// directions in which columns nearly cancel.
	if unproven := status == run.Converged || status == run.Stalled; unproven && (engine == Interior || r.Penalty != nil) && system.AffordsQR(r.Program().Dim, true) {
		r.Iterations++
		status = better(r, status, func() run.Status { return interior.Solve(r, r.Origin.X, system.Precise) })
	}
	if status == run.Converged {
		r.NoteObstacle()
	}
	return status
}

// better runs a second engine. If that stops short, the first verdict stands unless F has fallen.
func better(r *run.Run, first run.Status, second func() run.Status) run.Status {
	before := r.Best
	status := second()
	if (status == run.Stalled || status == run.IterationLimit) && r.Feasible(r.Best) && r.Best.Value+r.Best.Excess >= before.Value-r.Aim() {
		return first
	}
	return status
}
