package auto

import (
	"slices"

	"github.com/local-curvature/lcdc/solver/internal/dual"
	"github.com/local-curvature/lcdc/solver/internal/run"
)

// shortcut tries the cheaper ways that suit many kinks, and returns "" if they do not finish.
func shortcut(r *run.Run) run.Status {
	// A factor is dear beyond this many rows and variables. Coordinate ascent then may read the data
	// many times; otherwise it only finds a start for screening.
	const dearFactor, manyPasses, fewPasses, bandPerVariable = 1000, 20000, 60, 10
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
