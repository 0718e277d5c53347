package dsl_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
)

// service solves the text of each request within a budget and a deadline.
type service struct {
	budget   int64
	deadline time.Duration
}

func (s service) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	ctx, cancel := context.WithTimeout(r.Context(), s.deadline)
	defer cancel()
	text, _ := io.ReadAll(r.Body)
	var result *solver.Result
	problem, err := dsl.CompileContext(ctx, string(text), dsl.Options{MemoryBudget: s.budget})
	if err == nil {
		result, err = solver.Solve(ctx, problem, solver.Settings{MemoryBudget: s.budget})
	}
	switch {
	case errors.Is(err, solver.ErrMemory):
		http.Error(w, err.Error(), http.StatusRequestEntityTooLarge)
	case errors.Is(err, context.DeadlineExceeded), err == nil && result.Status == solver.TimeLimit:
		http.Error(w, "out of time", http.StatusGatewayTimeout)
	case err != nil:
		http.Error(w, err.Error(), http.StatusBadRequest)
	default:
		_, _ = fmt.Fprintf(w, "%s %.4g", result.Status, result.Objective)
	}
}

func (s service) expect(t *testing.T, text string, code int) string {
	t.Helper()
	reply := httptest.NewRecorder()
	s.ServeHTTP(reply, httptest.NewRequestWithContext(t.Context(), http.MethodPost, "/", strings.NewReader(text)))
	if reply.Code != code {
		t.Errorf("%.80s\ngot %d, not %d: %.300s", text, reply.Code, code, reply.Body)
	}
	return reply.Body.String()
}

// numbered repeats a text, with 1, 2, … in place of #.
func numbered(count int, text string) string {
	var all strings.Builder
	for k := range count {
		all.WriteString(strings.ReplaceAll(text, "#", fmt.Sprint(k+1)))
	}
	return all.String()
}

const (
	plainEnd = "\nvar x\nminimize x^2"
	// modest takes some megabytes, in an interior method.
	modest = "var x[3000]\nminimize sum_squares(x - cumsum(ones(3000))/3000) + norm(diff(x, 2), 1) + 1"
)

func TestAServiceAnswersCostlyTextsAndStaysUp(t *testing.T) {
	s := service{budget: 32 << 20, deadline: time.Minute}
	var clients sync.WaitGroup
	for _, text := range []string{
		"data a = ones(99999999)\n" + numbered(200, "data b# = a + #\n") + plainEnd,
		"data a = ones(50000)\n" + numbered(2000, "data b# = a + #\n") + plainEnd,
		"data A = ones(9000)*ones(9000)'" + plainEnd,
		"data A = kron(ones(90, 90), ones(100, 100))" + plainEnd,
		"data a = ones(300000)\ndata A = [" + numbered(3000, "a, ") + "a]" + plainEnd,
		"data a = [" + numbered(1000000, "1,") + "1]" + plainEnd,
		plainEnd + numbered(200000, "+x"),
		"let f0(t) = exp(t)\nlet f1(t) = f0(f0(f0(f0(t))))\nlet f2(t) = f1(f1(f1(f1(t))))\nvar x\nminimize 0" + numbered(2000, " + f2(x - #)"),
		"var x[90000000] >= 0\nminimize sum(x)",
		"var x[20000]\nminimize norm(cumsum(x) - 1, 1) + norm(x, 1)",
		"var x[50000]\nminimize sum_squares(x)" + numbered(500, " + sum(exp(x/#))"),
	} {
		clients.Go(func() { s.expect(t, text, http.StatusRequestEntityTooLarge) })
	}
	clients.Go(func() { s.expect(t, modest, http.StatusOK) })
	clients.Wait()

	// Each of these would run for minutes.
	hurried := service{budget: 1 << 40, deadline: 50 * time.Millisecond}
	hurried.expect(t, "data A = ones(2000, 2000)/2000\ndata B = A"+numbered(1000, "*A")+plainEnd, http.StatusGatewayTimeout)
	hurried.expect(t, "data A = ones(2000, 2000)\ndata v = ones(2000)\ndata b = 0"+numbered(50000, " + sum(A*v)")+plainEnd, http.StatusGatewayTimeout)

	if reply := s.expect(t, "var x\nminimize (x - 1)^2 + 3", http.StatusOK); reply != "optimal 3" {
		t.Errorf("at last, the service says %q", reply)
	}
}

func TestWithABudgetTheHostPlaysNoPart(t *testing.T) {
	var before, after runtime.MemStats
	hostsOwn := make([]byte, 64<<20)
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(48 << 20))
	const text = "data a = ones(200000) + 1\n" + modest
	service{deadline: time.Minute}.expect(t, text, http.StatusRequestEntityTooLarge)
	runtime.ReadMemStats(&before)
	service{budget: 64 << 20, deadline: time.Minute}.expect(t, text, http.StatusOK)
	service{budget: 2 << 20, deadline: time.Minute}.expect(t, text, http.StatusRequestEntityTooLarge)
	runtime.ReadMemStats(&after)
	if after.NumForcedGC != before.NumForcedGC {
		t.Errorf("the library forced %d collections", after.NumForcedGC-before.NumForcedGC)
	}
	runtime.KeepAlive(hostsOwn)
}

func TestARefusedSolveLeavesTheProblemWhole(t *testing.T) {
	problem, refusals := compile(t, modest, dsl.Options{}), 0
	for budget := int64(1 << 10); ; budget += budget / 2 {
		result, err := solver.Solve(t.Context(), problem, solver.Settings{MemoryBudget: budget})
		if errors.Is(err, dsl.ErrMemory) && result == nil && budget < 64<<20 {
			refusals++
			continue
		}
		if want := solve(t, compile(t, modest, dsl.Options{})); err != nil || refusals == 0 || !alike([]float64{result.Objective}, []float64{want.Objective}) {
			t.Fatalf("after %d refusals: %v", refusals, err)
		}
		return
	}
}

func TestTheBudgetHoldsForEveryCallThatComputes(t *testing.T) {
	options := dsl.Options{MemoryBudget: 1 << 20, Name: "p.lcd"}
	const source = "param n = 2\ndata a = ones(n)" + plainEnd
	problem := compile(t, source, options)
	_, changed := problem.With(map[string]any{"n": 1e6})
	if d, ok := errors.AsType[*ast.Diagnostic](changed); !ok || d.Span.Start.Line != 2 || !strings.Contains(d.Message, "the budget allows 1 MB") {
		t.Errorf("With gave %v", changed)
	}
	_, evaluated := problem.Evaluate("sum(ones(1000000))", []float64{0})
	_, fromText := dsl.Evaluate(source, "sum(ones(1000000))", nil, options)

	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "a.csv"), []byte(strings.Repeat("1,2\n", 40000)), 0o600); err != nil {
		t.Fatal(err)
	}
	options.Load = dsl.Files(t.Context(), folder)
	compile(t, `data A = load("a.csv")`+plainEnd, options)
	_, loaded := dsl.Compile(numbered(2, "data A# = load(\"a.csv\")\n")+plainEnd, options)
	for k, err := range []error{changed, evaluated, fromText, loaded} {
		if !errors.Is(err, dsl.ErrMemory) {
			t.Errorf("call %d gave %v", k, err)
		}
	}
}

func TestAnEndedContextStopsCompiling(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancelling := func(dsl.DataSource) ([]any, error) {
		cancel()
		return []any{1.0}, nil
	}
	_, compiled := dsl.CompileContext(ctx, `data a = load("a")`+plainEnd, dsl.Options{Load: cancelling})
	_, evaluated := dsl.EvaluateContext(ctx, plainEnd, "1", nil, dsl.Options{})
	if !errors.Is(compiled, context.Canceled) || !errors.Is(evaluated, context.Canceled) {
		t.Errorf("got %v and %v", compiled, evaluated)
	}
}

func TestANegativeBudgetIsAnError(t *testing.T) {
	_, compiled := dsl.Compile(plainEnd, dsl.Options{MemoryBudget: -1})
	_, solved := solver.Solve(t.Context(), compile(t, plainEnd, dsl.Options{}), solver.Settings{MemoryBudget: -1})
	if compiled == nil || solved == nil {
		t.Errorf("got %v and %v", compiled, solved)
	}
}

func TestQuadraticFormsOfNeighboursTakeNoMemoryForOtherVariables(t *testing.T) {
	// A vector over x for each form would take 96 MB.
	text := "data Q = [[2, 1], [1, 2]]\nvar x[20000]\nminimize sum_squares(x - 1)\nsubject to" + numbered(600, "\nquad_form(x[[2*# - 1, 2*#]], Q) <= 1.5")
	if reply := (service{budget: 64 << 20, deadline: 2 * time.Minute}).expect(t, text, http.StatusOK); reply != "optimal 300" {
		t.Errorf("got %q", reply)
	}
}
