package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/scoring"
)

type evalFlags struct {
	problemFlags
	at, expression, labels, out string
	header                      bool
}

func newEvalCommand(a *app) *cobra.Command {
	var flags evalFlags
	cmd := &cobra.Command{
		Use:   "eval FILE --at RESULT.json",
		Short: "Evaluate the objective or any expression at a solution",
		Long: `Eval computes the objective, or any expression over the problem's names, at a
saved solution. With --data it gives predictions and scores on new data, whose
columns are matched to the solution by name.`,
		Example: `  lcdc solve examples/logistic.lcd --out model.json
  lcdc eval examples/logistic.lcd --at model.json \
    --data A,b=examples/data/churn-test.csv --expr 'mean(sign(A*w + c) == b)'`,
		RunE: func(cmd *cobra.Command, args []string) error { return a.eval(cmd.Context(), &flags, args[0]) },
	}
	flags.register(cmd)
	cmd.Flags().StringVar(&flags.at, "at", "", "the saved solution, a `RESULT.json` (required)")
	cmd.Flags().StringVar(&flags.expression, "expr", "", "the `EXPRESSION` to evaluate (default the objective)")
	cmd.Flags().StringVar(&flags.labels, "labels", "", "show positions as the labels of the target `NAME`")
	cmd.Flags().StringVar(&flags.out, "out", "", "write the value to `FILE` instead, as JSON or, for .csv, as CSV")
	cmd.Flags().BoolVar(&flags.header, "header", false, "start the CSV with a header, as it does with keys or ids")
	_ = cmd.MarkFlagFilename("at", "json")
	completeNothing(cmd, "expr", "labels")
	return cmd
}

func (a *app) eval(ctx context.Context, flags *evalFlags, path string) error {
	if flags.at == "" {
		return errors.New("lcdc eval needs a solution\nSave one with lcdc solve --out result.json, and give it as --at result.json")
	}
	out, err := a.output("--out", flags.out)
	if err != nil {
		return err
	}
	solution, err := a.readSolution(flags.at)
	if err != nil {
		return err
	}
	value, err := a.evaluate(ctx, flags, path, solution)
	value.Header = flags.header
	if err == nil && flags.labels != "" {
		err = applyLabels(&value, solution, flags.labels)
	}
	switch {
	case err != nil:
		return err
	case out != nil:
		return writeByExtension(out, value)
	case flags.json:
		return a.printJSON(value)
	default:
		lines := bufio.NewWriterSize(a.stdout, 1<<16)
		return stdoutError(cmp.Or(value.WriteCSV(lines), lines.Flush()))
	}
}

func (a *app) evaluate(ctx context.Context, flags *evalFlags, path string, solution *resultfile.Solution) (resultfile.Value, error) {
	text, err := a.readProblem(ctx, &flags.problemFlags, path)
	if err != nil {
		return resultfile.Value{}, err
	}
	if err := a.repeatFlags(solution, flags.expression, text); err != nil {
		return resultfile.Value{}, err
	}
	text.loader.scoring, text.loader.known = true, solution.Factors
	return scoring.Evaluate(scoring.Request{
		Source: text.source, Expression: flags.expression, Options: text.options,
		Solution: solution, Read: text.loader.read, Note: a.note,
	})
}

func applyLabels(value *resultfile.Value, solution *resultfile.Solution, name string) error {
	factors := solution.Factors[name]
	if len(factors) != 1 || factors[0].Baseline != "" {
		return fmt.Errorf("--labels %s: %s keeps no labels under this name\n"+
			"Name a target that was loaded with onehot=true, or that is in categorical=", name, solution.File)
	}
	if err := value.SetLabels(factors[0].Levels); err != nil {
		return fmt.Errorf("--labels %s: %w\nGive an --expr of positions, such as argmax(A*W + c', by=\"row\")", name, err)
	}
	return nil
}
