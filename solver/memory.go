package solver

import (
	"context"
	"errors"
	"fmt"

	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/internal/request"
)

// ErrMemory is wrapped by the error of a solve that needs more than Settings.MemoryBudget, or without
// one, more than the process has. It is the same value as dsl.ErrMemory.
var ErrMemory = memory.ErrShortage

// withinMemory runs a solve. If any rank finds that it cannot fit, all return that refusal alone.
func withinMemory(ctx context.Context, m *model.Model, settings Settings, solve func() (*Result, error)) (result *Result, err error) {
	defer func() {
		if refusal, refused := errors.AsType[memory.Refusal](err); refused || errors.Is(err, cluster.ErrDrift) {
			if shortage := m.Split.Halt(string(refusal)); shortage != "" {
				result, err = nil, memory.Refusal(shortage)
			}
		}
	}()
	defer diagnose.Catch(&err)
	var limits *request.Request
	switch {
	case settings.MemoryBudget < 0:
		return nil, fmt.Errorf("the memory budget must not be negative, but it is %d", settings.MemoryBudget)
	case settings.MemoryBudget > 0 || ctx.Done() != nil:
		limits = &request.Request{Budget: settings.MemoryBudget}
	}
	limits.Run(func() {
		if err = checkMemory(m, settings.Method); err == nil {
			result, err = solve()
		}
	})
	return result, err
}

// checkMemory refuses a problem whose vectors alone cannot fit. The bytes are the least that solves
// of each kind were measured to hold at once; data and factors come on top.
func checkMemory(m *model.Model, method Method) error {
	const perInteriorVariable, perRow = 550, 450
	need := float64(m.Dim) * memory.PerVariable
	if m.Program != nil && method == Auto && m.Grouped() == nil {
		program := m.Original()
		if len(m.Constraints) == 0 {
			program = m.Program()
		}
		for _, rows := range program.Rows {
			need = max(need, float64(program.Dim)*perInteriorVariable) + float64(rows.N)*perRow
		}
	}
	if shortage := memory.Shortage(need); shortage != "" {
		return memory.Refusal(shortage)
	}
	memory.Keep(need)
	return nil
}
