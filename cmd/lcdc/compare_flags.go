package main

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/local-curvature/lcdc/internal/compare"
	"github.com/local-curvature/lcdc/solver"
)

type compareFlags struct {
	problemFlags
	methods       []string
	tolerance, lc float64
	maxIterations int
	timeout       duration
	noFStar       bool
	report        string
}

func (f *compareFlags) register(cmd *cobra.Command) {
	f.problemFlags.register(cmd)
	flags := cmd.Flags()
	flags.StringSliceVar(&f.methods, "methods", methodNames(), "the `METHODS` to run, separated by commas")
	flags.Float64Var(&f.tolerance, "tol", 1e-8, "the relative `ERROR` to reach")
	flags.IntVar(&f.maxIterations, "max-iter", 10000, "stop each method after `N` iterations")
	flags.Var(&f.timeout, "timeout", "stop each method after this `TIME`, such as 30s or 2h")
	flags.Float64Var(&f.lc, "lc", 0, "the `CONSTANT` of lcd1 and gd, used as given")
	flags.BoolVar(&f.noFStar, "no-fstar", false, "do not tell the methods the optimum")
	registerReport(cmd, &f.report)
	_ = cmd.RegisterFlagCompletionFunc("methods", completeMethodList)
	completeNothing(cmd, "tol", "max-iter", "timeout", "lc")
}

// completeMethodList completes the name after the last comma.
func completeMethodList(_ *cobra.Command, _ []string, typed string) (lists []cobra.Completion, _ cobra.ShellCompDirective) {
	done := typed[:strings.LastIndex(typed, ",")+1]
	for _, name := range methodNames() {
		if !slices.Contains(strings.Split(done, ","), name) {
			lists = append(lists, done+name)
		}
	}
	return lists, cobra.ShellCompDirectiveNoFileComp
}

// options checks the flags that solve has too by the rules of solve.
func (f *compareFlags) options(given func(flag string) bool) (compare.Options, error) {
	shared := solveFlags{method: string(solver.Auto), tolerance: f.tolerance, maxIterations: f.maxIterations, lc: f.lc}
	settings, err := shared.settings(given)
	if err != nil {
		return compare.Options{}, err
	}
	methods, err := parseMethods(f.methods)
	return compare.Options{
		Methods: methods, Tolerance: settings.Tolerance, MaxIterations: settings.MaxIterations, LC: settings.LC,
		Timeout: time.Duration(f.timeout), WithoutFStar: f.noFStar,
	}, err
}

func parseMethods(names []string) (methods []solver.Method, err error) {
	choices := strings.Join(methodNames(), ", ")
	for _, name := range names {
		switch method := solver.Method(strings.ToLower(strings.TrimSpace(name))); {
		case !slices.Contains(solver.Methods(), method):
			return nil, fmt.Errorf("--methods has the unknown method %q\nThe methods are %s", name, choices)
		case !slices.Contains(methods, method):
			methods = append(methods, method)
		}
	}
	if methods == nil {
		return nil, fmt.Errorf("--methods names no method\nThe methods are %s", choices)
	}
	return methods, nil
}
