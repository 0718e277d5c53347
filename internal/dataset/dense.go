package dataset

import "github.com/local-curvature/lcdc/internal/matrix"

// denseRows is the rows that one task has read, in its own stretch of the final arrays.
type denseRows struct {
	values, target []float64
	// dropped holds the places, among all rows that the task has met, of those left out.
	dropped []int
	labels  labeller
}

// nextRow returns room for a row, which keep then adds.
func (d *denseRows) nextRow(width int) []float64 { return d.values[len(d.values):][:width] }

func (d *denseRows) keep(width int, target float64) {
	d.values, d.target = d.values[:len(d.values)+width], append(d.target, target)
}

func (d *denseRows) drop() { d.dropped = append(d.dropped, len(d.target)+len(d.dropped)) }

func (d *denseRows) full() bool { return len(d.target) == cap(d.target) }

// A denseBuilder holds a matrix that tasks fill in parallel.
type denseBuilder struct {
	*selection
	values, target []float64
	parts          []denseRows
}

// newDense makes room for parts of at most the given numbers of rows.
func (j *job) newDense(s *selection, capacities []int) (*denseBuilder, error) {
	rows, width := 0, len(s.features)
	for _, n := range capacities {
		rows += n
	}
	if err := checkMemory(8 * int64(rows) * int64(width+1)); err != nil {
		return nil, err
	}
	values, target := make([]float64, rows*width), make([]float64, rows)
	b := &denseBuilder{selection: s, values: values[:0], target: target[:0]}
	for _, n := range capacities {
		b.parts = append(b.parts, denseRows{
			values: carve(&values, n*width), target: carve(&target, n), labels: labeller{positive: j.options.positive},
		})
	}
	return b, nil
}

// finishDense closes the gaps that blank and dropped rows have left between the parts.
func (j *job) finishDense(d *denseBuilder) (*block, error) {
	b := &block{}
	for i := range d.parts {
		if err := j.ctx.Err(); err != nil {
			return nil, err
		}
		part, before := &d.parts[i], len(d.target)+len(b.dropped)
		for _, row := range part.dropped {
			b.dropped = append(b.dropped, before+row)
		}
		d.values, d.target = closeUp(d.values, part.values), closeUp(d.target, part.target)
		b.labels.merge(&part.labels)
	}
	b.matrix = matrix.NewDense(len(d.target), len(d.features), len(d.features), d.values)
	if d.selection.target >= 0 {
		b.target = d.target
	}
	d.label(b)
	return b, nil
}
