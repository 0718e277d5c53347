package parquet

import (
	"strings"
	"testing"

	"github.com/local-curvature/lcdc/internal/request"
)

func TestLackOfMemoryIsNoDamage(t *testing.T) {
	file := sample(t)
	(&request.Request{Budget: 1000}).Run(func() {
		if got := load(t, file, nil); !strings.Contains(got, "the data needs at least") || strings.Contains(got, "damaged") {
			t.Errorf("got %s", got)
		}
	})
}
