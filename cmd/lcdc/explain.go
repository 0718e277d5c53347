package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/snapshot"
	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/solver"
)

type explainFlags struct {
	problemFlags
	at string
}

func newExplainCommand(a *app) *cobra.Command {
	var flags explainFlags
	cmd := &cobra.Command{
		Use:   "explain FILE",
		Short: "Show how C(x) and L_C are derived",
		Long: `Explain shows, for each term of the objective, its class, the rule that applies,
its curvature C(x) and its constant L_C, and why each constraint is convex. Then
it says which step the method auto will take, and whether the result will come
with a proof.`,
		Example: `  lcdc explain examples/cubic.lcd
  lcdc explain examples/cubic.lcd --at result.json --json`,
		RunE: func(cmd *cobra.Command, args []string) error {
			e, err := a.explain(cmd.Context(), &flags, args[0])
			if err != nil {
				return err
			}
			return a.show(flags.json, e, e.text)
		},
	}
	flags.register(cmd)
	flags.registerFormats(cmd)
	cmd.Flags().StringVar(&flags.at, "at", "", "add the objective, gradient and C at a saved `RESULT.json`")
	_ = cmd.MarkFlagFilename("at", "json")
	return cmd
}

// explanation is the JSON of the explain command.
type explanation struct {
	Format      int                   `json:"format"`
	LC          resultfile.Number     `json:"lc"`
	Derivation  *derivation           `json:"derivation"`
	Constraints []explainedConstraint `json:"constraints,omitempty"`
	Plan        plan                  `json:"plan"`
	At          *snapshot.Snapshot    `json:"at,omitempty"`
	// point is where At was taken.
	point resultfile.Variables
}

type derivation struct {
	Expression string            `json:"expression"`
	Class      string            `json:"class"`
	Rule       string            `json:"rule"`
	Curvature  string            `json:"curvature"`
	LC         resultfile.Number `json:"lc"`
	Plugin     string            `json:"plugin,omitempty"`
	Parts      []*derivation     `json:"parts,omitempty"`
	Omitted    int               `json:"omitted,omitempty"`
}

type explainedConstraint struct {
	Name       string        `json:"name,omitempty"`
	Expression string        `json:"expression"`
	Rule       string        `json:"rule"`
	Sides      []*derivation `json:"sides,omitempty"`
}

type plan struct {
	Step     string `json:"step"`
	Provable bool   `json:"provable"`
	Proof    string `json:"proof"`
}

func (a *app) explain(ctx context.Context, flags *explainFlags, path string) (*explanation, error) {
	var solution *resultfile.Solution
	var err error
	if flags.at != "" {
		if solution, err = a.readSolution(flags.at); err != nil {
			return nil, err
		}
	}
	problem, err := a.compileProblem(ctx, &flags.problemFlags, path)
	if err != nil {
		return nil, err
	}
	e := &explanation{Format: resultfile.Format}
	if solution != nil {
		if err := e.takeSnapshot(ctx, problem, solution); err != nil {
			return nil, err
		}
	}
	return e, e.derive(ctx, problem)
}

func (e *explanation) takeSnapshot(ctx context.Context, problem *compiledProblem, solution *resultfile.Solution) error {
	x, err := solution.Point(problem.Variables())
	if err != nil {
		return err
	}
	if e.At, err = snapshot.At(ctx, problem, x); err != nil {
		return fmt.Errorf("%s: %w", solution.File, err)
	}
	e.point = resultfile.Split(problem.Variables(), x)
	return nil
}

func (e *explanation) derive(ctx context.Context, problem *compiledProblem) error {
	root, err := problem.Explain()
	if err != nil {
		return err
	}
	planned, err := solver.PlanFor(ctx, problem)
	e.LC, e.Derivation = resultfile.Number(root.LC), derivationOf(root)
	for _, c := range root.Constraints {
		e.Constraints = append(e.Constraints, explainedConstraint{c.Name, c.Expression, c.Rule, derivationsOf(c.Sides)})
	}
	e.Plan = plan{planned.Step, planned.Provable, planned.Proof}
	return err
}

func derivationOf(step *curvature.Step) *derivation {
	return &derivation{step.Expression, step.Class, step.Rule, step.Curvature, resultfile.Number(step.LC), step.Extension, derivationsOf(step.Parts), step.Omitted}
}

func derivationsOf(steps []*curvature.Step) (derivations []*derivation) {
	for _, step := range steps {
		derivations = append(derivations, derivationOf(step))
	}
	return derivations
}
