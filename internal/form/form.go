// Package form holds positive semidefinite matrices, such as C(x) and the Hessian, as sums
// of structured terms: scalar, diagonal, low rank and AᵀWA.
package form

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// Term is one positive semidefinite summand. Where its rows are split, it adds the share of
// this process alone.
type Term interface {
	addProduct(dst, v []float64)
	// addDiagonal adds an upper bound on the diagonal, which is exact for most terms.
	addDiagonal(dst []float64)
	// addDense adds the lower triangle of the principal submatrix.
	addDense(dst []float64, on *Subset)
	// cost estimates the time of a product and of addDense on k variables, in multiply-adds
	// at the speed of memory.
	cost(k int) (product, dense float64)
	split() *cluster.Split
}

// Form is a Dim×Dim matrix. With no terms it is 0.
type Form struct {
	Dim   int
	Terms []Term
}

// Subset is an ascending list of variables.
type Subset struct {
	Members []int
	// Position[j] is the place of variable j in Members, or −1.
	Position []int
	// Watch, if set, lets long work on the subset be abandoned.
	Watch Watch
}

// Watch says when to give up.
type Watch interface {
	// Pending reports, from any thread, whether this process has been asked to stop.
	Pending() bool
	// Check does not return if any process has. All of them call it together.
	Check()
}

func (s *Subset) abandoned() bool { return s.Watch != nil && s.Watch.Pending() }

// check keeps the remains of abandoned work from being used.
func (s *Subset) check() {
	if s.Watch != nil {
		s.Watch.Check()
	}
}

// Watched sets the Watch, and returns the subset.
func (s *Subset) Watched(watch Watch) *Subset {
	s.Watch = watch
	return s
}

// NewSubset indexes members, out of dim variables.
func NewSubset(dim int, members []int) *Subset {
	position := make([]int, dim)
	for j := range position {
		position[j] = -1
	}
	for at, j := range members {
		position[j] = at
	}
	return &Subset{Members: members, Position: position}
}

// All returns the subset of every variable.
func All(dim int) *Subset {
	members := make([]int, dim)
	for j := range members {
		members[j] = j
	}
	return &Subset{Members: members, Position: members}
}

// Gather returns the members' entries of v.
func (s *Subset) Gather(v []float64) []float64 {
	part := make([]float64, len(s.Members))
	for at, j := range s.Members {
		part[at] = v[j]
	}
	return part
}

// Spread sets dst to part on the members and to 0 elsewhere.
func (s *Subset) Spread(dst, part []float64) {
	clear(dst)
	for at, j := range s.Members {
		dst[j] = part[at]
	}
}

// sum zeroes dst and adds every term to it, with one exchange between processes.
func (f Form) sum(dst []float64, add func(Term)) {
	clear(dst)
	var split *cluster.Split
	for _, term := range f.Terms {
		if term.split() != nil {
			split = term.split()
			add(term)
		}
	}
	split.Sum(dst)
	for _, term := range f.Terms {
		if term.split() == nil {
			add(term)
		}
	}
}

// IsSplit reports whether some term's rows are split over processes.
func (f Form) IsSplit() bool {
	return slices.ContainsFunc(f.Terms, func(term Term) bool { return term.split() != nil })
}

// Mul sets dst = f·v.
func (f Form) Mul(dst, v []float64) {
	f.sum(dst, func(term Term) { term.addProduct(dst, v) })
}

// Diagonal returns an upper bound on the diagonal, and on the magnitudes summed into it.
// It is exact unless a term reads a variable through two blocks.
func (f Form) Diagonal() []float64 { return f.DiagonalIn(nil) }

// DiagonalIn is Diagonal in memory from an arena.
func (f Form) DiagonalIn(arena *linear.Arena) []float64 {
	diagonal := arena.Floats(f.Dim)
	f.sum(diagonal, func(term Term) { term.addDiagonal(diagonal) })
	return diagonal
}

// Dense returns a principal submatrix, row-major, with both triangles.
func (f Form) Dense(on *Subset) []float64 { return f.DenseIn(nil, on) }

// DenseIn is Dense in the given memory, if that is large enough.
func (f Form) DenseIn(memory []float64, on *Subset) []float64 {
	k := len(on.Members)
	if cap(memory) < k*k {
		memory = linear.Make(k * k)
	}
	dense := memory[:k*k]
	f.sum(dense, func(term Term) { term.addDense(dense, on) })
	on.check()
	mirror(dense, k)
	return dense
}

// mirror copies the lower triangle of a k×k matrix to the upper, a cache line of columns at a time.
func mirror(dense []float64, k int) {
	const line = 8
	parallel.Rows((k+line-1)/line, k*k, func(lo, hi int) {
		for left := lo * line; left < hi*line; left += line {
			for i := left + 1; i < k; i++ {
				for j, entry := range dense[i*k+left : i*k+min(left+line, i)] {
					dense[(left+j)*k+i] = entry
				}
			}
		}
	})
}

// Cost estimates the time of Mul and of Dense on k variables, in multiply-adds at the speed
// of memory. It is the same in every process.
func (f Form) Cost(k int) (product, dense float64) {
	product = float64(f.Dim)
	for _, term := range f.Terms {
		p, d := term.cost(k)
		product, dense = product+p, dense+d
	}
	return product, dense
}

// Separate returns the terms that are diagonal and the rest.
func (f Form) Separate() (diagonal, rest Form) {
	diagonal.Dim, rest.Dim = f.Dim, f.Dim
	for _, term := range f.Terms {
		if gram, ok := term.(*Gram); ok && gram.Map.IsDiagonal() {
			diagonal.Terms = append(diagonal.Terms, term)
		} else {
			rest.Terms = append(rest.Terms, term)
		}
	}
	return diagonal, rest
}

// IsDiagonal reports whether all terms are.
func (f Form) IsDiagonal() bool {
	_, rest := f.Separate()
	return len(rest.Terms) == 0
}

// Deficit returns a diagonal that the form may lack to be semidefinite, or nil.
func (f Form) Deficit() (deficit []float64) {
	for _, term := range f.Terms {
		if q, ok := term.(*Quadratic); ok && kernel.Sum(q.deficit) > 0 {
			if deficit == nil {
				deficit = make([]float64, f.Dim)
			}
			q.scatter(deficit, q.Scale*(1+1e-9), q.deficit)
		}
	}
	return deficit
}

// Cancels reports whether a diagonal entry may be much smaller than the terms summed into it.
func (f Form) Cancels() bool {
	return slices.ContainsFunc(f.Terms, func(term Term) bool {
		_, centred := term.(*Centred)
		gram, ok := term.(*Gram)
		return centred || ok && gram.Map.Overlap() > 1
	})
}

// Damped returns f + scale·g for a sum of Grams g, each of whose weights is first raised by a
// share of their mean. Terms over the same map become one.
func (f Form) Damped(scale float64, g Form, share float64, arena *linear.Arena) Form {
	arena.Reset()
	terms := slices.Clone(f.Terms)
	for _, term := range g.Terms {
		added := term.(*Gram).Scaled(scale)
		if share > 0 && !added.Weights.IsUniform() && !added.Map.IsDiagonal() {
			mean := added.Weights.Sum(added.Map.Extent) / float64(added.Map.Total())
			added.Weights = added.Weights.Plus(linear.Uniform(share*mean), arena)
		}
		at := slices.IndexFunc(terms, func(other Term) bool {
			gram, ok := other.(*Gram)
			return ok && gram.Map == added.Map && gram.Folded == nil && added.Folded == nil
		})
		if at < 0 {
			terms = append(terms, added)
			continue
		}
		old := terms[at].(*Gram)
		terms[at] = &Gram{Map: old.Map, Weights: old.Weights.Plus(added.Weights, arena)}
	}
	return Form{f.Dim, terms}
}

// Rank returns an upper bound on the rank.
func (f Form) Rank() int {
	rank := 0
	for _, term := range f.Terms {
		switch term := term.(type) {
		case *Gram:
			rank += term.Map.Total()
		case *Nested:
			rank += len(term.Order)
		default:
			return f.Dim
		}
	}
	return min(rank, f.Dim)
}

// Rounding bounds the error of entry (i, j) of Dense, relative to √(Dᵢ·Dⱼ) for D = Diagonal.
func (f Form) Rounding() float64 {
	rows, slack := 0, 0.0
	for _, term := range f.Terms {
		switch term := term.(type) {
		case *Gram:
			rows = max(rows, term.Map.Total()+len(term.Map.Blocks))
		case *Quadratic:
			slack = max(slack, term.rounding)
		case *Centred:
			rows = max(rows, 5*(term.Rows.Map.Total()+len(term.Rows.Map.Blocks)))
		}
	}
	return float64(rows+len(f.Terms)+32)*linear.Unit + slack
}
