package solver

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/again"
)

// Prepared solves one problem again and again, as some of its parameters or data change. It gives
// the results of dsl.Problem.With and [Solve], to within the tolerance, and each has a proof of its own.
//
// Where the names enter a quadratic programme over cones affinely, and keep their shapes, a solve after
// the first neither compiles nor analyses, and starts from the last solution. Settings.Progress
// then hears only of the result. Any other solve compiles anew, and follows a [Path].
//
// A Prepared serves one goroutine. Several may be made from one problem.
type Prepared struct {
	family   model.Family
	settings Settings
	// hasTemplate is false if no values would give one that serves.
	hasTemplate bool
	// workspace, which may be nil, is that of the template.
	template  *model.Template
	workspace *again.Solver
	// misses counts the solves in a row that only compiling could prove, and pause those for which
	// the workspace rests after that.
	misses, pause int
	result        Result
	variables     map[string][]float64
}

// Prepare takes the names that will change: any param or data of the problem, or one of
// dsl.Options.Values. Each keeps its value until it is Set.
func Prepare(problem Problem, settings Settings, names ...string) (prepared *Prepared, err error) {
	defer diagnose.Catch(&err)
	m, err := modelOf(problem)
	if err != nil {
		return nil, err
	}
	if m.Vary == nil {
		return nil, errors.New("only a compiled problem can be prepared")
	}
	checked := settings
	if err := checked.complete(m); err != nil {
		return nil, err
	}
	if err := checked.admit(m); err != nil {
		return nil, err
	}
	if settings.Path == nil {
		settings.Path = new(Path)
	}
	family, err := m.Vary(names)
	if err != nil {
		return nil, err
	}
	prepared = &Prepared{family: family, settings: settings}
	prepared.hasTemplate = len(names) > 0 && checked.Method == Auto && checked.MaxIterations > 0 && checked.MemoryBudget == 0 && again.Suits(m)
	if prepared.hasTemplate {
		_, _ = prepared.follow() // a solve without the workspace meets any error again
	}
	return prepared, nil
}

// Set gives a name a new value, of any type that dsl.Options.Values takes. A slice or vector is
// copied. A matrix must not change until the name is set again. A value that does not fit the rest
// of the problem is an error of Solve.
func (p *Prepared) Set(name string, value any) error {
	if p == nil || p.family == nil {
		return errUnprepared
	}
	return p.family.Set(name, value)
}

// Problem returns the *dsl.Problem with the present values, for its notes or to evaluate an expression.
// It compiles, unless that has been done for these values.
func (p *Prepared) Problem() (Problem, error) {
	if p == nil || p.family == nil {
		return nil, errUnprepared
	}
	return p.family.Compile()
}

var errUnprepared = errors.New("this Prepared does not come from a successful Prepare")

// Solve solves for the present values. The result is valid until the next call, and must not be changed.
func (p *Prepared) Solve(ctx context.Context) (result *Result, err error) {
	const longestPause = 8
	if p == nil || p.family == nil {
		return nil, errUnprepared
	}
	defer diagnose.Catch(&err)
	started := time.Now()
	tries := p.hasTemplate && p.pause == 0
	p.pause = max(p.pause-1, 0)
	if tries && p.solveTemplate(ctx) == nil && p.result.Status == Optimal {
		p.misses = 0
		p.report(time.Since(started))
		return &p.result, nil
	}
	problem, err := p.family.Compile()
	if err != nil {
		return nil, err
	}
	result, err = Solve(ctx, problem, p.settings)
	if tries && err == nil && result.Status.Solved() {
		p.pause = 1<<min(p.misses, longestPause) - 1
		p.misses++
	}
	return result, err
}

// solveTemplate fills the result, if the template leads to a proof. Its errors only end the attempt.
func (p *Prepared) solveTemplate(ctx context.Context) (err error) {
	defer diagnose.Catch(&err)
	p.result.Status = ""
	if ready, err := p.follow(); !ready {
		return err
	}
	if solution := p.workspace.Solve(ctx); solution != nil {
		p.describe(solution)
	}
	return nil
}

// follow makes a workspace if the template is new, and reports whether there is one for the present values.
func (p *Prepared) follow() (ready bool, err error) {
	defer diagnose.Catch(&err)
	t := p.family.Template()
	if t != nil && t != p.template {
		p.template, p.workspace, p.variables = t, nil, map[string][]float64{}
		p.workspace = again.New(t, p.settings.limits())
	}
	return t != nil && p.workspace != nil, nil
}

func (p *Prepared) report(elapsed time.Duration) {
	if r := &p.result; p.settings.Progress != nil {
		p.settings.Progress(Iterate{Iteration: r.Iterations, X: r.X, Objective: r.Objective, Gap: r.Gap, Elapsed: elapsed, Best: r.X, BestObjective: r.Objective})
	}
}

func (p *Prepared) describe(s *again.Solution) {
	for _, v := range p.template.Variables {
		p.variables[v.Name] = v.Values(s.X)
	}
	p.result = Result{
		Status: Status(s.Status), Method: Auto, X: s.X, Objective: s.Objective, Variables: p.variables,
		Gap: s.Gap + 2*linear.Unit*math.Abs(s.Objective), TwoSided: s.TwoSided, Violation: s.Violation,
		Duals: s.Duals, NotUnique: s.NotUnique, Assumes: p.template.Example.Assumes, Iterations: s.Iterations,
	}
}
