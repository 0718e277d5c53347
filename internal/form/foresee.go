package form

import (
	"fmt"

	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/memory"
)

// foresee stops the solve if the rows of m cannot fit beside what is there, with their factor. The
// bytes were measured on bands, which have the least fill. Later assemblies reuse the memory of the first.
func (a *Assembly) foresee(m *linear.Map) {
	const perRow, perEntry, perProduct = 150, 40, 100
	if !a.first {
		return
	}
	rows, entries := float64(m.N), a.on.entries(m)
	if a.foreseen += perEntry * entries; entries <= shortRow*rows && rows > 0 {
		a.foreseen += perRow*min(rows, entries) + perProduct*entries*max(entries/rows-1, 0)/2
	}
	if shortage := memory.ShortageOfMore(a.foreseen); shortage != "" {
		diagnose.Raise(fmt.Errorf("solving this problem by a sparse factor needs about %s\n%s", shortage, memory.Remedy))
	}
}
