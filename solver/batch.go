package solver

import (
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/model"
)

// Batch returns the oracle of an unbiased estimate of f. Each term that is a sum or mean over
// the rows runs over the given ones, times Rows()/len(rows). Other terms, such as penalties, and
// all constants stay as they are. Rows count from 0 in the whole data, and may repeat.
//
// It compiles nothing, and reads and copies only those rows. It is an error if no term is such
// a sum. Batches may be made and used in several goroutines.
func (o *Oracle) Batch(rows []int) (batch *Oracle, err error) {
	defer diagnose.Catch(&err)
	if o.whole != nil {
		return o.whole.Batch(rows)
	}
	batcher, ok := o.evaluator.(model.Batcher)
	switch {
	case !ok || o.rows < 2:
		return nil, errors.New("a batch needs a compiled problem with two rows of data or more")
	case o.model.Split != nil:
		return nil, errors.New("a batch needs all rows in one process")
	case len(rows) == 0:
		return nil, errors.New("a batch needs at least one row")
	}
	for _, i := range rows {
		if i < 0 || i >= o.rows {
			return nil, fmt.Errorf("row %d of the batch is not from 0 to %d", i, o.rows-1)
		}
	}
	evaluator := batcher.Batch(rows, o.rows)
	if evaluator == nil {
		return nil, fmt.Errorf("no term of the objective is a sum or mean over the %d rows, so a batch cannot estimate it", o.rows)
	}
	return &Oracle{model: o.model, watch: o.watch, evaluator: evaluator, rows: o.rows, whole: o, batches: o.batches, batchRows: len(rows)}, nil
}

// batchPasses is the evaluator by which a run counts the rows that batches read as passes.
type batchPasses struct {
	model.Evaluator
	read atomic.Int64
	rows int
}

func (b *batchPasses) Passes() int { return int(b.read.Load() / int64(max(b.rows, 1))) }
