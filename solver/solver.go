package solver

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/auto"
	"github.com/local-curvature/lcdc/solver/internal/run"
)

// Problem is a *dsl.Problem or a [Function]. Other modules cannot implement it.
type Problem interface {
	Model() (*model.Model, error)
}

// Method names an algorithm. With g = ∇f(x), Δ = f(x) − f* and G = ½gᵀC⁻¹g, each takes the
// step given beside it.
type Method string

// The methods. Auto takes every problem. LCD1 takes bounds and kinks on single variables, such as
// L1 terms, by its proximal form. The others need a smooth objective without bounds or constraints.
//
// Auto's step does not use C. C serves in the proof of every method, and in the steps of LCD1 to LCD3.
const (
	Auto   Method = "auto"   // Newton's, −(∇²f)⁻¹g, under a line search; or an interior method's
	LCD1   Method = "lcd1"   // −(C + L_C·I)⁻¹g
	LCD2   Method = "lcd2"   // the projection onto the set where the lower model is at most f*
	LCD3   Method = "lcd3"   // −(1 − √(1 − Δ/G))·C⁻¹g
	GD     Method = "gd"     // −g/L
	Polyak Method = "polyak" // −(Δ/‖g‖²)·g
)

const defaultTolerance = 1e-8

// steppers make the methods other than Auto.
var steppers = map[Method]func(Settings) Stepper{
	LCD1:   func(s Settings) Stepper { return &upperModel{curved: true, given: s.LC} },
	LCD2:   func(Settings) Stepper { return &aiming{step: lcd2Step} },
	LCD3:   func(Settings) Stepper { return &aiming{step: lcd3Step} },
	GD:     func(s Settings) Stepper { return &upperModel{given: s.LC} },
	Polyak: func(Settings) Stepper { return &aiming{step: polyakStep} },
}

// Methods lists the built-in methods.
func Methods() []Method { return []Method{Auto, LCD1, LCD2, LCD3, GD, Polyak} }

// Settings control a solve. The zero value is the default.
type Settings struct {
	Method Method // default Auto
	// Stepper, if set, is a method of your own. Method is then its name, by default "custom".
	Stepper Stepper
	// Tolerance is the gap to reach, relative to the objective without its constant terms.
	// The default is 1e-8.
	Tolerance float64
	// MaxIterations defaults to 10000. If it is negative, only the start is assessed.
	MaxIterations int
	// Start defaults to 0. It is moved inside the bounds, and inside the domain.
	Start []float64
	// Path, if set, joins this solve to the others that were given it. Its last solution then
	// takes the place of Start.
	Path *Path
	// FStar is the optimal objective, which LCD2, LCD3 and Polyak aim at. If it is nil, they
	// aim at a level that adapts.
	FStar *float64
	// LC is the constant of LCD1 or GD, used as given. If it is nil, the derived one is used,
	// or where there is none, backtracking.
	LC *float64
	// Progress, if set, is called for each iterate, the start being number 0.
	Progress func(Iterate)
	// MemoryBudget, if not 0, is the bytes that the solve may take beside the problem. It replaces
	// the limits of the process. A solve that needs more gives [ErrMemory].
	MemoryBudget int64
}

// Iterate describes one point on the way.
type Iterate struct {
	Iteration int
	// X is the point. Like Best, it is valid only during the call, and must not be changed.
	X         []float64
	Objective float64
	// GradientNorm is the length of the subgradient nearest to 0, or of the gradient of the
	// Lagrangian where Auto keeps multipliers.
	GradientNorm float64
	// Gap is a proven bound on the distance of Objective from the optimum, or +Inf.
	Gap float64
	// Passes counts the evaluations that have read the data, and Elapsed the time, so far.
	// Batches count by their share of the rows.
	Passes  int
	Elapsed time.Duration
	// Best is the best point so far and BestObjective its value.
	Best          []float64
	BestObjective float64
}

// Solve minimises, or maximises, a problem. How the solve went is the result's Status; a
// deadline or a cancellation of ctx is one too. An error means bad settings, a problem that
// the method cannot take, or a failure of a plugin or of the caller's own code. If that
// happens on the way, the best point so far is returned with it. A problem that cannot fit in
// memory gives an error and no result, however late that shows.
func Solve(ctx context.Context, problem Problem, settings Settings) (result *Result, err error) {
	defer diagnose.Catch(&err)
	m, err := modelOf(problem)
	if err != nil {
		return nil, err
	}
	settings.Start = settings.Path.start(settings.Start, m.Dim)
	if err := settings.complete(m); err != nil {
		return nil, err
	}
	if err := settings.admit(m); err != nil {
		return nil, err
	}
	result, err = withinMemory(ctx, m, settings, func() (*Result, error) {
		return newSolve(ctx, m, settings).execute(func(s solve) run.Status { return s.dispatch(rowsOf(problem)) })
	})
	settings.Path.extend(result)
	return result, err
}

// dispatch runs the method of the settings, on data with so many rows.
func (s solve) dispatch(rows int) run.Status {
	switch {
	case s.settings.Stepper != nil:
		return s.descend(s.settings.Stepper, rows)
	case s.settings.Method == Auto:
		return auto.Continue(s.Run, s.settings.Start, s.settings.Path.newtonMemory())
	}
	return s.descend(steppers[s.settings.Method](s.settings), rows)
}

// admit refuses a method that is unknown, or cannot take the problem.
func (s *Settings) admit(m *model.Model) error {
	refuse := func(obstacle, remedy string) error {
		return fmt.Errorf("%s cannot solve this problem: %s\n%s", s.Method, obstacle, remedy)
	}
	switch builtIn := slices.Contains(Methods(), s.Method); {
	case s.Stepper != nil && builtIn:
		return fmt.Errorf("%s is a built-in method, so a Stepper needs another name", s.Method)
	case s.Stepper == nil && !builtIn:
		return fmt.Errorf("unknown method %q; the methods are %v", s.Method, Methods())
	case s.Method == Auto:
		return nil
	case len(m.Constraints) > 0:
		return refuse(m.Obstacle, "Only the method auto takes constraints other than bounds")
	case s.Stepper != nil:
		return nil
	case m.Kink != "":
		return refuse(m.Kink, "The paper's methods need a smooth objective, though lcd1 takes kinks on single variables. Use the method auto")
	case s.Method != LCD1 && m.Obstacle != "":
		return refuse(m.Obstacle, "It needs a smooth objective without bounds. Use the method auto or lcd1")
	}
	return nil
}

func modelOf(problem Problem) (*model.Model, error) {
	if problem == nil {
		return nil, errors.New("the problem is nil")
	}
	return problem.Model()
}

func (s *Settings) name() Method {
	if s.Stepper != nil {
		return cmp.Or(s.Method, "custom")
	}
	return cmp.Or(s.Method, Auto)
}

func (s *Settings) limits() run.Limits {
	return run.Limits{Tolerance: cmp.Or(s.Tolerance, defaultTolerance), MaxIterations: cmp.Or(s.MaxIterations, 10000)}
}

func (s *Settings) complete(m *model.Model) error {
	s.Method, s.Tolerance, s.MaxIterations = s.name(), s.limits().Tolerance, s.limits().MaxIterations
	switch {
	case !(s.Tolerance > 0 && s.Tolerance < 1):
		return fmt.Errorf("the tolerance must lie between 0 and 1, not %g", s.Tolerance)
	case s.Start != nil && len(s.Start) != m.Dim:
		return fmt.Errorf("the start has %d entries, but the variables have %d", len(s.Start), m.Dim)
	case !kernel.AllFinite(s.Start):
		return errors.New("the start has an entry that is not finite")
	case s.FStar != nil && !run.IsFinite(*s.FStar):
		return fmt.Errorf("f* must be finite, not %g", *s.FStar)
	case s.LC != nil && (!(*s.LC >= 0) || math.IsInf(*s.LC, 1) || *s.LC == 0 && s.Method == GD):
		return fmt.Errorf("the constant of %s must be a positive number, not %g", s.Method, *s.LC)
	}
	return nil
}
