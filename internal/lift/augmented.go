package lift

import (
	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// envelope is the largest v·s − v²/2 over lo ≤ v ≤ hi: Huber's function, with slopes from lo to hi.
var envelope = &atom.Curve{
	Formula: func(s atom.Dual, p []float64) atom.Dual {
		lo, hi := p[0], p[1]
		if lo < s.Value && s.Value < hi {
			return s.Chain(s.Value*s.Value/2, s.Value, 1)
		}
		slope := min(max(s.Value, lo), hi)
		return s.Chain(slope*(s.Value-slope/2), slope, 0)
	},
}

// augmented returns the Program's Augmented. It adds no node to the lifter's graph, so that solves may share it.
func (l *lifter) augmented(objective *ir.Node) func(multipliers, stiffness [][]float64) func() model.Evaluator {
	return func(multipliers, stiffness [][]float64) func() model.Evaluator {
		g, terms := l.graph, []ir.Term{plus(objective)}
		for k, t := range l.nodes {
			rows, rho := l.program.Rows[k], linear.Of(stiffness[k])
			overRho := func(v linear.Vec) linear.Vec {
				return entrywise(v, rho, func(value, rho float64) float64 { return value / rho })
			}
			shifted := g.combine(t.Extent, overRho(linear.Of(multipliers[k])), plus(t))
			rounded := g.curve(envelope, shifted, ir.Treatment{}, overRho(rows.Lo), overRho(rows.Hi))
			terms = append(terms, g.sum(rho, rounded))
		}
		return opener(l.model, g.combine(linear.Single, linear.Vec{}, terms...), l.program.Dim)
	}
}
