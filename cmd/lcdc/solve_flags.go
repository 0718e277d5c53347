package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/local-curvature/lcdc/solver"
)

type solveFlags struct {
	problemFlags
	method                 string
	fstar, lc, tolerance   float64
	maxIterations          int
	timeout                duration
	start                  string
	sweeps                 []string
	out, trace, checkpoint string
	report, standardErrors string
	tables                 string
	quiet                  bool
}

func (f *solveFlags) register(cmd *cobra.Command) {
	f.registerCommon(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.method, "method", f.method, "the `METHOD`: "+strings.Join(methodNames(), ", "))
	flags.Float64Var(&f.fstar, "fstar", 0, "the optimal `OBJECTIVE`, which lcd2, lcd3 and polyak aim at")
	flags.Float64Var(&f.lc, "lc", 0, "the `CONSTANT` of lcd1 and gd, used as given")
	flags.StringVar(&f.standardErrors, "standard-errors", "", "add standard errors of the `KIND` robust or likelihood")
	flags.StringVar(&f.start, "x0", "", "start from a saved `RESULT.json` (default 0)")
	flags.StringVar(&f.trace, "trace", "", "write a CSV row for each iterate to `FILE`")
	flags.StringVar(&f.checkpoint, "checkpoint", "", "save the best point to `FILE` as the solve goes")
	_ = cmd.RegisterFlagCompletionFunc("method", cobra.FixedCompletions(methodNames(), cobra.ShellCompDirectiveNoFileComp))
	_ = cmd.RegisterFlagCompletionFunc("standard-errors", cobra.FixedCompletions(covariances, cobra.ShellCompDirectiveNoFileComp))
	_ = cmd.MarkFlagFilename("x0", "json")
	completeNothing(cmd, "fstar", "lc")
}

// registerCommon adds the flags that cv has too.
func (f *solveFlags) registerCommon(cmd *cobra.Command) {
	f.problemFlags.register(cmd)
	f.method = string(solver.Auto)
	flags := cmd.Flags()
	flags.Float64Var(&f.tolerance, "tol", 1e-8, "the relative `GAP` to reach")
	flags.IntVar(&f.maxIterations, "max-iter", 10000, "stop after `N` iterations; 0 assesses only the start")
	flags.Var(&f.timeout, "timeout", "stop solving after this `TIME`, such as 30s or 2h")
	flags.StringArrayVar(&f.sweeps, "sweep", nil, "solve for each of `NAME=VALUES`: 0,1,4 or FROM:TO:COUNT[:linear]; repeat it for a grid")
	flags.StringVar(&f.out, "out", "", "write the result to `FILE`, as JSON or, for .csv, as CSV")
	flags.StringVar(&f.tables, "tables", "", "write a CSV file for each variable and named constraint into `FOLDER`")
	_ = cmd.MarkFlagDirname("tables")
	registerReport(cmd, &f.report)
	flags.BoolVar(&f.quiet, "quiet", false, "show no progress and no notes")
	completeNothing(cmd, "tol", "max-iter", "timeout", "sweep")
}

func methodNames() []string {
	var names []string
	for _, method := range solver.Methods() {
		names = append(names, string(method))
	}
	return names
}

// settings checks the flags, so that a mistake shows before a long load.
func (f *solveFlags) settings(given func(flag string) bool) (solver.Settings, error) {
	s := solver.Settings{Method: solver.Method(strings.ToLower(f.method)), Tolerance: f.tolerance, MaxIterations: f.maxIterations}
	if s.MaxIterations == 0 {
		s.MaxIterations = -1
	}
	if given("fstar") {
		s.FStar = &f.fstar
	}
	if given("lc") {
		s.LC = &f.lc
	}
	switch {
	case !slices.Contains(solver.Methods(), s.Method):
		return s, fmt.Errorf("unknown --method %q\nThe methods are %s", f.method, strings.Join(methodNames(), ", "))
	case !(f.tolerance > 0 && f.tolerance < 1):
		return s, fmt.Errorf("--tol must lie between 0 and 1, not %g\nIt is a relative gap, such as 1e-6", f.tolerance)
	case f.maxIterations < 0:
		return s, fmt.Errorf("--max-iter must be 0 or more, not %d", f.maxIterations)
	case math.IsNaN(f.fstar) || math.IsInf(f.fstar, 0):
		return s, fmt.Errorf("--fstar must be a finite number, not %g", f.fstar)
	case !(f.lc >= 0) || math.IsInf(f.lc, 0):
		return s, fmt.Errorf("--lc must be a finite number from 0, not %g", f.lc)
	}
	return s, f.checkStandardErrors()
}

// dropIgnored removes the settings that the method has no use for, with a note for each.
func dropIgnored(s *solver.Settings) (notes []string) {
	if s.FStar != nil && s.Method == solver.Auto {
		s.FStar, notes = nil, append(notes, "the method auto ignores --fstar, which is for the methods of the paper")
	}
	if s.LC != nil && s.Method != solver.LCD1 && s.Method != solver.GD {
		s.LC, notes = nil, append(notes, fmt.Sprintf("the method %s ignores --lc, which is for lcd1 and gd", s.Method))
	}
	return notes
}
