package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/plugins"
)

func newPluginCheckCommand(a *app) *cobra.Command {
	var flags pluginFlags
	cmd := &cobra.Command{
		Use:   "check [NAME...]",
		Short: "Test the derivatives and claims of plugins",
		Long: `Check starts each plugin, or all that are installed, and tests its derivatives and
claims on many arguments and parameters. A broken claim is shown with a counterexample.`,
		Example: "  lcdc plugin check probit --plugin-dir bin",
		RunE: func(cmd *cobra.Command, names []string) error {
			return a.checkPlugins(a.pluginHost(cmd.Context(), flags), names)
		},
		ValidArgsFunction: func(cmd *cobra.Command, _ []string, _ string) ([]cobra.Completion, cobra.ShellCompDirective) {
			names, _ := installedPlugins(a.pluginHost(cmd.Context(), flags))
			return names, cobra.ShellCompDirectiveNoFileComp
		},
	}
	flags.register(cmd)
	return cmd
}

func installedPlugins(host *plugins.Host) (names []string, err error) {
	programs, err := host.List()
	if err == nil && len(programs) == 0 {
		return nil, errors.New("no plugins are installed\n" + searchedText(host))
	}
	for _, program := range programs {
		names = append(names, program.Name)
	}
	return names, err
}

func (a *app) checkPlugins(host *plugins.Host, names []string) (err error) {
	if len(names) == 0 {
		names, err = installedPlugins(host)
	}
	for _, name := range names {
		err = errors.Join(err, a.checkPlugin(host, name))
	}
	return err
}

func (a *app) checkPlugin(host *plugins.Host, name string) error {
	extension, err := host.Open(name, "")
	if err != nil {
		return err
	}
	if len(extension.Losses)+len(extension.Rules) == 0 {
		return &curvature.ExtensionError{Extension: name, Message: "it has neither losses nor rules"}
	}
	if err := dsl.CheckExtension(extension); err != nil {
		return err
	}
	return a.print(extensionText(extension))
}

func extensionText(extension curvature.Extension) string {
	text := extension.Name + ": the derivatives and claims hold at all sampled points\n"
	for _, loss := range extension.Losses {
		text += entryText("loss "+signatureText(loss), loss.Doc, claimsText(loss.Facts, loss.HasCurvature))
	}
	for _, rule := range extension.Rules {
		text += entryText("rule "+rule.Pattern, rule.Doc, claimsText(rule.Facts, rule.Vectorized != nil))
	}
	return text
}

func entryText(heading, doc, claims string) string {
	if doc != "" {
		heading += ": " + doc
	}
	return "  " + heading + "\n    claims: " + claims + "\n"
}

func signatureText(loss curvature.Loss) string {
	arguments := "t"
	for _, p := range loss.Parameters {
		arguments += ", " + p.Name
		if p.Min != 0 || p.Max != 0 {
			arguments += fmt.Sprintf(" in [%g, %g]", p.Min, p.Max)
		}
	}
	return loss.Name + "(" + arguments + ")"
}

func claimsText(facts curvature.Facts, hasCurvature bool) string {
	var claims []string
	for _, claim := range []struct {
		made bool
		text string
	}{
		{facts.Convex, "convex"},
		{facts.AbsolutelyConvex, "absolutely convex"},
		{facts.Increasing, "increasing"},
		{facts.Decreasing, "decreasing"},
		{facts.Nonnegative, "nonnegative"},
		{facts.Smoothness > 0, fmt.Sprintf("h″ ≤ %g", facts.Smoothness)},
		{hasCurvature, "a lower curvature"},
	} {
		if claim.made {
			claims = append(claims, claim.text)
		}
	}
	if len(claims) == 0 {
		return "none"
	}
	return strings.Join(claims, ", ")
}
