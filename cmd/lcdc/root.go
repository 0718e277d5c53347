package main

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/programme"
	"github.com/local-curvature/lcdc/internal/dataset"
	"github.com/local-curvature/lcdc/internal/text"
)

// commands lists the commands in the order of the help.
var commands = []func(*app) *cobra.Command{
	newSolveCommand,
	newCVCommand,
	newExplainCommand,
	newCheckCommand,
	newCompareCommand,
	newEvalCommand,
	newPluginCommand,
	newLSPCommand,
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
		Args:              noSuchCommand,
		RunE:              showHelp,
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error { return cmp.Or(a.checkRanks(cmd), checkNotEmpty(cmd)) },
	}
	root.SetOut(a.stdout)
	root.SetVersionTemplate("{{.Version}}\n")
	root.SetFlagErrorFunc(flagError)
	for _, newCommand := range commands {
		root.AddCommand(newCommand(a))
	}
	root.InitDefaultCompletionCmd()
	completion, _, _ := root.Find([]string{"completion"})
	completion.Args, completion.RunE = noSuchCommand, showHelp
	completion.Example = "  source <(lcdc completion bash)"
	return root
}

// otherCommandNames gives our commands for those of other tools.
var otherCommandNames = map[string]string{
	"predict": "eval", "score": "eval", "evaluate": "eval", "fit": "solve", "train": "solve", "run": "solve",
	"tune": "cv", "crossval": "cv",
}

// noSuchCommand is the Args of a command that only groups others. With showHelp as its RunE,
// it keeps a misspelt command from showing the help and succeeding.
func noSuchCommand(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	var names []string
	for _, sub := range cmd.Commands() {
		names = append(names, sub.Name())
	}
	err := fmt.Errorf("%s has no command %q", cmd.CommandPath(), args[0])
	meant, known := text.Nearest(cmp.Or(otherCommandNames[args[0]], args[0]), names)
	if !cmd.HasParent() && strings.EqualFold(filepath.Ext(args[0]), ".lcd") {
		meant, known = "solve "+args[0], true
	}
	if known {
		return fmt.Errorf("%w\nDid you mean %s %s?", err, cmd.CommandPath(), meant) //nolint:staticcheck // a message for the user
	}
	return usageError(cmd, err)
}

func showHelp(cmd *cobra.Command, _ []string) error { return cmd.Help() }

// oneProblemFile is the Args of a command that reads a problem.
func oneProblemFile(cmd *cobra.Command, args []string) error {
	switch {
	case len(args) == 0:
		return usageError(cmd, fmt.Errorf("%s needs a problem file", cmd.CommandPath()))
	case len(args) > 1:
		return fmt.Errorf("%s takes one problem file, but %q follows it\nName data with a flag, as in --data A,b=FILE, and put a value with spaces in quotes", cmd.CommandPath(), args[1])
	case dataset.HasDataExtension(args[0]) && programme.FormatOf(args[0]) == nil && !cmd.Flags().Changed("format"):
		return fmt.Errorf("%s looks like data, but %s takes a problem file\n"+
			"Put a line such as `minimize sum_squares(A*x - b)` in p.lcd, and run %[2]s p.lcd --data A,b=%[1]s", args[0], cmd.CommandPath())
	}
	return nil
}

func completeProblemFile(*cobra.Command, []string, string) ([]cobra.Completion, cobra.ShellCompDirective) {
	endings := []cobra.Completion{"lcd", "gz"}
	for _, extension := range programme.Extensions() {
		endings = append(endings, strings.TrimPrefix(extension, "."))
	}
	return endings, cobra.ShellCompDirectiveFilterFileExt
}
