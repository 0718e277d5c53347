package main

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/local-curvature/lcdc/internal/text"
)

func usageError(cmd *cobra.Command, err error) error {
	return fmt.Errorf("%w\nSee %s --help", err, cmd.CommandPath())
}

func flagError(cmd *cobra.Command, err error) error {
	// The flags of a misspelt command are not what is wrong.
	if cmd.HasSubCommands() && cmd.Flags().NArg() > 0 {
		return noSuchCommand(cmd, cmd.Flags().Args())
	}
	var unknown *pflag.NotExistError
	if errors.As(err, &unknown) {
		var names []string
		cmd.Flags().VisitAll(func(flag *pflag.Flag) { names = append(names, flag.Name) })
		if nearest, ok := text.Nearest(unknown.GetSpecifiedName(), names); ok {
			return fmt.Errorf("%w\nDid you mean --%s?", err, nearest) //nolint:staticcheck // a message for the user
		}
	}
	var invalid *pflag.InvalidValueError
	if errors.As(err, &invalid) && errors.As(err, new(*strconv.NumError)) {
		kind := map[string]string{"int": "a whole number", "float64": "a number", "bool": "true or false"}[invalid.GetFlag().Value.Type()]
		if kind != "" {
			err = fmt.Errorf("--%s must be %s, not %q", invalid.GetFlag().Name, kind, invalid.GetValue())
		}
	}
	return usageError(cmd, err)
}

// checkNotEmpty catches an unset shell variable, which would pass for a flag left out.
func checkNotEmpty(cmd *cobra.Command) (err error) {
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		if flag.Value.Type() == "string" && flag.Value.String() == "" {
			err = fmt.Errorf("--%s is empty\nGive it a value, or leave it out", flag.Name)
		}
	})
	return err
}

// parseNumber reads a number as people type it, which includes the minus sign of Unicode.
func parseNumber(typed string) (float64, bool) {
	number, err := strconv.ParseFloat(strings.ReplaceAll(strings.TrimSpace(typed), "−", "-"), 64)
	return number, err == nil && !math.IsNaN(number)
}

// duration is a flag that takes seconds, or a time with a unit.
type duration time.Duration

func (d *duration) Set(typed string) error {
	if _, plain := parseNumber(typed); plain {
		typed += "s"
	}
	parsed, err := time.ParseDuration(typed)
	if seconds, plain := parseNumber(strings.TrimSuffix(typed, "s")); err != nil && plain && seconds < 1e9 {
		parsed, err = time.Duration(seconds*float64(time.Second)), nil
	}
	if err != nil || parsed < 0 {
		return errors.New("give seconds, or a time such as 500ms, 10m or 2h")
	}
	*d = duration(parsed)
	return nil
}

func (d *duration) String() string {
	if *d == 0 {
		return ""
	}
	return time.Duration(*d).String()
}

func (d *duration) Type() string { return "time" }
