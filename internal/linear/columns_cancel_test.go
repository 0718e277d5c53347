package linear

import (
	"context"
	"testing"

	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/request"
)

// countdown is a context that ends at a given look.
type countdown struct {
	context.Context
	looks int
}

func (c *countdown) Err() error {
	c.looks--
	if c.looks < 0 {
		return context.Canceled
	}
	return nil
}

func TestAStoppedRequestDoesNotSpoilTheCachedColumns(t *testing.T) {
	const rows, cols = 4, 8
	for looks := range 4 {
		source := NewSource(matrix.NewDense(rows, cols, cols, One.Expand(make([]float64, rows*cols), 0)), "A", nil)
		(&request.Request{Context: &countdown{t.Context(), looks}}).Run(func() {
			defer diagnose.Catch(new(error))
			source.WithColumnGram([]int{1, 2}, func(int, []float64) {})
		})
		source.WithColumnGram([]int{1, 2}, func(_ int, row []float64) {
			if row[0] != rows {
				t.Errorf("stopped at look %d: a later product is %g", looks, row[0])
			}
		})
	}
}
