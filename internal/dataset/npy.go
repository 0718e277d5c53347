package dataset

import (
	"encoding/binary"
	"math"
	"os"
	"slices"
	"sync"
	"unsafe"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/matrix"
)

// mapFromBytes is the size from which an array is mapped. Tests lower it.
var mapFromBytes int64 = 1 << 20

// A slab is the rows [lo, hi) of an array.
type slab struct {
	*array
	lo, hi int
}

func (s slab) bytes() int64 { return int64(s.hi-s.lo) * int64(s.cols) * s.itemSize }

func readNPY(j *job, first *source) (*block, error) {
	a, err := readArray(first)
	if err != nil {
		return nil, inFile(first.name, err)
	}
	b, err := j.readRows(a)
	if err != nil {
		return nil, err
	}
	b.twoDimensional = a.dimensions == 2
	return b, nil
}

// readRows reads this rank's share of the arrays, of which a is the first.
func (j *job) readRows(a *array) (*block, error) {
	columns, err := j.selectColumns(heading{width: a.cols}, nil, nil)
	if err != nil {
		return nil, err
	}
	slabs, err := j.shareSlabs(a)
	if err != nil {
		return nil, err
	}
	if len(slabs) == 1 && !j.options.dropMissing && columns.factors == nil && j.options.na.numbers == nil {
		if values := slabs[0].mapped(columns); values != nil {
			return j.viewSlab(slabs[0], values, columns)
		}
	}
	b, err := j.copySlabs(slabs, columns)
	if err != nil {
		return nil, err
	}
	return b, j.spellNumbers(b)
}

func (j *job) shareSlabs(first *array) (slabs []slab, err error) {
	for _, part := range j.shares() {
		s, err := j.source(part.file)
		if err != nil {
			return nil, err
		}
		a, err := readArray(s)
		if err == nil && a.cols != first.cols {
			err = fault("the array has %s, but that in %s has %d", plural(a.cols, "column"), first.name, first.cols)
		}
		if err != nil {
			return nil, inFile(s.name, err)
		}
		lo, hi := part.of(int64(a.rows))
		slabs = append(slabs, slab{a, int(lo), int(hi)})
	}
	return slabs, nil
}

// divide cuts slabs into tasks, and starts the progress count for them.
func (j *job) divide(slabs ...slab) (tasks []slab) {
	var total int64
	for _, s := range slabs {
		rows := max(1, int(8*pieceBytes/(int64(s.cols)*s.itemSize)))
		if s.fortran {
			// Each column is a read of its own, which should not be tiny.
			rows = max(rows, min(512, 8*rows))
		}
		for lo := s.lo; lo < s.hi; lo += rows {
			tasks = append(tasks, slab{s.array, lo, min(lo+rows, s.hi)})
		}
		total += s.bytes()
	}
	j.startStage(total)
	return tasks
}

// mapped returns the slab's values without reading them, if the matrix can be a strided view.
func (s slab) mapped(columns *selection) []float64 {
	file, onDisk := s.ReaderAt.(*os.File)
	features := columns.features
	adjacent := len(features) > 0 && slices.IsSorted(features) && features[len(features)-1]-features[0] == len(features)-1
	// A view of a few columns would keep all the others in memory too.
	if !onDisk || !s.native || s.fortran && s.cols > 1 || s.offset%8 != 0 || s.bytes() < mapFromBytes ||
		!adjacent || 8*(s.cols-len(features)-1) > s.cols {
		return nil
	}
	start := s.offset + 8*int64(s.lo)*int64(s.cols)
	view := mapFile(file, start, start+s.bytes())
	return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(view))), len(view)/8)
}

// viewSlab checks mapped values and copies only the target.
func (j *job) viewSlab(s slab, values []float64, columns *selection) (b *block, err error) {
	rows, first, width := s.hi-s.lo, columns.features[0], len(columns.features)
	view := matrix.NewDense(rows, width, s.cols, values[first:(rows-1)*s.cols+first+width])
	b = &block{matrix: view, targets: make([]float64, rows*len(columns.targets))}
	columns.label(b)
	tasks := j.divide(s)
	view.SummariseBy(func(summarise func(lo, hi int) bool) {
		_, err = j.inOrder(len(tasks), func(task int) error {
			lo, hi := tasks[task].lo-s.lo, tasks[task].hi-s.lo
			finite := summarise(lo, hi)
			for i := lo; i < hi; i++ {
				row, targets := values[i*s.cols:][:s.cols], b.targets[i*len(columns.targets):][:len(columns.targets)]
				if pick(targets, row, columns.targets); finite && kernel.AllFinite(targets) {
					continue
				}
				if _, err := j.checkRow(s.array, s.lo+i, row, columns); err != nil {
					return err
				}
			}
			j.advance(tasks[task].bytes())
			return nil
		})
	})
	b.labels.positive = j.options.positive
	b.labelFirstTarget()
	return b, err
}

// pick copies the columns of a row that the file has.
func pick(dst, row []float64, columns []int) {
	for k, column := range columns {
		if column >= 0 {
			dst[k] = row[column]
		}
	}
}

// checkRow reports whether the row is to be kept.
func (j *job) checkRow(a *array, index int, row []float64, columns *selection) (keep bool, err error) {
	if kernel.AllFinite(row) {
		return true, nil
	}
	keep = true
	for column, value := range row {
		switch {
		case value-value == 0 || columns.roles[column] == unused:
		case j.Limits && math.IsInf(value, 0):
		case !math.IsNaN(value):
			return false, inFile(a.name, fault("row %d, column %d is %v, which is not finite", index+1, column+1, value).
				at(index+1, column+1).hint(infinityHint))
		case !j.options.dropMissing:
			return false, inFile(a.name, fault("row %d, column %d is a missing value: NaN, or one of na=", index+1, column+1).
				at(index+1, column+1).hint(`Fill it in, or add missing="drop" to load to leave out such rows.`))
		default:
			keep = false
		}
	}
	return keep, nil
}

// copySlabs converts a little at a time, so that the file itself never stays in memory.
func (j *job) copySlabs(slabs []slab, columns *selection) (*block, error) {
	tasks := j.divide(slabs...)
	capacities := make([]int, len(tasks))
	for i, task := range tasks {
		capacities[i] = task.hi - task.lo
	}
	dense, err := j.newDense(columns, capacities)
	if err != nil {
		return nil, err
	}
	_, err = j.inOrder(len(tasks), func(i int) error {
		defer j.advance(tasks[i].bytes())
		return j.copySlab(tasks[i], columns, &dense.parts[i])
	})
	if err != nil {
		return nil, err
	}
	return j.finishDense(dense)
}

func (j *job) copySlab(s slab, columns *selection, out *denseRows) error {
	scratch := slabBuffers.Get().(*slabBuffer)
	defer slabBuffers.Put(scratch)
	if err := scratch.fill(s); err != nil {
		return err
	}
	for i := s.lo; i < s.hi; i++ {
		values := scratch.row(s, i)
		for column, value := range values {
			if j.options.na.hasNumber(value) {
				values[column] = math.NaN()
			}
		}
		keep, err := j.checkRow(s.array, i, values, columns)
		if err != nil {
			return err
		}
		if !keep {
			out.drop()
			continue
		}
		row, targets := out.nextRow(columns)
		pick(row, values, columns.features)
		if pick(targets, values, columns.targets); len(targets) > 0 {
			targets[0] = out.labels.number(targets[0])
		}
		out.keep(columns)
	}
	return nil
}

// A slabBuffer holds a slab's bytes in the file's order, and one decoded row.
type slabBuffer struct {
	raw    []byte
	values []float64
}

var slabBuffers = sync.Pool{New: func() any { return new(slabBuffer) }}

func (b *slabBuffer) fill(s slab) error {
	b.raw = slices.Grow(b.raw[:0], int(s.bytes()))[:s.bytes()]
	b.values = slices.Grow(b.values[:0], s.cols)[:s.cols]
	if !s.fortran {
		return s.read(b.raw, s.offset+int64(s.lo)*int64(s.cols)*s.itemSize)
	}
	length := int64(s.hi-s.lo) * s.itemSize
	for column := range int64(s.cols) {
		start := s.offset + (column*int64(s.rows)+int64(s.lo))*s.itemSize
		if err := s.read(b.raw[column*length:][:length], start); err != nil {
			return err
		}
	}
	return nil
}

func (b *slabBuffer) row(s slab, i int) []float64 {
	size := int(s.itemSize)
	at, step := (i-s.lo)*s.cols*size, size
	if s.fortran {
		at, step = (i-s.lo)*size, (s.hi-s.lo)*size
	}
	for column := range b.values {
		if item := b.raw[at+column*step:]; s.native {
			b.values[column] = math.Float64frombits(binary.NativeEndian.Uint64(item))
		} else {
			b.values[column] = s.decode(item)
		}
	}
	return b.values
}
