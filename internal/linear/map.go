package linear

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel/scratch"
)

// Core is a constant matrix that acts on the variables [Offset, Offset+Width). It is one of
//
//	Source·diag(Columns)   if Source is set; nil Columns are ones
//	1·Rowᵀ                 if Row is set: every row is the same
//	the identity           otherwise
type Core struct {
	Offset, Width int
	Source        *Source
	Columns       []float64
	Row           []float64
	// Slack bounds the rounding error of the entries in each column; nil if they are exact.
	Slack  []float64
	Origin *Origin
}

// Entries counts what the core stores for the given rows.
func (c *Core) Entries(rows Extent) float64 {
	switch {
	case c.Source != nil:
		return float64(c.Source.Entries)
	case c.Row != nil:
		return float64(rows.Total()) * float64(c.Width)
	}
	return float64(c.Width)
}

// IsIdentity reports whether row i is the variable Offset+i.
func (c *Core) IsIdentity() bool { return c.Source == nil && c.Row == nil }

// Part returns the variables that the core acts on.
func (c *Core) Part(x []float64) []float64 { return x[c.Offset : c.Offset+c.Width] }

// ColumnScale returns the factor of column j of a Source.
func (c *Core) ColumnScale(j int) float64 {
	if c.Columns == nil {
		return 1
	}
	return c.Columns[j]
}

// Block is diag(Rows)·Core.
type Block struct {
	Rows Vec
	*Core
	// Merged, if not 0, holds the sum of the magnitudes that were added up to Rows, up to
	// sign. Their rounding errors remain when they cancel.
	Merged Vec
}

// Map is a sum of blocks. The map of a scalar has Row cores only.
type Map struct {
	Extent
	Blocks []Block
}

// Identity returns the map that picks n variables from an offset on.
func Identity(offset, n int) *Map {
	return &Map{Extent{N: n}, []Block{{Rows: One, Core: &Core{Offset: offset, Width: n}}}}
}

// Borrow returns pooled floats with arbitrary contents.
func Borrow(n int) *scratch.Buffer { return scratch.Get(n) }

// Scaled returns diag(s)·m. It never touches a core.
func (m *Map) Scaled(s Vec, arena *Arena) *Map {
	blocks := make([]Block, len(m.Blocks))
	for i, block := range m.Blocks {
		blocks[i] = Block{block.Rows.Times(s, arena), block.Core, block.Merged.Times(s, arena)}
	}
	return &Map{m.Extent, blocks}
}

// Adder sums scaled maps, merging the blocks that share a core.
type Adder struct {
	Map
	// Arena is set for a Jacobian. Without one the map is a problem's own: its coefficients
	// are rounded once, and count as exact from then on.
	Arena *Arena
	index map[*Core]int
}

// Add adds diag(s)·m. The map of a scalar is repeated for every row.
func (a *Adder) Add(s Vec, m *Map) {
	for _, block := range m.Blocks {
		if m.Extent == Single {
			block.Rows, block.Merged = Uniform(block.Rows.At(0)), Uniform(block.Merged.At(0))
		}
		block.Rows, block.Merged = block.Rows.Times(s, a.Arena), block.Merged.Times(s, a.Arena)
		if at, ok := a.find(block.Core); ok {
			a.merge(&a.Blocks[at], block)
		} else {
			a.Blocks = append(a.Blocks, block)
		}
	}
}

func (a *Adder) merge(into *Block, block Block) {
	if a.Arena != nil {
		magnitude := func(i int) float64 {
			return max(math.Abs(into.Rows.At(i)), math.Abs(into.Merged.At(i))) + max(math.Abs(block.Rows.At(i)), math.Abs(block.Merged.At(i)))
		}
		merged := a.Arena.Floats(a.N)
		for i := range merged {
			merged[i] = magnitude(i)
		}
		into.Merged = Of(merged)
	}
	sum := into.Rows.Plus(block.Rows, a.Arena)
	if a.Arena == nil && sum.IsUniform() && math.Abs(sum.Scale) <= 4*Unit*math.Abs(block.Rows.Scale) {
		sum = Vec{} // a coefficient that cancels, but for rounding
	}
	into.Rows = sum
}

func (a *Adder) find(core *Core) (int, bool) {
	const scanned = 16
	if len(a.Blocks) < scanned {
		at := slices.IndexFunc(a.Blocks, func(b Block) bool { return b.Core == core })
		return at, at >= 0
	}
	if a.index == nil {
		a.index = map[*Core]int{}
	}
	for i := len(a.index); i < len(a.Blocks); i++ {
		a.index[a.Blocks[i].Core] = i
	}
	at, ok := a.index[core]
	return at, ok
}

// Sum returns the map so far, without the blocks that cancelled.
func (a *Adder) Sum() *Map {
	return &Map{a.Extent, slices.DeleteFunc(a.Blocks, func(b Block) bool { return b.Rows.IsZero() })}
}

// Work counts the multiply-adds of a product with the map, in all processes.
func (m *Map) Work() int {
	work := 0
	for _, block := range m.Blocks {
		if block.Source != nil && block.Source.RunningSum() == nil {
			work += block.Source.Entries
		}
		work += m.Total() + block.Width
	}
	return work
}

// BlockRows is how many rows to handle at once, so that they stay in cache.
func (m *Map) BlockRows() int {
	rows := 2048
	if slices.ContainsFunc(m.Blocks, func(b Block) bool { return b.Source.RunningSum() != nil }) {
		rows = 1 << 16 // each block of a running sum reads all entries before it
	}
	for _, block := range m.Blocks {
		if block.Source != nil {
			rows = min(rows, block.Source.BlockRows())
		}
	}
	return max(rows, 1)
}

// IsDiagonal reports whether each row reads one variable, and no two rows read the same
// one unless all do. Then mᵀWm is diagonal.
func (m *Map) IsDiagonal() bool {
	return len(m.Blocks) == 1 && (m.Blocks[0].IsIdentity() || m.Blocks[0].Row != nil && m.Blocks[0].Width == 1)
}

// Overlap returns the most blocks that read one variable.
func (m *Map) Overlap() int {
	if len(m.Blocks) < 2 {
		return 1
	}
	events := make([]int, 0, 2*len(m.Blocks))
	for _, block := range m.Blocks {
		events = append(events, 2*block.Offset+1, 2*(block.Offset+block.Width))
	}
	slices.Sort(events)
	depth, deepest := 0, 1
	for _, event := range events {
		depth += 2*(event%2) - 1
		deepest = max(deepest, depth)
	}
	return deepest
}
