package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/heap"
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/outfile"
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/sweep"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
)

func newSolveCommand(a *app) *cobra.Command {
	job := &solveJob{app: a}
	cmd := &cobra.Command{
		Use:   "solve FILE",
		Short: "Solve a problem",
		Long: `Solve finds the optimum of a problem and, where it can, proves how close it is.
Ctrl-C and --timeout stop it early, and still give the best point.`,
		Example: `  lcdc solve examples/cubic.lcd
  lcdc solve examples/logistic.lcd --set lambda=0.001 --out model.json
  lcdc solve examples/blend.mps
  lcdc solve examples/lasso.lcd --sweep lambda=1:0.001:20 --out path.csv`,
		Annotations: map[string]string{runsOnRanks: "yes"},
		RunE:        job.run,
	}
	job.flags.register(cmd)
	job.flags.registerFormats(cmd)
	return cmd
}

// solveJob is one run of the solve command.
type solveJob struct {
	*app
	flags    solveFlags
	settings solver.Settings
	// grid is nil without --sweep.
	grid    sweep.Grid
	problem *compiledProblem
	ids     carriedIDs

	out, trace *outfile.File
	report     *reportFile
	tables     []tableFile
	checkpoint checkpoint
	// iterates, without their points, are recorded if keepIterates is set.
	iterates     []solver.Iterate
	keepIterates bool
}

func (j *solveJob) run(cmd *cobra.Command, args []string) error {
	if err := j.readFlags(cmd); err != nil {
		return err
	}
	if err := j.prepare(cmd.Context(), args[0]); err != nil {
		return err
	}
	ctx, cancel := j.withTimeout(cmd.Context())
	defer cancel()
	j.saving.Store(true)
	if j.grid != nil {
		return j.solvePath(ctx)
	}
	return j.solveOnce(ctx)
}

func (j *solveJob) withTimeout(ctx context.Context) (context.Context, context.CancelFunc) {
	if j.flags.timeout > 0 {
		return context.WithTimeout(ctx, time.Duration(j.flags.timeout))
	}
	return ctx, func() {}
}

func (j *solveJob) readFlags(cmd *cobra.Command) (err error) {
	if j.flags.quiet {
		j.silence()
	}
	if j.settings, err = j.flags.settings(cmd.Flags().Changed); err != nil {
		return err
	}
	j.note(dropIgnored(&j.settings)...)
	j.grid, err = j.flags.grid(j.settings)
	return err
}

// reserveOutputs claims the files that solveOnce and solvePath write at their end.
func (j *solveJob) reserveOutputs() (err error) {
	if j.flags.tables != "" && j.rank == 0 {
		if err := outfile.MakeFolder(j.flags.tables); err != nil {
			return err
		}
	}
	if j.out, err = j.output("--out", j.flags.out); err != nil {
		return err
	}
	if j.trace, err = j.output("--trace", j.flags.trace); err != nil {
		return err
	}
	j.report, err = j.reserveReport(j.flags.report)
	j.keepIterates = j.trace != nil || j.report != nil
	return err
}

// prepare reads the inputs, the quick ones first.
func (j *solveJob) prepare(ctx context.Context, path string) error {
	if err := j.reserveOutputs(); err != nil {
		return err
	}
	start, err := j.readStart()
	if err != nil {
		return err
	}
	text, err := j.readProblem(ctx, &j.flags.problemFlags, path)
	if err != nil {
		return err
	}
	if text.translation != nil && j.grid != nil {
		return fmt.Errorf("%s has no parameters, so --sweep and --set do not apply\nLeave them out", displayName(path))
	}
	if text.loader.known, err = j.startFactors(start); err != nil {
		return err
	}
	if err := supplyFirstPoint(j.grid, text.options.Values); err != nil {
		return err
	}
	if j.problem, err = j.compile(text); err != nil {
		return err
	}
	if err := j.reserveTables(); err != nil {
		return err
	}
	j.ids = j.problem.carryIDs()
	j.settings.Start, err = j.startPoint(start)
	return err
}

func (j *solveJob) solveOnce(ctx context.Context) error {
	if _, err := j.standardErrors(ctx, nil); err != nil {
		return err
	}
	result, x, err := j.solve(ctx, j.problem.Problem, j.problem.seconds, "")
	if result == nil {
		return err
	}
	err = errors.Join(err, j.addStandardErrors(ctx, result, x))
	// The files come first: a closed pipe would end the process.
	err = errors.Join(err,
		writeByExtension(j.out, result),
		j.trace.Write(func(w io.Writer) error { return resultfile.WriteTrace(w, j.iterates) }),
		j.writeTables(&resultfile.Sweep{Results: []*resultfile.Result{result}}),
		j.reportResult(result),
	)
	if err = errors.Join(err, j.show(j.flags.json, result, func() string { return resultText(result) })); err != nil {
		return err
	}
	return statusError(result.Status)
}

// solve returns a result and its point whenever there is one, also beside an error.
func (j *solveJob) solve(ctx context.Context, problem *dsl.Problem, seconds resultfile.Seconds, label string) (*resultfile.Result, []float64, error) {
	settings := j.settings
	settings.Progress = j.observer(problem, seconds, label)
	return j.solveBy(func() (*solver.Result, error) { return solver.Solve(ctx, problem, settings) }, problem, seconds)
}

// solveBy times a solve of the problem, and describes its result.
func (j *solveJob) solveBy(solve func() (*solver.Result, error), problem *dsl.Problem, seconds resultfile.Seconds) (*resultfile.Result, []float64, error) {
	started := time.Now()
	var solved *solver.Result
	var err error
	heap.Confine(dimension(problem.Variables()), func() { solved, err = solve() })
	if solved == nil {
		return nil, nil, err
	}
	if err != nil {
		err = &solveFailure{err}
	}
	seconds.Solve = time.Since(started).Seconds()
	if t := j.problem.translation; t != nil {
		solved = t.Result(solved)
	}
	result := j.describe(problem, solved, seconds)
	if err == nil {
		err = j.describeConstraints(result, problem, solved)
	}
	j.note(result.Notes...)
	return result, solved.X, errors.Join(err, j.checkpoint.save(result))
}

// observer returns nil if nothing needs the iterates, which spares the solver their norms.
func (j *solveJob) observer(problem *dsl.Problem, seconds resultfile.Seconds, label string) func(solver.Iterate) {
	if j.status == nil && !j.keepIterates && j.checkpoint.file == nil {
		return nil
	}
	return func(it solver.Iterate) {
		j.showIterate(label, it)
		if j.checkpoint.due() && it.Best != nil {
			j.saveIterate(problem, it, seconds)
		}
		if j.keepIterates {
			it.Best = nil
			j.iterates = append(j.iterates, it)
		}
	}
}

func (j *solveJob) describe(problem *dsl.Problem, solved *solver.Result, seconds resultfile.Seconds) *resultfile.Result {
	variables := resultfile.Split(j.problem.variablesOf(problem), solved.X)
	result := &resultfile.Result{
		Format: resultfile.Format, Status: solved.Status, Method: solved.Method,
		Objective: resultfile.Number(solved.Objective), Gap: resultfile.Number(solved.Gap), Violation: resultfile.Number(solved.Violation),
		Iterations: solved.Iterations, Seconds: seconds, TwoSided: solved.TwoSided,
		NotUnique: solved.NotUnique, Conflict: solved.Conflict, Ray: variables.Shaped(solved.Ray),
		Variables: variables, Flags: j.savedFlags(problem),
		Columns: j.problem.loader.columns, Factors: j.problem.loader.factors, Constants: problem.Constants(),
		Assumes: solved.Assumes, Notes: slices.Concat(j.problem.loader.notes, problem.Notes(), solved.Notes),
	}
	result.AddKeys(j.ids.of(false))
	return result
}

// describeConstraints must be called on every rank.
func (j *solveJob) describeConstraints(result *resultfile.Result, problem *dsl.Problem, solved *solver.Result) error {
	m, err := problem.Model()
	if err != nil || m.Standings == nil {
		return err
	}
	standings, err := m.Standings(solved.X)
	if err != nil {
		return &solveFailure{err}
	}
	if t := j.problem.translation; t != nil {
		standings = t.Standings(standings)
	}
	result.AddConstraints(standings, solved.Duals, j.constraintKeys(problem, standings), j.settings.Tolerance)
	return nil
}
