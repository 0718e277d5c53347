// Package startup does on another core what every problem needs first. Go initialises it right after dsl, so
// that work overlaps with the initialisation of the Parquet and gRPC libraries, which takes longer.
package startup

import (
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/pages"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/memory"
)

func init() {
	if pages.AreLimited() {
		memory.Heed() // Otherwise garbage alone may reach the limit.
	}
	go func() {
		// The first parse builds the grammar, which takes longer than a small problem's compiling and solving.
		_, _ = dsl.Parse("", "minimize 0")
	}()
}
