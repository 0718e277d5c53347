package form

import (
	"cmp"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/memory"
)

// LargestDense is the most variables on which a dense matrix is ever formed.
const LargestDense = 5000

// shortRow is the length up to which rows are always multiplied out. Longer ones may get an unknown of their own.
const shortRow = 6

// mostProducts bounds the memory of the rows that an assembly multiplies out.
const mostProducts = 1 << 25

// Assembly is a form on a subset, written as triplets for a sparse factorisation. Its first
// unknowns are the members. Further ones stand for the centre of a group or for a long row,
// and eliminating them gives the form.
type Assembly struct {
	Rows, Columns []int32
	Values        []float64
	// These have an entry for each unknown. Negative marks those whose pivot must be negative.
	Diagonal []float64
	Negative []bool
	// Rounding bounds the error of a definite assembly in norm, relative to the form's Diagonal.
	Rounding float64

	// MostProducts, if not 0, lowers the bound on the rows that a definite assembly multiplies out, and
	// Partial says that it has left some out.
	MostProducts int
	Partial      bool
	on           *Subset
	definite     bool
	// dense collects the terms that are multiplied out as one block, and touched marks its members.
	dense   Form
	touched []bool
	// written holds the rows of the maps of this assembly, and former those of the last one.
	written, former map[*linear.Map]*matrix.CSR
}

// Reset starts anew. A definite assembly has no negative pivots: it leaves out the rows that are
// too long to multiply out, and so lies below its form.
func (a *Assembly) Reset(on *Subset, definite bool) {
	k := len(on.Members)
	a.Partial = false
	a.former, a.written = a.written, nil
	if on != a.on {
		a.former = nil
	}
	a.Rows, a.Columns, a.Values, a.Rounding = a.Rows[:0], a.Columns[:0], a.Values[:0], 0
	a.Diagonal, a.Negative = append(a.Diagonal[:0], make([]float64, k)...), append(a.Negative[:0], make([]bool, k)...)
	a.on, a.definite, a.dense, a.touched = on, definite, Form{Dim: len(on.Position)}, append(a.touched[:0], make([]bool, k)...)
}

// Add adds a term.
func (a *Assembly) Add(term Term) {
	switch term := term.(type) {
	case *Gram:
		if term.Map.IsDiagonal() {
			a.addDiagonal(term)
		} else if term.Folded != nil || a.IsBlock(term.Map) {
			a.addToBlock(term, term.Map)
		} else if !a.addShifts(term) {
			a.addRows(term, nil, 1)
		}
	case *Centred:
		if a.IsBlock(term.Rows.Map) {
			a.addToBlock(term, term.Rows.Map)
		} else {
			a.addRows(term.Rows, term, 1)
		}
	case *Nested:
		if a.IsBlock(term.Rows.Map) {
			a.addToBlock(term, term.Rows.Map)
		} else {
			a.Add(term.written(a.on))
		}
	case *Selected:
		term.addTo(a)
	case *Congruence:
		a.addToBlock(term, term.Map)
	case *Quadratic:
		a.addQuadratic(term)
	case Negated:
		if a.IsBlock(term.Map) {
			a.addToBlock(term, term.Map)
		} else {
			a.addRows(term.Gram, nil, -1)
		}
	default:
		a.addToBlock(term, &linear.Map{Blocks: []linear.Block{{Core: &linear.Core{Width: a.dense.Dim}}}})
	}
}

func (a *Assembly) addDiagonal(g *Gram) {
	block := g.Map.Blocks[0]
	if len(a.on.Members) == len(a.on.Position) && g.Map.Split == nil {
		g.addDiagonal(a.Diagonal)
	} else {
		diagonal := g.blockDiagonal(block)
		g.Map.Split.Sum(diagonal)
		for j, entry := range diagonal {
			if at := a.on.Position[block.Offset+j]; at >= 0 {
				a.Diagonal[at] += entry
			}
		}
	}
	if block.Row != nil {
		a.Rounding += float64(g.Map.Total()) * linear.Unit
	}
	a.Rounding += 8 * linear.Unit
}

func (a *Assembly) addQuadratic(q *Quadratic) {
	q.eachEntry(a.on, func(row, column int, value float64) {
		if row == column {
			a.Diagonal[row] += value
		} else {
			a.Rows, a.Columns, a.Values = append(a.Rows, int32(row)), append(a.Columns, int32(column)), append(a.Values, value)
		}
	})
	a.Rounding += float64(q.entries.Summary().LongestRow) * q.rounding
}

// IsBlock reports whether the Gram matrix of a map is best formed as a dense block.
func (a *Assembly) IsBlock(m *linear.Map) bool {
	rows, k, entries := float64(m.Total()), 0.0, 0.0
	for _, block := range m.Blocks {
		first, last := a.on.span(block.Core)
		k += float64(last - first)
		entries += float64(last-first) / float64(block.Width) * block.Entries(m.Extent)
	}
	if k = min(k, float64(len(a.on.Members))); m.Split != nil || k > LargestDense {
		return m.Split != nil
	}
	// All blocks become one, in which many small ones would leave mostly zeros.
	const fewProducts, membersPerColumn = 1 << 12, 8
	if rows*k*k <= fewProducts && membersPerColumn*k < float64(len(a.on.Members)) {
		return false
	}
	if a.definite {
		// The members' columns may be the fullest, so a block no larger than the data is always taken.
		return entries*entries >= k*k*rows || k*k <= 2*float64(m.Work()-m.Total())
	}
	return isTall(rows, k, entries)
}

func isTall(rows, width, entries float64) bool { return rows >= width && width*width <= 8*entries }

// IsTall reports whether the Gram matrix of a map is a dense block that is small beside the map.
func IsTall(m *linear.Map) bool {
	width, entries := 0.0, 0.0
	for _, block := range m.Blocks {
		width, entries = width+float64(block.Width), entries+block.Entries(m.Extent)
	}
	return width <= LargestDense && isTall(float64(m.Total()), width, entries)
}

func (a *Assembly) addToBlock(term Term, m *linear.Map) {
	a.dense.Terms = append(a.dense.Terms, term)
	for _, block := range m.Blocks {
		first, last := a.on.span(block.Core)
		for at := first; at < last; at++ {
			a.touched[at] = true
		}
	}
}

// Finish forms the dense block. It reports whether that was small enough.
func (a *Assembly) Finish() bool {
	var places []int32
	var members []int
	for at, touched := range a.touched {
		if touched {
			places, members = append(places, int32(at)), append(members, a.on.Members[at])
		}
	}
	k := len(members)
	if k == 0 || k > LargestDense {
		return k == 0
	}
	dense := a.dense.Dense(NewSubset(a.dense.Dim, members).Watched(a.on.Watch))
	a.reserve(k * (k - 1) / 2)
	for i, row := range places {
		a.Diagonal[row] += dense[i*k+i]
		a.Columns, a.Values = append(a.Columns, places[:i]...), append(a.Values, dense[i*k:][:i]...)
		for range i {
			a.Rows = append(a.Rows, row)
		}
	}
	a.Rounding += float64(k) * a.dense.Rounding()
	return true
}

// reserve makes room for further triplets at once, since growing step by step copies them often.
func (a *Assembly) reserve(count int) {
	if total := len(a.Values) + count; total > cap(a.Values) {
		memory.Claim((4 + 4 + 8) * total)
	}
	a.Rows, a.Columns, a.Values = slices.Grow(a.Rows, count), slices.Grow(a.Columns, count), slices.Grow(a.Values, count)
}

func (a *Assembly) rowsOf(m *linear.Map) *matrix.CSR {
	rows := a.former[m]
	if rows == nil {
		rows = a.on.Rows(m)
	}
	if a.written == nil {
		a.written = map[*linear.Map]*matrix.CSR{}
	}
	a.written[m] = rows
	return rows
}

func (a *Assembly) addUnknown(diagonal float64, negative bool) int32 {
	a.Diagonal, a.Negative = append(a.Diagonal, diagonal), append(a.Negative, negative)
	return int32(len(a.Diagonal) - 1)
}

func (a *Assembly) addColumn(unknown int32, scale float64, columns []int32, values []float64) {
	first, last := len(a.Rows), len(a.Rows)+len(values)
	if last > min(cap(a.Rows), cap(a.Columns), cap(a.Values)) {
		a.reserve(last)
	}
	a.Rows, a.Columns, a.Values = a.Rows[:last], a.Columns[:last], a.Values[:last]
	rows, places, entries := a.Rows[first:last], a.Columns[first:last], a.Values[first:last]
	for k, value := range values {
		rows[k], places[k], entries[k] = unknown, columns[k], scale*value
	}
}

// addRows adds sign·g row by row. A centring gives each group an unknown τ, with
// Σwᵢ(tᵢ − lᵢτ)² + γτ² least at the centred form.
func (a *Assembly) addRows(g *Gram, centred *Centred, sign float64) {
	// Short rows are multiplied out, and so are all if that is cheap, since it is more stable.
	const cheap = 1 << 18
	rows, centres := a.rowsOf(g.Map), int32(len(a.Diagonal))
	longest := max(shortRow, longestAffordable(rows, cheap))
	if a.definite {
		most := cmp.Or(a.MostProducts, mostProducts)
		merged := centred == nil && sign > 0 && a.addMerged(rows, g.Weights, most)
		longest = math.MaxInt32
		if !merged {
			longest = longestAffordable(rows, most)
		}
		a.Partial = a.Partial || longest < math.MaxInt32
		a.Rounding += float64(min(longest, rows.Summary().LongestRow)+1) * float64(2*len(g.Map.Blocks)+16) * linear.Unit
		if merged {
			return
		}
	}
	if centred != nil {
		a.addCentres(centred)
	}
	a.reserve(rows.Stored() + len(a.on.Members))
	var columns []int32
	var values []float64
	for i := range g.Map.N {
		weight := g.Weights.At(i)
		places, entries := rows.Row(i)
		if centred != nil && centred.coupling(centred.Groups.At(i)) != 0 {
			columns = append(append(columns[:0], places...), centres+int32(centred.Groups.At(i)))
			values = append(append(values[:0], entries...), -centred.Lean.At(i))
			places, entries = columns, values
		}
		switch {
		case a.definite && (weight == 0 || len(places) > longest):
		case len(places) > longest:
			a.addColumn(a.addUnknown(-sign, sign > 0), math.Sqrt(weight), places, entries)
		default:
			a.addProducts(sign*weight, places, entries)
		}
	}
}

func (a *Assembly) addCentres(c *Centred) {
	c.prepare()
	for group, mass := range c.masses {
		if rest := c.Rest.At(group); c.coupling(group) == 0 {
			a.addUnknown(1, false)
		} else {
			a.addUnknown(mass*rest/(1-rest), rest > 1)
		}
	}
}

func (a *Assembly) addProducts(weight float64, places []int32, entries []float64) {
	for p, row := range places {
		scale := weight * entries[p]
		if a.definite {
			a.addColumn(row, scale, places[:p+1], entries[:p+1]) // the factor bounds the error of their sum
		} else {
			a.Diagonal[row] += scale * entries[p]
			a.addColumn(row, scale, places[:p], entries[:p])
		}
	}
}

// longestAffordable returns the length up to which rows can be multiplied out in so many products.
func longestAffordable(rows *matrix.CSR, products int) int {
	n, _ := rows.Dims()
	counts := make([]int, rows.LongestRow()+1)
	for i := range n {
		columns, _ := rows.Row(i)
		counts[len(columns)]++
	}
	for length, count := range counts {
		if products -= count * length * length / 2; products < 0 {
			return length - 1
		}
	}
	return math.MaxInt32
}
