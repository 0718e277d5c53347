package main

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/local-curvature/lcdc/dsl"
)

// problemFlags are the flags of every command that reads a problem.
type problemFlags struct {
	data, set        []string
	plugins          pluginFlags
	target, positive string
	threads          int
	json             bool
	// format and relax are for programmes in standard formats, which a command takes if takesProgrammes is set.
	format                 string
	relax, takesProgrammes bool
}

// register adds the flags to a command, and makes it take one problem file.
func (f *problemFlags) register(cmd *cobra.Command) {
	cmd.Args, cmd.ValidArgsFunction = oneProblemFile, completeProblemFile
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringArrayVar(&f.data, "data", nil, "load `A,b=FILE` or M=FILE, in place of the problem's own path")
	flags.StringVar(&f.target, "target", "", "the `COLUMN` to predict, by name or position")
	flags.StringVar(&f.positive, "positive", "", "the `LABEL` that becomes +1; all others become -1")
	flags.StringArrayVar(&f.set, "set", nil, "give a parameter a value, as `NAME=NUMBER`")
	f.plugins.register(cmd)
	flags.IntVar(&f.threads, "threads", 0, "use at most `N` threads (default all cores)")
	flags.BoolVar(&f.json, "json", false, "print JSON")
	completeNothing(cmd, "target", "positive", "set", "threads")
}

// completeNothing keeps the shell from offering files as the values of these flags.
func completeNothing(cmd *cobra.Command, flags ...string) {
	for _, flag := range flags {
		_ = cmd.RegisterFlagCompletionFunc(flag, cobra.NoFileCompletions)
	}
}

func (f *problemFlags) limitThreads() error {
	const most = 4096
	if f.threads < 0 || f.threads > most {
		return fmt.Errorf("--threads must be from 1 to %d, not %d\nLeave it out to use all cores", most, f.threads)
	}
	if f.threads > 0 {
		runtime.GOMAXPROCS(f.threads)
	}
	return nil
}

func (f *problemFlags) values() (map[string]any, error) {
	values := map[string]any{}
	for _, assignment := range f.set {
		name, typed, _ := strings.Cut(assignment, "=")
		number, ok := parseNumber(typed)
		if name = strings.TrimSpace(name); name == "" || !ok {
			return nil, fmt.Errorf("--set %s is not of the form NAME=NUMBER\nWrite --set lambda=0.1, with a decimal point, once for each name", assignment)
		}
		values[name] = number
	}
	return values, nil
}

func (f *problemFlags) sources() ([]dsl.DataSource, error) {
	var sources []dsl.DataSource
	for _, assignment := range f.data {
		list, path, _ := strings.Cut(assignment, "=")
		names := strings.Split(strings.ReplaceAll(list, " ", ""), ",")
		if path == "" || slices.Contains(names, "") || len(slices.Compact(slices.Sorted(slices.Values(names)))) < len(names) {
			return nil, fmt.Errorf("--data %s is not of the form NAMES=FILE\nWrite --data A,b=FILE for features and a target, or --data M=FILE for the whole file", assignment)
		}
		if slices.ContainsFunc(sources, func(s dsl.DataSource) bool { return slices.Equal(s.Names, names) }) {
			return nil, fmt.Errorf("--data names %s twice\nTo join files, give a pattern in quotes, as in --data '%[1]s=part-*.csv'", list)
		}
		sources = append(sources, dsl.DataSource{Names: names, Path: expandHome(path)})
	}
	return sources, nil
}

// expandHome does what a shell does not do for a path after "A,b=".
func expandHome(path string) string {
	rest, atHome := strings.CutPrefix(path, "~/")
	if home, err := os.UserHomeDir(); atHome && err == nil {
		return filepath.Join(home, rest)
	}
	return path
}

// targetOptions are the options of `load` that the flags set.
func (f *problemFlags) targetOptions() map[string]any {
	options := map[string]any{}
	for name, typed := range map[string]string{"target": f.target, "positive": f.positive} {
		if typed != "" {
			options[name] = typed
		}
	}
	return options
}
