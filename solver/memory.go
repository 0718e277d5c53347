package solver

import (
	"errors"

	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/model"
)

// withinMemory runs a solve. If any rank finds that it cannot fit, all return that refusal alone.
func withinMemory(m *model.Model, method Method, solve func() (*Result, error)) (result *Result, err error) {
	defer func() {
		if refusal, refused := errors.AsType[memory.Refusal](err); refused || errors.Is(err, cluster.ErrDrift) {
			if shortage := m.Split.Halt(string(refusal)); shortage != "" {
				result, err = nil, memory.Refusal(shortage)
			}
		}
	}()
	defer diagnose.Catch(&err)
	if err := checkMemory(m, method); err != nil {
		return nil, err
	}
	return solve()
}

// checkMemory refuses a problem whose vectors alone cannot fit. The bytes are the least that solves
// of each kind were measured to hold at once; data and factors come on top.
func checkMemory(m *model.Model, method Method) error {
	const perInteriorVariable, perRow = 500, 300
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
	return nil
}
