package linear

import (
	"slices"
	"sync/atomic"

	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/lazy"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/semidefinite"
)

// Source is a constant matrix with what has been learnt about it. It outlives a change of
// parameters, so that a path of solves learns each thing once.
type Source struct {
	matrix.Matrix
	Name   string
	Labels []string // of the columns; may be nil
	Split  *cluster.Split
	// Rounded marks the result of a product, whose entries carry rounding errors.
	Rounded bool

	// These cover the rows of all processes.
	ColumnMax  func() []float64
	LongestRow int
	Entries    int
	Finite     bool

	rowSquares func() []float64
	gram       wholeGram
	transposed func() *Source
	verdict    func() (semidefinite.Verdict, float64)
	sample     atomic.Pointer[rowSample]
	columns    columnCache
	coarse     func() *kernel.Coarse

	columnSums, columnSquares func() []float64
}

// NewSource reads the matrix once. With a split, all processes must call it together.
func NewSource(m matrix.Matrix, name string, split *cluster.Split) *Source {
	summary := m.Summary()
	s := &Source{
		Matrix: m, Name: name, Split: split,
		ColumnMax:  summary.ColumnMax,
		LongestRow: int(split.MaxOf(float64(summary.LongestRow))),
		Entries:    int(split.SumOf(float64(m.Stored()))),
		Finite:     split.All(summary.Finite),
	}
	if split != nil {
		largest := slices.Clone(summary.ColumnMax())
		split.Max(largest)
		s.ColumnMax = func() []float64 { return largest }
	}
	s.rowSquares = lazy.Value(func() []float64 {
		squares := make([]float64, s.Extent().N)
		if running := s.RunningSum(); running != nil {
			running.SumRows(squares, 0, len(squares), func(_ int, factor float64) float64 { return factor * factor })
			return squares
		}
		for i := range squares {
			_, values := m.Row(i)
			squares[i] = kernel.Dot(values, values)
		}
		return squares
	})
	s.columnSums, s.columnSquares = s.overRows(m.AddMulT), s.overRows(m.AddGramDiagonal)
	s.coarse = lazy.Value(s.coarseCopy)
	s.transposed = lazy.Value(func() *Source { return NewSource(matrix.Transpose(m), name+"ᵀ", nil) })
	s.verdict = lazy.Values(func() (semidefinite.Verdict, float64) { return semidefinite.CheckEitherSign(m) })
	return s
}

// Extent returns the length of a column.
func (s *Source) Extent() Extent {
	rows, _ := s.Dims()
	return Extent{rows, s.Split}
}

// Width returns the number of columns.
func (s *Source) Width() int {
	_, cols := s.Dims()
	return cols
}

// Warm streams a long x into this core's cache before the given number of sparse rows read it at
// random. Another core has just written x, and scattered misses to there are far slower.
func (s *Source) Warm(x []float64, rows int) {
	const shortest, longest = 1 << 11, 1 << 18
	n := s.Extent().N
	if len(x) >= shortest && len(x) <= longest && s.Stored() < n*len(x) && s.Stored()/max(n, 1)*rows > len(x) {
		kernel.Sum(x)
	}
}

// Transposed returns a transposed copy, made once. The rows must not be split.
func (s *Source) Transposed() *Source { return s.transposed() }

// IsWideSparse reports whether the source, which may be nil, is sparse data in one process of which
// a few columns are best read from the Transposed copy.
func (s *Source) IsWideSparse() bool {
	if s == nil || s.Split != nil || s.Width() <= NarrowWidth {
		return false
	}
	_, sparse := matrix.AsCSR(s.Matrix)
	return sparse
}

// NarrowWidth is the widest matrix whose whole AᵀA is kept with it.
const NarrowWidth = 512

// Definiteness examines sign·A, once, for a square A whose rows are not split.
func (s *Source) Definiteness() (verdict semidefinite.Verdict, sign float64) { return s.verdict() }

// RowSquares returns the squared length of each row, computed once.
func (s *Source) RowSquares() []float64 { return s.rowSquares() }

// Whole returns the map x ↦ A·x.
func (s *Source) Whole() *Map {
	return &Map{s.Extent(), []Block{{Rows: One, Core: &Core{Width: s.Width(), Source: s}}}}
}
