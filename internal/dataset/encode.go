package dataset

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/matrix"
)

// encode turns a block into the matrix and the targets of the data. Rows counts those of all ranks.
func (j *job) encode(b *block, data *Data, rows int) (err error) {
	if err := j.encodeFeatures(b, data, rows); err != nil {
		return err
	}
	data.Targets = make([]Target, max(j.Targets, min(len(b.targetNames), 1)))
	for name := range data.Targets {
		lo, hi := name, name+1
		if j.Targets <= 1 {
			hi = len(b.targetNames)
		}
		if hi == 0 || slices.Contains(b.targetNames[lo:hi], "") {
			continue
		}
		if data.Targets[name], err = j.encodeTarget(b, lo, hi, j.known(min(name+1, j.Targets))); err != nil {
			return err
		}
	}
	if j.Targets == 0 && len(data.Targets) > 0 {
		// A lone column of labels, read with positive= or onehot=.
		lone := data.Targets[0]
		if data.Matrix, data.Columns, data.Factors, data.Targets = lone.Matrix, lone.Columns, lone.Factors, nil; lone.Matrix == nil {
			data.Matrix = matrix.NewDense(len(lone.Vector), 1, 1, lone.Vector)
		}
	}
	return nil
}

func (j *job) encodeFeatures(b *block, data *Data, rows int) (err error) {
	data.Matrix, data.Columns = b.matrix, b.columns
	columns := slices.DeleteFunc(slices.Clone(b.factors), func(f factorColumn) bool { return f.target >= 0 })
	for _, f := range columns {
		factor, err := j.settleLevels(b, &f, findFactor(j.known(0), f.name))
		if err != nil {
			return err
		}
		data.Factors = append(data.Factors, factor)
	}
	if !j.Scoring || j.known(0) == nil {
		if err := j.chooseBaselines(data.Factors, b.notation); err != nil {
			return err
		}
	}
	if len(columns) == 0 {
		return nil
	}
	factors := make([]*Factor, len(b.columns))
	for k, f := range columns {
		if factors[f.feature] = &data.Factors[k]; j.known(0) == nil {
			j.noteOddLevels(data.Factors[k], f.description, rows)
		}
	}
	data.Columns = nil
	for column, f := range factors {
		if f == nil {
			data.Columns = append(data.Columns, b.columns[column])
		} else {
			data.Columns = append(data.Columns, f.Indicators()...)
		}
	}
	if data.Columns == nil {
		return fault("no column is left for the matrix, since each factor has one level").hint(`Add columns, or set baseline="none".`)
	}
	data.Matrix, err = withIndicators(matrix.ToDense(b.matrix), factors)
	return err
}

// encodeTarget makes one value of the targets from lo up to hi.
func (j *job) encodeTarget(b *block, lo, hi int, known []Factor) (t Target, err error) {
	for k := range b.factors {
		f := &b.factors[k]
		if f.target < lo || f.target >= hi {
			continue
		}
		saved := findFactor(known, f.name)
		if hi-lo == 1 && len(known) == 1 {
			saved = &known[0] // whatever this file calls it
		}
		factor, err := j.settleLevels(b, f, saved)
		if err != nil {
			return t, err
		}
		if saved == nil {
			j.noteLookalikes(factor, f.description)
		}
		t.Factors = append(t.Factors, factor)
		if f.target > 0 || !j.options.oneHot {
			b.cellsOf(f).update(func(place float64) float64 { return place + 1 })
		}
	}
	width := len(b.targetNames)
	rows, values := len(b.targets)/width, b.targets
	if hi-lo < width {
		values = make([]float64, rows)
		for i := range values {
			values[i] = b.targets[i*width+lo]
		}
	}
	switch {
	case lo == 0 && j.options.oneHot:
		t.Columns = t.Factors[0].Levels
		t.Matrix, err = withIndicators(matrix.NewDense(rows, 1, 1, values), []*Factor{&t.Factors[0]})
	case hi-lo > 1:
		t.Matrix, t.Columns = matrix.NewDense(rows, width, width, values), b.targetNames
	default:
		// Not nil, even on a rank without rows.
		t.Vector = append([]float64{}, values...)
	}
	return t, err
}

// denseGrowth is how many times wider indicators may make a matrix that stays dense. Dense
// kernels are several times faster for each entry, and the memory stays in proportion.
const denseGrowth = 4

// withIndicators puts indicators in the place of each column that has a factor. Such a column
// holds the places of levels.
func withIndicators(raw *matrix.Dense, factors []*Factor) (matrix.Matrix, error) {
	// A level at or past the baseline's place moves up by one.
	first, baseline, width := make([]int, raw.Cols), make([]int, raw.Cols), 0
	for column, f := range factors {
		if first[column] = width; f == nil {
			width++
		} else if baseline[column] = slices.Index(f.Levels, f.Baseline); baseline[column] >= 0 {
			width += len(f.Levels) - 1
		} else {
			baseline[column], width = len(f.Levels), width+len(f.Levels)
		}
	}
	if width > MaxColumns {
		return nil, fault("the levels make more than the limit of %d columns", MaxColumns)
	}
	if err := checkMemory(8 * (denseGrowth + 1) * int64(raw.Rows) * int64(raw.Cols)); err != nil {
		return nil, err
	}
	eachEntry := func(i int, put func(column int, value float64)) {
		for column, value := range raw.Data[i*raw.Stride:][:raw.Cols] {
			switch place := int(value); {
			case factors[column] == nil:
				put(first[column], value)
			case place < baseline[column]:
				put(first[column]+place, 1)
			case place > baseline[column]:
				put(first[column]+place-1, 1)
			}
		}
	}
	if width <= denseGrowth*raw.Cols {
		values := make([]float64, raw.Rows*width)
		for i := range raw.Rows {
			eachEntry(i, func(column int, value float64) { values[i*width+column] = value })
		}
		return matrix.NewDense(raw.Rows, width, width, values), nil
	}
	room := raw.Rows * raw.Cols
	m := &sparseRows{width, make([]int, 1, raw.Rows+1), make([]int32, 0, room), make([]float64, 0, room)}
	for i := range raw.Rows {
		eachEntry(i, func(column int, value float64) {
			if value != 0 {
				m.columns, m.values = append(m.columns, int32(column)), append(m.values, value)
			}
		})
		m.starts = append(m.starts, len(m.columns))
	}
	return m.matrix(), nil
}
