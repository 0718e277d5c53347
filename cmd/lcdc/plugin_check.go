package main

import (
	"cmp"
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
		text += entryText("loss "+signatureText(loss), loss.Doc, claimsText(loss.Facts, loss.HasCurvature, shapeClaims(loss)))
	}
	for _, rule := range extension.Rules {
		text += entryText("rule "+rule.Pattern+parametersText(rule.Parameters), rule.Doc, claimsText(rule.Facts, rule.Vectorized != nil, mappingClaims(rule)))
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
	names := []string{"t"}
	if len(loss.Arguments) > 0 {
		names = nil
	}
	for _, argument := range loss.Arguments {
		names = append(names, cmp.Or(argument.Name, "t"))
	}
	return loss.Name + "(" + strings.Join(names, ", ") + parametersText(loss.Parameters) + ")"
}

func parametersText(parameters []curvature.Parameter) (text string) {
	for _, p := range parameters {
		text += ", " + p.Name
		if p.Min != 0 || p.Max != 0 {
			text += fmt.Sprintf(" in [%g, %g]", p.Min, p.Max)
		}
	}
	return text
}

// shapeClaims are what a loss says beside its facts.
func shapeClaims(loss curvature.Loss) (claims []string) {
	if loss.Rowwise {
		claims = append(claims, "of each row")
	}
	for _, at := range loss.Kinks {
		claims = append(claims, "a kink at "+at)
	}
	for _, argument := range loss.Arguments {
		name := cmp.Or(argument.Name, "t")
		if argument.Min != "" {
			claims = append(claims, name+" ≥ "+argument.Min)
		}
		if argument.Max != "" {
			claims = append(claims, name+" ≤ "+argument.Max)
		}
		if argument.Increasing {
			claims = append(claims, "increasing in "+name)
		} else if argument.Decreasing {
			claims = append(claims, "decreasing in "+name)
		}
	}
	return claims
}

func mappingClaims(rule curvature.Rule) (claims []string) {
	if rule.Diagonal != nil {
		claims = append(claims, "a diagonal mapping")
	}
	if rule.RankOne != nil {
		claims = append(claims, "a rank-one mapping")
	}
	return claims
}

func claimsText(facts curvature.Facts, hasCurvature bool, others []string) string {
	var claims []string
	for _, claim := range []struct {
		made bool
		text string
	}{
		{facts.Convex, "convex"},
		{facts.Concave, "concave"},
		{facts.AbsolutelyConvex, "absolutely convex"},
		{facts.Increasing, "increasing"},
		{facts.Decreasing, "decreasing"},
		{facts.LeastAtZero, "least at 0"},
		{facts.Nonnegative, "nonnegative"},
		{facts.Smoothness > 0, fmt.Sprintf("h″ ≤ %g", facts.Smoothness)},
		{hasCurvature, "a lower curvature"},
	} {
		if claim.made {
			claims = append(claims, claim.text)
		}
	}
	claims = append(claims, others...)
	if len(claims) == 0 {
		return "none"
	}
	return strings.Join(claims, ", ")
}
