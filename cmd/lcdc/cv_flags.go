package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/crossval"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/dataset"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/text"
)

type cvFlags struct {
	score, stratify, group, choose string
	folds                          int
	seed                           uint64
	inOrder                        bool
}

var choices = []string{"best", "one_se"}

func (f *cvFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.score, "score", "", "the `EXPRESSION` to evaluate on held-out rows; lower is better (required)")
	flags.IntVar(&f.folds, "folds", 5, "divide the rows into `K` folds")
	flags.Uint64Var(&f.seed, "seed", 0, "the `NUMBER` that decides the shuffle")
	flags.BoolVar(&f.inOrder, "no-shuffle", false, "take consecutive blocks of rows as folds")
	flags.StringVar(&f.stratify, "stratify", "", "spread each value of the data or column `NAME` evenly over the folds")
	flags.StringVar(&f.group, "group", "", "keep the rows with one value of the data or column `NAME` in one fold")
	flags.StringVar(&f.choose, "choose", "best", "fit all rows at the `VALUE` best or one_se")
	_ = cmd.RegisterFlagCompletionFunc("choose", cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp))
	completeNothing(cmd, "score", "folds", "seed", "stratify", "group")
}

func (f *cvFlags) check(given func(flag string) bool) error {
	switch {
	case f.score == "":
		return errors.New("lcdc cv needs a score\nGive the loss without the penalty, as in --score 'mean((A*w + c - b)^2)'")
	case f.folds < 2:
		return fmt.Errorf("--folds must be 2 or more, not %d", f.folds)
	case !slices.Contains(choices, f.choose):
		return fmt.Errorf("--choose must be best or one_se, not %q", f.choose)
	case given("choose") && !given("sweep"):
		return errors.New("--choose picks a value of --sweep, and there is none\nAdd one, as in --sweep lambda=1:0.001:30")
	case given("seed") && f.inOrder:
		return errors.New("--seed decides the shuffle, and --no-shuffle makes none\nLeave one of them out")
	}
	_, err := dsl.Names("expression", f.score)
	return err
}

func (f *cvFlags) divide(problem *compiledProblem) (folds [][]int, err error) {
	if problem.Rows() == 0 {
		return nil, errors.New("the problem has no data whose rows could be held out\nLoad a table with data A, b = load(…), or with --data")
	}
	plan := crossval.Plan{Folds: f.folds, Shuffle: !f.inOrder, Seed: f.seed}
	if plan.Strata, err = problem.rowLabels("--stratify", f.stratify); err != nil {
		return nil, err
	}
	if plan.Groups, err = problem.rowLabels("--group", f.group); err != nil {
		return nil, err
	}
	if folds, err = plan.Divide(problem.Rows()); err != nil {
		return nil, fmt.Errorf("%w\nLower --folds", err)
	}
	return folds, nil
}

// rowLabels returns a number for each row, which is equal where the named data, or else the
// named column, is equal.
func (p *compiledProblem) rowLabels(flag, name string) ([]float64, error) {
	if name == "" {
		return nil, nil
	}
	value, err := p.Evaluate(name, nil)
	if err == nil && value.Shape.Rows == p.Rows() {
		return labelsOf(matrix.NewDense(p.Rows(), value.Shape.Cols, value.Shape.Cols, value.Entries)), nil
	}
	for _, data := range p.loader.data {
		if rows, _ := data.Matrix.Dims(); rows == p.Rows() {
			if columns := columnsNamed(data.Data, name); columns != nil {
				return labelsOf(matrix.PickColumns(data.Matrix, columns)), nil
			}
		}
	}
	return nil, fmt.Errorf("%s %.60q: no data or feature of this name has a value for each of the %d rows\n"+
		"To use a column that is no feature, load it as a further target, as in\n"+
		`data A, b, g = load(…, target=["y", "site"], categorical=["site"]), and give %[1]s g`, flag, name, p.Rows())
}

// columnsNamed returns a feature's column, or the indicators of a factor.
func columnsNamed(data *dataset.Data, name string) (columns []int32) {
	wanted := map[string]bool{}
	for _, factor := range data.Factors {
		for _, indicator := range factor.Indicators() {
			wanted[indicator] = text.Fold(factor.Column) == text.Fold(name)
		}
	}
	for j, column := range data.Columns {
		if wanted[column] || text.Fold(column) == text.Fold(name) {
			columns = append(columns, int32(j))
		}
	}
	return columns
}

// labelsOf returns the values of a column, or else numbers the distinct rows.
func labelsOf(m matrix.Matrix) []float64 {
	rows, cols := m.Dims()
	labels, numbers := make([]float64, rows), map[string]float64{}
	for i := range labels {
		columns, values := m.Row(i)
		if cols == 1 && len(values) == 1 {
			labels[i] = values[0]
		} else if cols > 1 {
			key := fmt.Sprint(columns, values)
			if _, seen := numbers[key]; !seen {
				numbers[key] = float64(len(numbers))
			}
			labels[i] = numbers[key]
		}
	}
	return labels
}
