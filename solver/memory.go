package solver

import (
	"cmp"
	"fmt"

	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/model"
)

// checkMemory refuses a problem whose vectors alone cannot fit. The bytes are the least that solves
// of each kind were measured to hold at once; data and factors come on top.
func checkMemory(m *model.Model, method Method) error {
	const perInteriorVariable, perRow = 400, 200
	need := float64(m.Dim) * memory.PerVariable
	if m.Program != nil && method == Auto && m.Grouped() == nil {
		for _, rows := range m.Program().Rows {
			need = max(need, float64(m.Program().Dim)*perInteriorVariable) + float64(rows.N)*perRow
		}
	}
	if shortage := memory.Shortage(need); !m.Split.All(shortage == "") {
		return fmt.Errorf("solving this problem needs at least %s\n%s", cmp.Or(shortage, "as much memory as another rank has"), memory.Remedy)
	}
	return nil
}
