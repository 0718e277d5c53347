package main

import (
	"context"
	"time"

	"github.com/spf13/cobra"

	"github.com/local-curvature/lcdc/plugins"
)

func newPluginCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "plugin",
		Short: "Write, find and test plugins",
		Long: `A plugin is a program called lcdc-plugin-NAME that adds losses or curvature rules.
A problem asks for it with the line

  plugin "NAME"

It is looked for in --plugin-dir, LCDC_PLUGIN_PATH and your configuration folder.`,
		Example: `  lcdc plugin new myloss
  lcdc plugin list
  lcdc plugin check myloss --plugin-dir lcdc-plugin-myloss`,
		Args: noSuchCommand,
		RunE: showHelp,
	}
	cmd.AddCommand(newPluginNewCommand(a), newPluginListCommand(a), newPluginCheckCommand(a))
	return cmd
}

// pluginFlags are the flags of every command that looks for plugins.
type pluginFlags struct {
	dirs    []string
	timeout duration
}

func (f *pluginFlags) register(cmd *cobra.Command) {
	f.registerDirs(cmd)
	cmd.Flags().Var(&f.timeout, "plugin-timeout", "give up on a plugin that does not answer for this `TIME` (default 30s)")
	completeNothing(cmd, "plugin-timeout")
}

func (f *pluginFlags) registerDirs(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&f.dirs, "plugin-dir", nil, "look for plugins in this `FOLDER`")
	_ = cmd.MarkFlagDirname("plugin-dir")
}

// pluginHost returns a host that is closed with the command, or soon after Ctrl-C.
func (a *app) pluginHost(ctx context.Context, flags pluginFlags) *plugins.Host {
	// An interrupted solve may evaluate its best point once more, but a hung plugin must not hold it.
	const lastCalls = 400 * time.Millisecond
	host := plugins.NewHost(plugins.Options{Dirs: flags.dirs, UserDirs: true, Timeout: time.Duration(flags.timeout)})
	context.AfterFunc(ctx, func() { time.AfterFunc(lastCalls, host.Close) })
	a.atExit(host.Close)
	return host
}
