package solver

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

// prox returns the y that minimises gᵀd + ½dᵀ(C + shift·I)d + h(y), where d = y − x.
func (c *curvatureMatrix) prox(shift float64, x, g []float64, h *model.Penalty) []float64 {
	const mostRounds = 100
	y := slices.Clone(x)
	if c.diagonal != nil {
		for j := range y {
			y[j] = h.Hinges[j].Minimize(x[j], g[j], max(c.diagonal[j]+shift, system.Tiny))
		}
		return y
	}
	// The search starts within the bounds, where the slope is g + (C + shift·I)(y − x).
	h.Clip(y)
	metric, slope := c.metric(shift), make([]float64, len(x))
	metric.Mul(slope, moved(y, -1, x))
	s := system.Subproblem{Metric: metric, Hinges: h.Hinges, Z: y, Slope: moved(g, 1, slope), Interrupt: c.all.Watch.Check}
	s.Solve(mostRounds, 0)
	return s.Z
}

// metric returns C + shift·I for a C that is not diagonal.
func (c *curvatureMatrix) metric(shift float64) system.Metric {
	if c.entries != nil {
		return c.dense(shift)
	}
	if c.columns == nil {
		c.columns = system.NewIterativeByColumns(c.Form, c.all, func(int) float64 { return 0 })
		c.columns.Tolerance = residualTolerance
	}
	c.columns.Shift = max(shift, system.Tiny)
	return c.columns
}
