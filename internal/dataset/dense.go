package dataset

import "github.com/local-curvature/lcdc/internal/matrix"

// denseRows is the rows that one task has read, in its own stretch of the final arrays.
type denseRows struct {
	// values and targetValues run row by row.
	values, targetValues []float64
	rows, room           int
	// dropped holds the places, among all rows that the task has met, of those left out.
	dropped []int
	// idCells runs row by row, through those too.
	idCells []string
	labels  labeller
	// spellings numbers the cells of each factor, if they are text.
	spellings []dictionary
}

// nextRow returns room for the features and the targets of a row, which keep then adds.
func (d *denseRows) nextRow(s *selection) (row, targets []float64) {
	return d.values[len(d.values):][:len(s.features)], d.targetValues[len(d.targetValues):][:len(s.targets)]
}

func (d *denseRows) keep(s *selection) {
	d.values, d.targetValues = d.values[:len(d.values)+len(s.features)], d.targetValues[:len(d.targetValues)+len(s.targets)]
	d.rows++
}

func (d *denseRows) drop() { d.dropped = append(d.dropped, d.rows+len(d.dropped)) }

func (d *denseRows) full() bool { return d.rows == d.room }

// A denseBuilder holds a matrix that tasks fill in parallel.
type denseBuilder struct {
	*selection
	values, targetValues []float64
	parts                []denseRows
}

// newDense makes room for parts of at most the given numbers of rows.
func (j *job) newDense(s *selection, capacities []int) (*denseBuilder, error) {
	rows, width := 0, len(s.features)
	for _, n := range capacities {
		rows += n
	}
	if err := checkMemory(8 * int64(rows) * int64(width+len(s.targets))); err != nil {
		return nil, err
	}
	values, targets := make([]float64, rows*width), make([]float64, rows*len(s.targets))
	b := &denseBuilder{selection: s, values: values[:0], targetValues: targets[:0]}
	for _, n := range capacities {
		b.parts = append(b.parts, denseRows{
			values: carve(&values, n*width), targetValues: carve(&targets, n*len(s.targets)), room: n,
			labels: labeller{positive: j.options.positive},
		})
	}
	return b, nil
}

// finishDense closes the gaps that blank and dropped rows have left between the parts.
func (j *job) finishDense(d *denseBuilder) (*block, error) {
	b, rows := &block{ids: d.joinedIDs()}, 0
	d.label(b)
	for i := range d.parts {
		if err := j.ctx.Err(); err != nil {
			return nil, err
		}
		part, before := &d.parts[i], rows+len(b.dropped)
		for _, row := range part.dropped {
			b.dropped = append(b.dropped, before+row)
		}
		for k, spellings := range part.spellings {
			f := &b.factors[k]
			f.cellsIn(part.values, len(d.features), part.targetValues, len(d.targets)).recode(f.spellings.merge(spellings.list))
		}
		d.values, d.targetValues = closeUp(d.values, part.values), closeUp(d.targetValues, part.targetValues)
		rows += part.rows
		b.labels.merge(&part.labels)
	}
	b.matrix, b.targets = matrix.NewDense(rows, len(d.features), len(d.features), d.values), d.targetValues
	return b, nil
}
