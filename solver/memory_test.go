package solver_test

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/cluster/clustertest"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver"
)

// refusedAt returns the megabytes that a refusal names under the limit, and 0 if the problem is solved.
func refusedAt(t *testing.T, megabytes int, source string, settings solver.Settings) (need int) {
	t.Helper()
	problem := compile(t, source, nil)
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(int64(megabytes) * 1e6))
	result, err := solver.Solve(t.Context(), problem, settings)
	if err == nil && result.Status.Solved() {
		return 0
	}
	if result != nil || err == nil || !strings.Contains(err.Error(), fmt.Sprintf("GOMEMLIMIT allows %d MB", megabytes)) {
		t.Fatalf("%s gave the error %v, and a result: %t", source, err, result != nil)
	}
	if _, unread := fmt.Sscanf(err.Error(), "solving this problem needs at least %d MB", &need); unread != nil || need <= megabytes {
		t.Fatalf("%s gave %v", source, err)
	}
	return need
}

func TestARefusalNamesMostOfTheNeed(t *testing.T) {
	for term, limit := range map[string]int{"sum_squares(diff(x, 2))": 60, "norm(diff(x), 1)": 110} {
		source := "var x[150000]\nminimize sum_squares(x - 1) + " + term
		need := refusedAt(t, limit, source, solver.Settings{})
		if need == 0 || refusedAt(t, 7*need/4, source, solver.Settings{}) != 0 {
			t.Errorf("%s is said to need %d MB", term, need)
		}
	}
}

func TestVectorsThatCannotFitAreRefused(t *testing.T) {
	if need := refusedAt(t, 200, "var x[500000]\nminimize sum_squares(x - 1) + norm(diff(x), 1)", solver.Settings{}); need != 500 {
		t.Errorf("the need is %d MB", need)
	}
}

func TestARefusalOnTheWayGivesNoResult(t *testing.T) {
	var taken []byte
	settings := solver.Settings{Progress: func(solver.Iterate) {
		if taken == nil {
			taken = make([]byte, 300e6)
		}
	}}
	if refusedAt(t, 300, "var x[150000]\nminimize sum_squares(x - 1) + sum_squares(diff(x))", settings) == 0 {
		t.Error("the solve went on beyond the limit")
	}
}

// rankProblem is a problem that a group solves, and whose evaluation fits only if refusal is empty.
type rankProblem struct {
	solver.Problem
	model.Evaluator
	split   *cluster.Split
	refusal memory.Refusal
}

func (p rankProblem) Model() (*model.Model, error) {
	whole, err := p.Problem.Model()
	if err != nil {
		return nil, err
	}
	m := *whole
	p.Evaluator = whole.Open()
	m.Split, m.Open = p.split, func() model.Evaluator { return p }
	return &m, nil
}

func (p rankProblem) Evaluate(ctx context.Context, at *model.Point, need model.Need) error {
	if p.refusal != "" {
		diagnose.Raise(p.refusal)
	}
	return p.Evaluator.Evaluate(ctx, at, need)
}

func TestAllRanksReturnTheFirstRefusal(t *testing.T) {
	for _, refusals := range [][]memory.Refusal{{"a", "", ""}, {"", "a", "b"}, {"a", "b", "c"}} {
		clustertest.Run(3, func(group cluster.Group) {
			problem := rankProblem{
				Problem: compile(t, "var x[3]\nminimize sum_squares(x - 1)", nil),
				split:   &cluster.Split{Group: group, Starts: []int{0, 1, 2, 3}}, refusal: refusals[group.Rank()],
			}
			if result, err := solver.Solve(t.Context(), problem, solver.Settings{}); result != nil || !errors.Is(err, memory.Refusal("a")) {
				t.Errorf("with %q, rank %d got %v, %v", refusals, group.Rank(), result, err)
			}
		})
	}
}
