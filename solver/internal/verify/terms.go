package verify

import (
	"math"

	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// terms describes the affine part of a row at a point. Whole numbers, such as a big M times a switch or
// a time stamp on its bound, carry no rounding and belong to the constant.
type terms struct {
	constant linear.Wide
	// rounded is the sum of the magnitudes of the other terms, and coefficients that of all coefficients.
	rounded, coefficients float64
	// unit is the smallest coefficient, or 1 if that is less.
	unit float64
}

// excused is the violation that rounding explains: so many units in the last place, but at most a small
// share of the constant.
func (t terms) excused() float64 {
	const roundings, shareOfConstant = 32, 1e-4
	excused := roundings * linear.Unit * t.rounded
	if constant := math.Abs(t.constant.Value()); constant > roundings*Noise(t.rounded) {
		return min(excused, shareOfConstant*constant)
	}
	return excused
}

func (t *terms) merge(other *terms) {
	if other.coefficients == 0 {
		return
	}
	if t.coefficients == 0 || other.unit < t.unit {
		t.unit = other.unit
	}
	t.constant.AddSum(other.constant)
	t.rounded += other.rounded
	t.coefficients += other.coefficients
}

// termReader finds the terms of a constraint's rows at x.
type termReader struct {
	*model.Rows
	x      []float64
	bounds *model.Penalty
	// running holds, by block, the terms of all rows of a running sum, which are too long to read one by one.
	running map[int][]terms
}

func isWhole(value float64) bool { return value == math.Trunc(value) && math.Abs(value) < 1<<53 }

func (r *termReader) terms(i int) terms {
	t, offset := terms{unit: 1}, r.Offset.At(i)
	t.constant.Add(offset)
	if !isWhole(offset) {
		t.rounded = math.Abs(offset)
	}
	for k, block := range r.Map.Blocks {
		if block.Source.RunningSum() != nil && block.Rows.IsUniform() {
			t.merge(&r.runningTerms(k)[i])
			continue
		}
		alone := linear.Map{Blocks: r.Map.Blocks[k : k+1]}
		alone.EachEntry(i, func(j int, a float64) { r.add(&t, j, a) })
	}
	return t
}

func (r *termReader) runningTerms(k int) []terms {
	if r.running == nil {
		r.running = map[int][]terms{}
	}
	if block := r.Map.Blocks[k]; r.running[k] == nil {
		add := func(t *terms, column int, entry float64) { r.add(t, block.Offset+column, block.Rows.Scale*entry) }
		r.running[k] = linear.FoldRows(block.Core, add, (*terms).merge)
	}
	return r.running[k]
}

// add adds the term a·xⱼ.
func (r *termReader) add(t *terms, j int, a float64) {
	// A computed number beyond this may be whole by chance.
	const byChance = 1 << 32
	if a == 0 {
		return
	}
	if t.coefficients == 0 {
		t.unit = 1
	}
	t.unit, t.coefficients = min(t.unit, math.Abs(a)), t.coefficients+math.Abs(a)
	x := r.x[j]
	onBound := r.bounds != nil && (x == r.bounds.Hinges[j].Lower || x == r.bounds.Hinges[j].Upper)
	if isWhole(a) && isWhole(x) && (onBound || math.Abs(x) < byChance) {
		t.constant.AddProduct(a, x)
	} else {
		t.rounded += math.Abs(a * x)
	}
}
