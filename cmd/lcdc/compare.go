package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/report"
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/internal/compare"
	"github.com/local-curvature/lcdc/internal/page"
	"github.com/local-curvature/lcdc/solver"
)

func newCompareCommand(a *app) *cobra.Command {
	var flags compareFlags
	cmd := &cobra.Command{
		Use:   "compare FILE",
		Short: "Run several methods side by side",
		Long: `Compare finds the optimum f* with the method auto, and then runs each method from
the same start until its error is within the tolerance. The methods of the paper
are given f*, as the paper assumes, unless you say --no-fstar.`,
		Example: `  lcdc compare examples/cubic.lcd
  lcdc compare examples/cubic.lcd --methods lcd2,polyak --report compare.html`,
		RunE: func(cmd *cobra.Command, args []string) error {
			options, err := flags.options(cmd.Flags().Changed)
			if err != nil {
				return err
			}
			return a.runCompare(cmd.Context(), &flags, options, args[0])
		},
	}
	flags.register(cmd)
	return cmd
}

func (a *app) runCompare(ctx context.Context, flags *compareFlags, options compare.Options, path string) error {
	out, err := a.reserveReport(flags.report)
	if err != nil {
		return err
	}
	problem, err := a.compileProblem(ctx, &flags.problemFlags, path)
	if err != nil {
		return err
	}
	options.Progress = func(method solver.Method, it solver.Iterate) { a.showIterate(string(method)+"  ", it) }
	a.saving.Store(true)
	c, err := compare.Methods(ctx, problem.Problem, options)
	if isA[*compare.NoOptimumError](err) {
		return stoppedShort{err}
	} else if c == nil {
		return err
	}
	a.note(c.Notes()...)
	err = errors.Join(err, out.write(problem, func(p report.Problem) *page.Page {
		return report.OfComparison(p, c, resultfile.Split(problem.Variables(), c.Optimum.X))
	}))
	return errors.Join(err, a.show(flags.json, newComparisonOutcome(c), func() string { return comparisonText(c) }))
}

// stoppedShort is an error with the exit code of a solve that found no optimum.
type stoppedShort struct{ error }

func (stoppedShort) Unwrap() error { return exitStoppedShort }
