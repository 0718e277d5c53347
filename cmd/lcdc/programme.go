package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/programme"
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/translation"
	"github.com/local-curvature/lcdc/dsl"
)

// languageFormat is what --format calls lcdc's own language.
const languageFormat = "lcd"

var programmeFile = inputKind{"programme", "Pass a problem of this size to the Go API as sparse matrices", programme.MaxBytes}

func formatNames() []string { return append(programme.FormatNames(), languageFormat) }

// registerFormats makes a command take programmes in the standard formats too.
func (f *problemFlags) registerFormats(cmd *cobra.Command) {
	f.takesProgrammes = true
	cmd.Flags().StringVar(&f.format, "format", "", "the file's `FORMAT`: "+strings.Join(formatNames(), ", ")+" (default by its ending)")
	cmd.Flags().BoolVar(&f.relax, "relax", false, "take the integer variables of an MPS, LP, CBF or SDPA file as continuous")
	_ = cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(formatNames(), cobra.ShellCompDirectiveNoFileComp))
}

// formatOf returns nil for a problem in lcdc's own language.
func (f *problemFlags) formatOf(path string) (*programme.Format, error) {
	format := programme.FormatOf(path)
	if f.format != "" {
		format = programme.FormatNamed(f.format)
	}
	switch {
	case format == nil && f.format != "" && f.format != languageFormat:
		return nil, fmt.Errorf("--format must be one of %s, not %q", strings.Join(formatNames(), ", "), f.format)
	case format == nil && f.relax:
		return nil, errors.New("--relax applies to MPS, LP, CBF and SDPA files, since the language has no integer variables\nLeave it out, or name the file's format with --format")
	case format == nil:
		return nil, nil
	case !f.takesProgrammes:
		return nil, fmt.Errorf("%s: this command takes a problem in lcdc's language\nMPS, LP, CBF and SDPA files work with solve, explain and check", path)
	case len(f.data)+len(f.set) > 0 || len(f.targetOptions()) > 0:
		return nil, fmt.Errorf("%s holds all its numbers, so --data, --set, --target and --positive do not apply\nLeave them out", displayName(path))
	}
	return format, nil
}

// readProgramme reads a file in a standard format, and states it in the language.
func (a *app) readProgramme(ctx context.Context, flags *problemFlags, format *programme.Format, path string) (*problemText, error) {
	started, name := time.Now(), displayName(path)
	content, err := a.fromFirstRank(func() ([]byte, error) { return readInput(a, programmeFile, path, io.ReadAll) })
	if err != nil {
		return nil, err
	}
	p, err := format.Read(content, programme.Options{Name: name, Relax: flags.relax})
	if err != nil {
		return nil, err
	}
	t, err := translation.Of(name, p)
	if err != nil {
		return nil, err
	}
	l := a.newLoader(ctx)
	l.elapsed, l.notes = time.Since(started), t.Notes
	a.note(t.Notes...)
	return &problemText{source: t.Source, options: dsl.Options{Name: name, Values: t.Values}, loader: l, translation: t}, nil
}

// inFileTerms makes an error of the compiler point to the file, and not to its translation.
func (t *problemText) inFileTerms(err error) error {
	if t.translation == nil {
		return err
	}
	return t.translation.Error(err)
}

// variablesOf returns the variables of a problem from this text, as its file names them.
func (t *problemText) variablesOf(problem *dsl.Problem) []dsl.Variable {
	if t.translation == nil {
		return problem.Variables()
	}
	return t.translation.Variables()
}

// Variables returns the variables as the file names them.
func (p *compiledProblem) Variables() []dsl.Variable { return p.variablesOf(p.Problem) }
