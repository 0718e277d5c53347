package auto

import (
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/dual"
	"github.com/local-curvature/lcdc/solver/internal/multipliers"
	"github.com/local-curvature/lcdc/solver/internal/newton"
	"github.com/local-curvature/lcdc/solver/internal/run"
)

// RouteFor returns the route that a solve would try, given what Choose returned.
func RouteFor(r *run.Run, engine Engine, start *model.Point) run.Route {
	switch {
	case engine == Interior:
		route, _ := routeForRows(r)
		return route
	case engine == Newton && newton.StartsByAscent(r, start):
		return run.SquaredHingeAscent
	}
	return run.Direct
}

// solveByRoute returns "" if no route suits the rows, or the one that does cannot finish.
func solveByRoute(r *run.Run) run.Status {
	route, solve := routeForRows(r)
	if route == run.Direct {
		return ""
	}
	status := solve()
	if status != "" {
		r.Route = route
	}
	return status
}

// A factor is expensive beyond this many rows and variables.
const largestFactor = 1000

// routeForRows chooses among the routes that spare the interior method a large factor.
func routeForRows(r *run.Run) (route run.Route, solve func() run.Status) {
	if !run.IsFinite(r.Origin.Value) {
		return run.Direct, nil
	}
	if len(r.Constraints) == 0 {
		if route, solve = routeForKinks(r); route != run.Direct {
			return route, solve
		}
	}
	switch method := multipliers.New(r, largestFactor); {
	case method == nil:
		return run.Direct, nil
	case method.HasKinks():
		return run.Sifting, method.Sift
	default:
		return run.MethodOfMultipliers, method.Solve
	}
}

// routeForKinks chooses among the routes that suit many kinks without constraints.
func routeForKinks(r *run.Run) (route run.Route, solve func() run.Status) {
	rows := 0
	for _, family := range r.Program().Rows {
		rows += family.N
	}
	switch screen := newScreen(r); {
	case screen != nil && screen.canRound() && r.Dim <= largestFactor:
		return run.RoundedKinks, screen.fromRounded
	case screen != nil && screen.gainsFromSample():
		return run.SampleScreening, screen.fromSample
	case min(rows, r.Dim) <= largestFactor:
		return run.Direct, nil
	}
	ascent := dual.New(r)
	if ascent == nil || ascent.HasShortRows() {
		return run.Direct, nil
	}
	return run.CoordinateAscent, ascent.Solve
}
