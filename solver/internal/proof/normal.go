package proof

import (
	"cmp"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/sparse"
)

// Entry places a value of a matrix B, which is found at Source among the values.
type Entry struct{ Row, Column, Source int32 }

// Normal is the matrix M = H + BᵀWB of a proof, for a pattern that stays. It is analysed once, and
// allocates nothing after that.
type Normal struct {
	shiftedFactor
	hessian *form.Selected
	// byRows and byColumns hold the entries of the rows that take part. rowStarts indexes the first.
	byRows, byColumns []Entry
	rowStarts         []int32
	// The products of B's entries fill the first triplets, row by row, and H the others.
	rows, columns []int32
	products      int
	sums          []float64
	// longestRow is that of B, and roundings counts those that may add up in the norm of M.
	longestRow, roundings int
	calls                 int
}

// NewNormal leaves out the longest rows of B, if they have too many products. It returns nil if the
// factor would be too large. The Hessian may be nil.
func NewNormal(height, width int, entries []Entry, hessian *form.Selected, watch form.Watch) *Normal {
	n := &Normal{hessian: cmp.Or(hessian, &form.Selected{}), sums: linear.Make(width)}
	n.arrange(height, entries)
	n.findTriplets(width)
	pattern := sparse.Analyse(width, n.rows, n.columns, mostEntries)
	if pattern == nil || pattern.Work() > mostWork {
		return nil
	}
	n.shiftedFactor = newShiftedFactor(pattern, width, watch)
	n.diagonal, n.magnitudes, n.values = linear.Make(width), linear.Make(width), linear.Make(len(n.rows))
	return n
}

func (n *Normal) arrange(height int, entries []Entry) {
	const productsPerEntry, fewProducts = 50, 1 << 18
	lengths := make([]int, height)
	for _, e := range entries {
		lengths[e.Row]++
	}
	affordable := fewProducts + productsPerEntry*(len(entries)+len(n.hessian.Values))
	longest := math.MaxInt
	for _, length := range slices.Sorted(slices.Values(lengths)) {
		if affordable -= length * length / 2; affordable < 0 {
			longest = length - 1
			break
		}
	}
	n.byRows = slices.DeleteFunc(slices.Clone(entries), func(e Entry) bool { return lengths[e.Row] > longest })
	slices.SortFunc(n.byRows, func(a, b Entry) int { return cmp.Or(cmp.Compare(a.Row, b.Row), cmp.Compare(a.Column, b.Column)) })
	n.byColumns = slices.Clone(n.byRows)
	slices.SortStableFunc(n.byColumns, func(a, b Entry) int { return cmp.Compare(a.Column, b.Column) })
	n.rowStarts = make([]int32, height+1)
	for i, length := range lengths {
		if length > longest {
			length = 0
		}
		n.rowStarts[i+1], n.longestRow = n.rowStarts[i]+int32(length), max(n.longestRow, length)
	}
}

// before returns the entries of a row that lie to the left of one.
func (n *Normal) before(e Entry) []Entry {
	row := n.byRows[n.rowStarts[e.Row]:]
	end := 0
	for row[end].Column < e.Column {
		end++
	}
	return row[:end]
}

func (n *Normal) findTriplets(width int) {
	seenIn, terms, degrees := slices.Repeat([]int32{-1}, width), make([]int, width), make([]int, width)
	add := func(row, column int32) {
		n.rows, n.columns = append(n.rows, row), append(n.columns, column)
		degrees[row]++
		degrees[column]++
	}
	for _, e := range n.byColumns {
		terms[e.Column]++
		for _, left := range n.before(e) {
			if seenIn[left.Column] != e.Column {
				seenIn[left.Column] = e.Column
				add(e.Column, left.Column)
			}
		}
	}
	n.products = len(n.rows)
	n.hessian.EachEntry(func(row, column int32, _ float64) {
		if row == column {
			terms[row]++
		} else {
			add(row, column)
		}
	})
	// The terms of entry (i, j) have magnitudes that add up to at most √(Dᵢ·Dⱼ).
	n.roundings = (slices.Max(terms) + 8) * (slices.Max(degrees) + 1)
}

// Takes reports whether row i of B is part of M.
func (n *Normal) Takes(i int) bool { return n.rowStarts[i+1] > n.rowStarts[i] }

// Factor reports whether M is proven definite, apart from its rows that are 0. Each value of B may
// be off by the given share.
func (n *Normal) Factor(values, weights []float64, share float64) bool {
	// A larger shift leaves more to spare for the errors of a residual. The last one is tried first,
	// but now and then the largest again.
	const firstShift, lowering, leastShift, forgetting = 1e-4, 1e-3, 1e-14, 8
	n.form(values, weights)
	n.rounding = float64(n.roundings)*linear.Unit + share*(2+share)*float64(n.longestRow)
	n.calls++
	if n.calls%forgetting == 0 {
		n.share = 0
	}
	for shift := min(firstShift, cmp.Or(n.share, 1)); ; shift *= lowering {
		n.share = max(shift, 2*n.rounding+leastShift)
		if n.shift(nil) {
			return true
		}
		if n.share > shift {
			n.share = 0
			return false
		}
	}
}

func (n *Normal) form(values, weights []float64) {
	clear(n.diagonal)
	next := 0
	for k, e := range n.byColumns {
		if weights[e.Row] != 0 && values[e.Source] != 0 {
			scale := weights[e.Row] * values[e.Source]
			n.diagonal[e.Column] += max(scale*values[e.Source], math.SmallestNonzeroFloat64)
			for _, left := range n.before(e) {
				n.sums[left.Column] += scale * values[left.Source]
			}
		}
		if k+1 < len(n.byColumns) && n.byColumns[k+1].Column == e.Column {
			continue
		}
		for ; next < n.products && n.rows[next] == e.Column; next++ {
			n.values[next], n.sums[n.columns[next]] = n.sums[n.columns[next]], 0
		}
	}
	n.hessian.EachEntry(func(row, column int32, value float64) {
		if row == column {
			n.diagonal[row] += value
			return
		}
		n.values[next] = value
		next++
	})
	for j, entry := range n.diagonal {
		n.magnitudes[j], n.held[j] = entry*(1+1e-6), entry == 0
	}
}

// Energy bounds ½vᵀM⁻¹v for every v within errors of the residual, after a Factor that has succeeded.
func (n *Normal) Energy(residual, errors []float64) float64 {
	const underflow = 1e-305
	for j, held := range n.held {
		if held && (residual[j] != 0 || errors[j] != 0) {
			return infinity
		}
	}
	return halfSquare(math.Sqrt(n.energyOf(residual))+n.rootOfErrors(errors), len(errors)) + underflow
}
