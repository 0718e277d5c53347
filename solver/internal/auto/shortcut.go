package auto

import (
	"github.com/local-curvature/lcdc/solver/internal/dual"
	"github.com/local-curvature/lcdc/solver/internal/run"
)

// shortcut tries the cheaper ways that suit many kinks, and returns "" if they do not finish.
func shortcut(r *run.Run) run.Status {
	// A factor is dear beyond this many rows and variables.
	const dearFactor = 1000
	if len(r.Constraints) > 0 || !run.IsFinite(r.Origin.Value) {
		return ""
	}
	rows := 0
	for _, family := range r.Program().Rows {
		rows += family.N
	}
	switch screen := newScreen(r); {
	case screen != nil && screen.canRound() && r.Dim <= dearFactor:
		return screen.fromRounded()
	case screen != nil && screen.gainsFromSample():
		return screen.fromSample()
	case min(rows, r.Dim) <= dearFactor:
		return ""
	}
	ascent := dual.New(r)
	if ascent == nil || ascent.HasShortRows() {
		return ""
	}
	return ascent.Solve()
}
