package form

import (
	"iter"
	"slices"

	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// Nesting describes sets of rows that grow by one row at a time, such as Cox's risk sets.
type Nesting struct {
	// Order lists the rows as they join.
	Order []int32
	// Shares holds the weight of each of these in the mean of the rows so far, and Rests that of those before it.
	Shares, Rests []float64
}

// Nested is a weighted sum of the covariances of nested sets of rows. By Welford's recurrence, it is
// Σ wₖ·restₖ·(aₖ − mₖ)(aₖ − mₖ)ᵀ, where mₖ is the mean of the rows before aₖ, so no large terms cancel.
// The rows are not split over processes.
type Nested struct {
	Rows *Gram
	Nesting
}

// Nested returns the term with a nesting.
func (g *Gram) Nested(nesting Nesting) *Nested { return &Nested{g, nesting} }

func (n *Nested) split() *cluster.Split { return nil }

func (n *Nested) weight(k int) float64 { return n.Rows.Weights.At(int(n.Order[k])) * n.Rests[k] }

// addProduct runs the recurrence forwards, and its adjoint backwards.
func (n *Nested) addProduct(dst, v []float64) {
	m := n.Rows.Map
	buffer := linear.Borrow(2 * m.N)
	defer buffer.Release()
	t, pulls := buffer.Floats[:m.N], buffer.Floats[m.N:]
	m.Apply(t, v, linear.Vec{}, nil)
	mean := 0.0
	for k, i := range n.Order {
		t[i] -= mean
		mean += n.Shares[k] * t[i]
	}
	clear(pulls)
	later := 0.0
	for k, i := range slices.Backward(n.Order) {
		pulls[i] = n.weight(k)*t[i] - n.Shares[k]*later
		later += pulls[i]
	}
	m.AddPull(dst, linear.Of(pulls))
}

func (n *Nested) addDiagonal(dst []float64) { n.Rows.addDiagonal(dst) }

// deviations yields each aₖ − mₖ on a subset, with its weight. The row is valid until the next.
func (n *Nested) deviations(on *Subset) iter.Seq2[[]float64, float64] {
	const rowsPerLook = 256
	return func(yield func([]float64, float64) bool) {
		m := on.reading(n.Rows.Map)
		row, mean := make([]float64, len(on.Members)), make([]float64, len(on.Members))
		for k, i := range n.Order {
			if k%rowsPerLook == 0 && on.abandoned() {
				return
			}
			kernel.Scale(row, -1, mean)
			on.addRow(row, m, int(i))
			kernel.Axpy(n.Shares[k], row, mean)
			if weight := n.weight(k); weight > 0 && !yield(row, weight) {
				return
			}
		}
	}
}

func (n *Nested) addDense(dst []float64, on *Subset) {
	const slabEntries, fewestRows = 1 << 16, 1024
	k := len(on.Members)
	height := min(max(slabEntries/max(k, 1), fewestRows), len(n.Order))
	buffer := linear.Borrow(height * k)
	defer buffer.Release()
	slab, weights := matrix.NewDense(height, k, k, buffer.Floats), make([]float64, 0, height)
	flush := func() {
		parallel.Reduce(dst, len(weights), len(weights)*k*(2+k/3), func(partial []float64, lo, hi int) {
			slab.AddGram(partial, weights[lo:hi], nil, lo, hi)
		})
		weights = weights[:0]
	}
	for row, weight := range n.deviations(on) {
		copy(slab.Data[len(weights)*k:], row)
		weights = append(weights, weight)
		if len(weights) == height {
			flush()
		}
	}
	flush()
}

func (n *Nested) cost(k int) (product, dense float64) {
	// Writing out an entry takes about as long as reading so many.
	const writing = 4
	entries := float64(len(n.Order)) * float64(k)
	return float64(n.Rows.Map.Work()), entries * (writing + float64(k)/denseSpeed/2)
}

// written returns the term on a subset as a Gram of its deviations.
func (n *Nested) written(on *Subset) *Gram {
	memory.Claim((4 + 8) * len(n.Order) * len(on.Members))
	var rows linear.Writer
	rows.Reset(len(on.Position), len(n.Order), len(n.Order)*len(on.Members))
	weights := make([]float64, 0, len(n.Order))
	for row, weight := range n.deviations(on) {
		for at, j := range on.Members {
			rows.Append(j, row[at])
		}
		rows.EndRow()
		weights = append(weights, weight)
	}
	on.check()
	return &Gram{Map: linear.NewSource(rows.Matrix(), "", nil).Whole(), Weights: linear.Of(weights)}
}

// sampled draws rows as a Gram does. Each stands for those that were left out, in the means too.
func (n *Nested) sampled(rows int, arena *linear.Arena) *Nested {
	sample := n.Rows.sampled(rows, arena).Nested(Nesting{})
	for k, i := range n.Order {
		weight := sample.Rows.Weights.Values[i]
		if !(weight > 0) {
			continue
		}
		share, rest := min(n.Shares[k]*weight/n.Rows.Weights.At(int(i)), 1), n.Rests[k]
		if sample.Order == nil {
			share, rest = 1, 0
		}
		sample.Order, sample.Shares, sample.Rests = append(sample.Order, i), append(sample.Shares, share), append(sample.Rests, rest)
	}
	return sample
}
