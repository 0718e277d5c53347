package main

import (
	"context"
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/check"
)

const maxPairs = 100_000_000

type checkFlags struct {
	problemFlags
	pairs int
	seed  int
	lc    float64
}

func newCheckCommand(a *app) *cobra.Command {
	var flags checkFlags
	cmd := &cobra.Command{
		Use:   "check FILE",
		Short: "Test the gradient and both bounds on your data",
		Long: `Check tests the gradient against finite differences, and the bounds that C(x) and
L_C claim at pairs of points: near, far apart and mirrored, around the start and
around the solution. It exits with 1 if it finds a counterexample. Finding none
is evidence, not a proof.`,
		Example: `  lcdc check examples/cubic.lcd
  lcdc check examples/logistic.lcd --pairs 5000 --json`,
		RunE: func(cmd *cobra.Command, args []string) error {
			options, err := flags.options(cmd.Flags().Changed("lc"))
			if err != nil {
				return err
			}
			return a.runCheck(cmd.Context(), &flags.problemFlags, options, args[0])
		},
	}
	flags.register(cmd)
	flags.registerFormats(cmd)
	cmd.Flags().IntVar(&flags.pairs, "pairs", check.DefaultPairs, "test `N` pairs of points")
	cmd.Flags().IntVar(&flags.seed, "seed", 0, "the `NUMBER` that decides which points are drawn")
	cmd.Flags().Float64Var(&flags.lc, "lc", 0, "test this `CONSTANT` in place of the derived L_C")
	completeNothing(cmd, "pairs", "seed", "lc")
	return cmd
}

func (f *checkFlags) options(lcGiven bool) (check.Options, error) {
	options := check.Options{Pairs: f.pairs, Seed: uint64(f.seed)}
	if lcGiven {
		options.LC = &f.lc
	}
	switch {
	case f.pairs < 1 || f.pairs > maxPairs:
		return options, fmt.Errorf("--pairs must be from 1 to %d, not %d", maxPairs, f.pairs)
	case !(f.lc >= 0) || math.IsInf(f.lc, 0):
		return options, fmt.Errorf("--lc must be a finite number from 0, not %g", f.lc)
	}
	return options, nil
}

func (a *app) runCheck(ctx context.Context, flags *problemFlags, options check.Options, path string) error {
	problem, err := a.compileProblem(ctx, flags, path)
	if err != nil {
		return err
	}
	options.Progress = func(done, total int) { a.status.Show("checking pair %d of %d", done+1, total) }
	found, err := check.Run(ctx, problem.Problem, options)
	if err != nil {
		return err
	}
	outcome := newCheckOutcome(found, problem.Variables())
	if err := a.show(flags.json, outcome, outcome.text); err != nil || outcome.Passed {
		return err
	}
	return exitStoppedShort
}
