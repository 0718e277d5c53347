package model

import (
	"context"

	"github.com/local-curvature/lcdc/internal/exact"
	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/linear"
)

// Rays is an Evaluator that can follow a direction without end.
type Rays interface {
	// Far evaluates at x + length·direction. An affine argument whose change is below
	// tolerance times the magnitudes of its terms is held still. A tolerance of 0 asks for a
	// quick look, which holds still at least as much as any tolerance up to 1e-6.
	Far(ctx context.Context, x, direction []float64, length, tolerance float64) (FarValue, error)
	// Still returns the sum of the squared relative changes of the affine arguments that the
	// direction changes by less than share.
	Still(direction []float64, share float64) form.Form
	// Arguments returns the affine parts of all arguments, rows and the objective.
	Arguments() []*linear.Map
	// AddSlope adds the slope of the Lagrangian along the direction, without rounding. It reports
	// whether that slope is the same everywhere, and no row with a positive weight changes.
	AddSlope(slope *exact.Sum, direction []float64, multipliers, weights [][]float64) bool
}

// FarValue is f far along a ray.
type FarValue struct {
	Value, Error float64
	// Strict says that f is strictly convex along the ray and along all parallel ones.
	Strict bool
	// Rows is valid until the next call.
	Rows []RowValues
}
