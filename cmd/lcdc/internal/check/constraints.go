package check

import (
	"context"
	"slices"

	"github.com/local-curvature/lcdc/internal/model"
)

// lagrangian evaluates f plus the sum of the constraints, which is convex if they are.
type lagrangian struct {
	model.Evaluator
	multipliers [][]float64
}

// newLagrangian returns nil without constraints.
func newLagrangian(m *model.Model) *lagrangian {
	if len(m.Constraints) == 0 {
		return nil
	}
	program := m.Original()
	l := &lagrangian{Evaluator: program.Open()}
	for _, rows := range program.Rows {
		u := 0.0
		if rows.Role == model.Constraint {
			u = 1
		}
		l.multipliers = append(l.multipliers, slices.Repeat([]float64{u}, rows.N))
	}
	return l
}

func (l *lagrangian) Evaluate(ctx context.Context, p *model.Point, need model.Need) error {
	need.Multipliers = l.multipliers
	return l.Evaluator.Evaluate(ctx, p, need)
}
