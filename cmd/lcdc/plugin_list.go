package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/local-curvature/lcdc/plugins"
)

func newPluginListCommand(a *app) *cobra.Command {
	var flags pluginFlags
	var asJSON bool
	cmd := &cobra.Command{
		Use:               "list",
		Short:             "Show the installed plugins and their hashes, without starting them",
		Example:           "  lcdc plugin list --plugin-dir bin",
		Args:              cobra.NoArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, _ []string) error {
			host := a.pluginHost(cmd.Context(), flags)
			programs, err := host.List()
			if err != nil {
				return err
			} else if asJSON {
				return a.printJSON(programsJSON(programs))
			}
			return a.print(programsText(programs) + searchedText(host) + "\n")
		},
	}
	flags.registerDirs(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

func programsJSON(programs []plugins.Program) []map[string]string {
	list := []map[string]string{}
	for _, p := range programs {
		list = append(list, map[string]string{"name": p.Name, "path": p.Path, "sha256": p.SHA256})
	}
	return list
}

func programsText(programs []plugins.Program) string {
	if len(programs) == 0 {
		return "No plugins are installed.\n"
	}
	var text string
	for _, p := range programs {
		text += fmt.Sprintf("%s\n  path    %s\n  sha256  %s\n\n", p.Name, p.Path, p.SHA256)
	}
	return text
}

func searchedText(host *plugins.Host) string {
	const advice = "Add folders with --plugin-dir, or as absolute paths in LCDC_PLUGIN_PATH."
	if dirs := host.Dirs(); len(dirs) > 0 {
		return "Looked in " + strings.Join(dirs, ", ") + ".\n" + advice
	}
	return advice
}
