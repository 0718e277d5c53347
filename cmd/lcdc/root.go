package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"
)

// commands lists the commands in the order of the help.
var commands = []func(*app) *cobra.Command{
	newSolveCommand,
	newExplainCommand,
	newCheckCommand,
	newCompareCommand,
	newEvalCommand,
	newPluginCommand,
	newVersionCommand,
}

func newRootCommand(a *app) *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "lcdc",
		Short: "Compile and solve convex problems",
		Long: `lcdc solves convex problems written as text, and proves how close its answer
is to the optimum. A problem file can be as short as

  minimize mean(square(A*x - b)) + lambda*norm(x, 1)`,
		Example: `  lcdc solve examples/cubic.lcd
  lcdc solve p.lcd --data A,b=wine.csv --target quality --set lambda=0.1`,
		Version:           versionText(),
		SilenceErrors:     true,
		SilenceUsage:      true,
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error { return cmp.Or(a.checkRanks(cmd), checkNotEmpty(cmd)) },
	}
	root.SetOut(a.stdout)
	root.SetVersionTemplate("{{.Version}}\n")
	root.SetFlagErrorFunc(flagError)
	for _, newCommand := range commands {
		root.AddCommand(newCommand(a))
	}
	return root
}

// oneProblemFile is the Args of a command that reads a problem.
func oneProblemFile(cmd *cobra.Command, args []string) error {
	switch {
	case len(args) == 0:
		return usageError(cmd, fmt.Errorf("%s needs a problem file", cmd.CommandPath()))
	case len(args) > 1:
		return fmt.Errorf("%s takes one problem file, but %q follows it\nName data with a flag, as in --data A,b=FILE, and put a value with spaces in quotes", cmd.CommandPath(), args[1])
	}
	return nil
}

func completeProblemFile(*cobra.Command, []string, string) ([]cobra.Completion, cobra.ShellCompDirective) {
	return []cobra.Completion{"lcd"}, cobra.ShellCompDirectiveFilterFileExt
}
