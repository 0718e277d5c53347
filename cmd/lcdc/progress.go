package main

import (
	"path/filepath"

	"github.com/local-curvature/lcdc/solver"
)

func (a *app) showLoading(path string, done, total int64) {
	name := filepath.Base(displayName(path))
	if total > 0 {
		a.status.Show("loading %s: %d%% of %.0f MB", name, 100*min(done, total)/total, float64(total)/1e6)
	} else {
		a.status.Show("loading %s: %.0f MB", name, float64(done)/1e6)
	}
}

// showIterate shows the state of a solve, after a label that may be empty.
func (a *app) showIterate(label string, it solver.Iterate) {
	if a.status != nil {
		a.status.Show("%siteration %d  objective %.10g  gap %s  %.1f s", label, it.Iteration, it.Objective, gapText(it.Gap), it.Elapsed.Seconds())
	}
}
