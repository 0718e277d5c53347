// Package auto is the method Auto. It chooses among its engines by the structure of a problem,
// and turns to a dearer one if the first ends without a proof.
package auto

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/dual"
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
func Choose(r *run.Run, x []float64) (Engine, *model.Point) {
	// Beyond this many variables, finding the active set face by face is slower than the interior
	// method, if a factor is cheap.
	const mostOnFaces = 1000
	if r.Grouped != nil && isSmooth(r.Grouped) {
		r.Restate(r.Grouped)
		return Groupwise, Start(r, x, groupwise.Need)
	}
	if !isSmooth(r.Model) {
		return Interior, Start(r, x, model.Need{Gradient: true})
	}
	start := Start(r, x, newton.Need(r.Model))
	if _, coupling := start.Hessian.Separate(); r.Penalty != nil && r.Dim > mostOnFaces && len(coupling.Terms) > 0 && system.HasShortRows(start.Hessian) {
		return Interior, start
	}
	return Newton, start
}

// isSmooth reports whether all kinks and limits are in the penalty.
func isSmooth(m *model.Model) bool {
	if m.Program == nil {
		return true
	}
	p := m.Program()
	return len(p.Rows) == 0 && p.Smoothed == 0 && !p.Limited
}

// Solve minimises from x, which may be nil.
func Solve(r *run.Run, x []float64) run.Status {
	whole := r.Model
	engine, start := Choose(r, x)
	var status run.Status
	if engine == Groupwise {
		if status = groupwise.Solve(r, start); status != run.Stalled {
			return status
		}
		r.Restate(whole)
		r.Iterations++
	}
	if engine == Newton {
		status = newton.Solve(r, start)
	} else if status = shortcut(r); status == "" {
		status = interior.Solve(r, r.Origin.X, system.Factored)
	}
	// The interior method's multipliers have room where Newton's lie on an edge, and QR sees the
	// directions in which columns nearly cancel.
	if unproven := status == run.Converged || status == run.Stalled; unproven && (engine != Newton || r.Penalty != nil) && system.AffordsQR(r.Program().Dim, true) {
		r.Iterations++
		status = better(r, status, func() run.Status { return interior.Solve(r, r.Origin.X, system.Precise) })
	}
	if status == run.Converged {
		r.NoteObstacle()
	}
	return status
}

// shortcut tries the cheaper ways that suit many kinks, and returns "" if they do not finish.
func shortcut(r *run.Run) run.Status {
	// A factor is dear beyond this many rows and variables. Coordinate ascent then may read the data
	// many times; otherwise it only finds a start for screening.
	const dearFactor, manyPasses, fewPasses, bandPerVariable = 1000, 20000, 25, 30
	rows := 0
	for _, family := range r.Program().Rows {
		rows += family.N
	}
	screen, wide := newScreen(r), min(rows, r.Dim) > dearFactor
	if screen != nil && screen.gainsFromSample() {
		return screen.fromSample()
	}
	if screen == nil && !wide {
		return ""
	}
	ascent := dual.New(r)
	switch {
	case ascent == nil || ascent.HasShortRows():
		return ""
	case wide:
		return ascent.Solve(manyPasses)
	}
	if status := ascent.Solve(fewPasses); status != "" {
		return status
	}
	return screen.solve(slices.Clone(r.Best.X), bandPerVariable*r.Dim)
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
