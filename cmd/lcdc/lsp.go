package main

import (
	"context"
	"errors"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/lsp"
	"github.com/local-curvature/lcdc/dsl"
)

func newLSPCommand(a *app) *cobra.Command {
	var plugins pluginFlags
	var allowPlugins bool
	cmd := &cobra.Command{
		Use:   "lsp",
		Short: "Serve an editor with errors, hover text and completions",
		Long: `lsp speaks the Language Server Protocol on the standard input and output.
An editor starts it; docs/editors.md has the settings for VS Code and Neovim.`,
		Example: `  lcdc lsp
  lcdc lsp --allow-plugins --plugin-dir bin`,
		Args:              cobra.NoArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, _ []string) error {
			config := lsp.Config{Version: versionText(), Load: loadQuietly}
			if allowPlugins {
				config.Plugins = a.pluginHost(cmd.Context(), plugins)
			}
			err := lsp.Serve(cmd.Context(), os.Stdin, a.stdout, config)
			if errors.Is(err, lsp.ErrNoShutdown) {
				return exitStoppedShort
			}
			return err
		},
	}
	cmd.Flags().BoolVar(&allowPlugins, "allow-plugins", false, "start the plugins that open files ask for")
	plugins.register(cmd)
	cmd.Flags().Bool("stdio", true, "changes nothing; some editors pass it")
	return cmd
}

// loadQuietly reads data as the other commands do, apart from them and without a word.
func loadQuietly(ctx context.Context, source dsl.DataSource) ([]any, error) {
	silent := &app{stderr: io.Discard, quiet: true}
	return silent.newLoader(ctx).load(source)
}
