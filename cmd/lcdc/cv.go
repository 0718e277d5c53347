package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/crossval"
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/report"
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/internal/page"
	"github.com/local-curvature/lcdc/internal/printable"
)

// cvJob is one run of the cv command. It ends with a solve on all rows.
type cvJob struct {
	solveJob
	cv cvFlags
}

func newCVCommand(a *app) *cobra.Command {
	job := &cvJob{solveJob: solveJob{app: a}}
	cmd := &cobra.Command{
		Use:   "cv FILE --score EXPRESSION",
		Short: "Choose a parameter by cross-validation",
		Long: `Cv fits each point of --sweep without each fold of the rows, and evaluates --score
on that fold. Then it fits all rows at the best value. Without --sweep it scores
the one model.`,
		Example: `  lcdc cv examples/lasso.lcd --sweep lambda=1:0.001:20 --score 'mean((A*x - b)^2)'`,
		RunE:    job.run,
	}
	job.flags.registerCommon(cmd)
	job.cv.register(cmd)
	return cmd
}

func (j *cvJob) run(cmd *cobra.Command, args []string) error {
	if err := errors.Join(j.readFlags(cmd), j.cv.check(cmd.Flags().Changed)); err != nil {
		return err
	}
	if err := j.prepare(cmd.Context(), args[0]); err != nil {
		return err
	}
	study := &crossval.Study{Problem: j.problem.Problem, Grid: j.grid, Score: j.cv.score, Settings: j.settings}
	var err error
	if study.Folds, err = j.cv.divide(j.problem); err != nil {
		return err
	}
	ctx, cancel := j.withTimeout(cmd.Context())
	defer cancel()
	started := time.Now()
	study.Progress = func(done, total int) {
		j.status.Show("%d of %d fits  %.1f s", done, total, time.Since(started).Seconds())
	}
	j.saving.Store(true)
	outcome, err := study.Run(ctx)
	if len(outcome.Mean) == 0 {
		return stoppedBy(ctx, err, "no fit was finished")
	}
	v := j.validation(study, outcome)
	if j.note(v.Notes...); err == nil && ctx.Err() == nil {
		v.Result, err = j.fitAllRows(ctx, v, outcome)
	}
	return j.conclude(ctx, v, len(outcome.Unsolved) > 0, err)
}

// stoppedBy gives the reason for an early end: an error, or else the context's.
func stoppedBy(ctx context.Context, err error, state string) error {
	switch {
	case err != nil:
		return err
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		return &codedError{fmt.Errorf("%s within --timeout\nRaise it, or take fewer values or folds", state), exitStoppedShort}
	}
	return ctx.Err()
}

func (j *cvJob) validation(study *crossval.Study, o crossval.Outcome) *resultfile.Validation {
	v := &resultfile.Validation{Format: resultfile.Format, Swept: resultfile.NewSwept(j.grid, len(o.Mean)), Score: j.cv.score, Folds: o.Folds}
	for k, mean := range o.Mean {
		v.Mean, v.StandardError = append(v.Mean, resultfile.Number(mean)), append(v.StandardError, resultfile.Number(o.StandardError[k]))
	}
	v.Notes = outcomeNotes(study, o)
	if j.grid == nil {
		return v
	}
	choice := o.Choose(j.grid)
	v.BestAt, v.OneSEAt = choice.Best, choice.OneSE
	v.Best, v.OneSE = v.Values[choice.Best], v.Values[choice.OneSE]
	v.Notes = append(v.Notes, choiceNotes(study, o, choice)...)
	return v
}

func (j *cvJob) fitAllRows(ctx context.Context, v *resultfile.Validation, o crossval.Outcome) (*resultfile.Result, error) {
	k := v.Place(j.cv.choose)
	problem, seconds, err := j.problemAt(k)
	if err != nil {
		return nil, err
	}
	if start := o.Starts[k]; len(start) == dimension(problem.Variables()) {
		j.settings.Start = start
	}
	j.keepIterates, seconds.Load = false, j.problem.seconds.Load
	result, _, err := j.solve(ctx, problem, seconds, "all rows  ")
	return result, err
}

func (j *cvJob) conclude(ctx context.Context, v *resultfile.Validation, unsolved bool, err error) error {
	if v.Result == nil {
		err = stoppedBy(ctx, err, "not all fits were finished")
	} else {
		err = errors.Join(err, j.writeTables(&resultfile.Sweep{Results: []*resultfile.Result{v.Result}}))
	}
	// The files come first: a closed pipe would end the process.
	err = errors.Join(err,
		writeByExtension(j.out, v),
		j.report.write(j.problem, func(p report.Problem) *page.Page { return report.OfValidation(p, v) }),
	)
	switch err = errors.Join(err, j.show(j.flags.json, v, func() string { return validationText(v, j.cv.choose) })); {
	case err != nil:
		return err
	case unsolved && v.Result.Status.Solved():
		return exitStoppedShort
	}
	return statusError(v.Result.Status)
}

func validationText(v *resultfile.Validation, choice string) string {
	table := aligned(func(row func(string, ...any)) {
		for _, cells := range v.Table() {
			row("%s", strings.Join(cells, "\t"))
		}
	})
	text := fmt.Sprintf("%s on held-out rows, over %d folds:\n\n", printable.Line(v.Score), v.Folds)
	for line := range strings.Lines(table) {
		text += strings.TrimRight(line, " \n") + "\n"
	}
	switch {
	case v.Result == nil:
		return text
	case len(v.Grid) == 0:
		return text + "\nThe fit to all rows:\n\n" + resultText(v.Result)
	}
	return fmt.Sprintf("%s\nThe fit to all rows at %s, %s:\n\n%s", text, choice, v.Grid.Describe(v.Place(choice)), resultText(v.Result))
}
