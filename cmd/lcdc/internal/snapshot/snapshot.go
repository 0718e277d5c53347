// Package snapshot writes out the objective, gradient and curvature of a problem at one point.
package snapshot

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver"
)

// MaxDim is the most unknowns whose curvature is written as a dense matrix.
const MaxDim = 2000

// Snapshot speaks of the user's objective. For `maximize`, Curvature is that of its negative.
type Snapshot struct {
	Objective float64 `json:"objective"`
	// Gradient is a subgradient at a kink.
	Gradient  []float64   `json:"gradient"`
	Curvature [][]float64 `json:"curvature"`
}

// At evaluates a problem at x, whatever its bounds.
func At(ctx context.Context, problem solver.Problem, x []float64) (_ *Snapshot, err error) {
	defer diagnose.Catch(&err)
	m, err := problem.Model()
	if err != nil {
		return nil, err
	}
	if m.Dim > MaxDim {
		return nil, fmt.Errorf("the curvature would be a dense %d × %[1]d matrix, and the limit is %d × %[2]d\n"+
			"Leave out --at for the derivation, or use lcdc eval for the objective", m.Dim, MaxDim)
	}
	p := model.NewPoint(m.Dim)
	copy(p.X, x)
	if err := m.Open().Evaluate(ctx, p, model.Need{Gradient: true, Curvature: true}); err != nil {
		return nil, err
	}
	if !finite(p.Value) {
		return nil, errors.New("the objective is not finite at this point\nGive a point inside its domain")
	}
	return of(m, p)
}

func of(m *model.Model, p *model.Point) (*Snapshot, error) {
	m.Penalty.Include(p)
	for j := range p.Gradient {
		p.Gradient[j] = m.Sign*p.Gradient[j] + 0 // no −0
	}
	objective, curvature := m.Objective(p.Value), p.Curvature.Dense(form.All(m.Dim))
	if !finite(objective) || !finite(p.Gradient...) || !finite(curvature...) {
		return nil, errors.New("the gradient or the curvature is not finite at this point\nGive a point further inside the domain")
	}
	return &Snapshot{objective, p.Gradient, slices.Collect(slices.Chunk(curvature, m.Dim))}, nil
}

func finite(values ...float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
}
