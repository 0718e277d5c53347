package main

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"
)

// version is set for a release, with -ldflags "-X main.version=v1.0.0".
var version string

func newVersionCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:               "version",
		Short:             "Print the version",
		Example:           "  lcdc version",
		Args:              cobra.NoArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
		Annotations:       map[string]string{runsOnRanks: "yes"},
		RunE:              func(*cobra.Command, []string) error { return a.print(versionText() + "\n") },
	}
}

func versionText() string {
	built, features := "", ""
	if info, ok := debug.ReadBuildInfo(); ok {
		built = strings.Trim(info.Main.Version, "()")
		for _, setting := range info.Settings {
			if setting.Key == "-tags" {
				features = ", tags " + setting.Value
			}
		}
	}
	return fmt.Sprintf("lcdc %s (%s, %s/%s%s)", cmp.Or(version, built, "devel"), runtime.Version(), runtime.GOOS, runtime.GOARCH, features)
}
