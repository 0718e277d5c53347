package sweep

import "github.com/local-curvature/lcdc/solver"

// WarmStarts starts the solve of each point from a neighbour's solution. Each run of the last
// parameter is a solver.Path, which begins where the run before it began.
type WarmStarts struct {
	settings  solver.Settings
	runLength int
}

// NewWarmStarts takes the settings of the first solve.
func NewWarmStarts(g Grid, settings solver.Settings) *WarmStarts {
	return &WarmStarts{settings, g[max(len(g)-1, 0):].Len()}
}

// Settings returns those for point k. Call it for the points in their order.
func (w *WarmStarts) Settings(k int) solver.Settings {
	if k%w.runLength == 0 {
		w.settings.Path = new(solver.Path)
	}
	return w.settings
}

// Record takes the outcome at point k.
func (w *WarmStarts) Record(k int, status solver.Status, x []float64) {
	if k%w.runLength == 0 && IsGoodStart(status) {
		w.settings.Start = x
	}
}

// IsGoodStart is false for a point that may have run away.
func IsGoodStart(status solver.Status) bool {
	return status.Solved() || status == solver.IterationLimit
}
