// Package kkt solves the linear system of a primal-dual step,
//
//	[H  Jᵀ] [x]   [a]
//	[J  −D] [u] = [b]
//
// It factors the matrix with a static regularisation of both diagonals, which makes it quasi-definite
// whatever the rank of J, and removes that again by a few Krylov steps. The pattern of the written
// rows is analysed once.
package kkt

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/solver/internal/conic"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

// Structure is what stays the same from one factorisation to the next.
type Structure struct {
	// J holds the written rows. Their values may change.
	J *conic.Matrix
	// Absent marks the rows that never take part, and those of the Blocks.
	Absent []bool
	// On holds the variables that may move.
	On *form.Subset
	// Split is not nil if some Blocks are.
	Split *cluster.Split
	// Precise asks for QR, if the system is small.
	Precise bool
	// Cliques need the sparse factor, whatever its work.
	Cliques []Clique
}

// Block is the rows of J from First on, by reference. They are eliminated, with the weights 1/D.
type Block struct {
	Map   *linear.Map
	First int
	// Unlimited says that the multipliers may grow without end, so that D needs regularisation.
	Unlimited bool
}

// Values is what may change.
type Values struct {
	// H is Form + diag(Diagonal). Unchanged says that Form is that of the last factorisation.
	Form      form.Form
	Diagonal  []float64
	Unchanged bool
	Blocks    []Block
	// D is +Inf for a row that is left out.
	D []float64
	// Scale is a typical diagonal of H + JᵀD⁻¹J, and RowScale a typical 1/D. They give the
	// regularisation and the norms their units.
	Scale, RowScale []float64
	// Definite says that no product of an entry of D and one of H + JᵀD⁻¹J is small. The factor then needs no more regularisation than covers its rounding.
	Definite bool
	// Accuracy is a residual to reach, even if that is a smaller share of the right-hand side than usual.
	Accuracy float64
	// Errors bounds the rounding of a. Only a Precise system reads it.
	Errors []float64
}

// System is a workspace for any number of factorisations and solves.
//
// Its vectors hold x, then the rows with several entries, then the Blocks. A row with one entry is
// folded into the diagonal of H.
type System struct {
	Structure
	Values
	// kept and absent list rows, and fixed the variables that may not move.
	kept, absent, fixed []int32
	folded              []foldedRow
	// rows holds the kept rows without the fixed variables, and sources the places of its values in J.
	rows    conic.Matrix
	sources []int32
	// diagonal is that of H with the folded rows. d and norms have an entry for each of a vector's.
	diagonal, d, norms []float64
	regularisation     *regularisation
	// adapted is kept from one factorisation to the next, unless that is Definite.
	adapted, least regularisation
	factor         factor
	cliques        cliques
	// metric, if set, stands in for the factor, with all rows eliminated.
	metric system.Metric
	// weights holds the regularised 1/D of the Blocks.
	weights []float64
	arena   linear.Arena
}

// foldedRow has one entry. Its weight is 1/D, and squaredNorm weighs the square of its residual.
type foldedRow struct {
	index, column              int32
	value, weight, squaredNorm float64
}

// New allocates the workspace.
func New(structure Structure) *System {
	s := &System{Structure: structure, adapted: newRegularisation(firstRegularisation)}
	j := s.J
	memory.Claim((4 + 4 + 8) * len(j.Values))
	s.rows = conic.Matrix{Width: j.Width, Starts: []int{0}, Columns: make([]int32, 0, len(j.Values))}
	s.sources = make([]int32, 0, len(j.Values))
	inClique := s.rowsInCliques()
	for i, absent := range s.Absent {
		columns, _ := j.Row(i)
		switch {
		case absent:
			s.absent = append(s.absent, int32(i))
		case len(columns) == 1 && (inClique == nil || !inClique[i]):
			s.folded = append(s.folded, foldedRow{index: int32(i), column: columns[0]})
		default:
			for k, column := range columns {
				if s.On.Position[column] >= 0 {
					s.rows.Columns, s.sources = append(s.rows.Columns, column), append(s.sources, int32(j.Starts[i]+k))
				}
			}
			s.kept, s.rows.Starts = append(s.kept, int32(i)), append(s.rows.Starts, len(s.sources))
		}
	}
	s.rows.Values, s.diagonal = linear.Make(len(s.sources)), linear.Make(j.Width)
	for column, at := range s.On.Position {
		if at < 0 {
			s.fixed = append(s.fixed, int32(column))
		}
	}
	s.placeCliques()
	return s
}

// Factor prepares solves.
func (s *System) Factor(values Values) {
	s.Values, s.metric, s.regularisation = values, nil, &s.adapted
	if s.Definite {
		s.least, s.regularisation = newRegularisation(leastRegularisation), &s.least
	}
	for k, source := range s.sources {
		s.rows.Values[k] = s.J.Values[source]
	}
	copy(s.diagonal, s.Diagonal)
	for k := range s.folded {
		row := &s.folded[k]
		scale := s.RowScale[row.index]
		share := 1 / (1 + s.D[row.index]*scale)
		row.value, row.weight, row.squaredNorm = s.J.Values[s.J.Starts[row.index]], s.foldedWeight(row.index), scale*share*share
		s.diagonal[row.column] += row.value * row.weight * row.value
	}
	s.layOut()
	if s.Precise && len(s.Cliques) == 0 && system.AffordsQR(len(s.On.Members), true) {
		s.metric = system.NewRootWithin(s.eliminated(0), s.On, s.Errors)
		if s.metric != nil {
			return
		}
	}
	if s.factor.tooLarge || !s.factorise() {
		heavy := len(s.kept)
		for _, b := range s.Blocks {
			heavy += b.Map.Total()
		}
		s.metric = system.NewIterativeOnRows(s.eliminated(firstRegularisation), s.On, heavy, inexactStep)
	}
}

// foldedWeight is 1/D. An equation of one variable is all but exact with the least regularisation.
func (s *System) foldedWeight(i int32) float64 {
	if s.D[i] == 0 {
		return s.RowScale[i] / firstRegularisation
	}
	return 1 / s.D[i]
}

// gather copies the entries of the rows to their places in a vector.
func (s *System) gather(vector, rows []float64) {
	for k, i := range s.kept {
		vector[s.J.Width+k] = rows[i]
	}
	s.eachBlock(func(at int, b *Block) { copy(vector[at:], rows[b.First:][:b.Map.N]) })
}

// scatter copies them back.
func (s *System) scatter(rows, vector []float64) {
	for k, i := range s.kept {
		rows[i] = vector[s.J.Width+k]
	}
	s.eachBlock(func(at int, b *Block) { copy(rows[b.First:], vector[at:][:b.Map.N]) })
}

// eachBlock visits the Blocks, with the place of their first row in a vector.
func (s *System) eachBlock(visit func(at int, b *Block)) {
	at := s.J.Width + len(s.kept)
	for k := range s.Blocks {
		visit(at, &s.Blocks[k])
		at += s.Blocks[k].Map.N
	}
}

// layOut gathers D, and weighs the residuals: a row with a large D needs little accuracy.
func (s *System) layOut() {
	if s.norms == nil {
		size := s.J.Width + len(s.kept)
		for _, b := range s.Blocks {
			size += b.Map.N
		}
		s.d, s.norms, s.weights = linear.Make(size), linear.Make(size), linear.Make(size)
	}
	for _, j := range s.On.Members {
		s.norms[j] = 1 / math.Sqrt(s.Scale[j])
	}
	s.gather(s.d, s.D)
	s.gather(s.norms, s.RowScale)
	for at := s.J.Width; at < len(s.d); at++ {
		s.norms[at] = rowNorm(s.d[at], s.norms[at])
	}
}

func rowNorm(d, scale float64) float64 { return math.Sqrt(scale) / (1 + d*scale) }

// weigh sets the weights of all rows to 1/D, regularised.
func (s *System) weigh() {
	share := s.regularisation.shares[ofRows]
	for k, i := range s.kept {
		s.weights[s.J.Width+k] = 1 / (s.D[i] + share/s.RowScale[i])
	}
	s.eachBlock(func(at int, b *Block) {
		for i := range b.Map.N {
			d := s.D[b.First+i]
			if b.Unlimited || d == 0 {
				d += share / s.RowScale[b.First+i]
			}
			s.weights[at+i] = 1 / d
		}
	})
}

// withBlocks returns the Form with JᵀD⁻¹J for the Blocks.
func (s *System) withBlocks() form.Form {
	h := form.Form{Dim: s.J.Width, Terms: slices.Clip(s.Form.Terms)}
	s.eachBlock(func(at int, b *Block) {
		h.Terms = append(h.Terms, &form.Gram{Map: b.Map, Weights: linear.Of(s.weights[at:][:b.Map.N])})
	})
	return h
}

// eliminated returns H + JᵀD⁻¹J, with a share of its diagonal added.
func (s *System) eliminated(share float64) form.Form {
	s.weigh()
	h, diagonal := s.withBlocks(), slices.Clone(s.diagonal)
	if len(s.rows.Values) > 0 {
		h.Terms = append(h.Terms, &form.Gram{Map: s.rows.Map(len(s.kept)), Weights: linear.Of(s.weights[s.J.Width:][:len(s.kept)])})
	}
	for j, stiffness := range h.Diagonal() {
		diagonal[j] += share * s.unitOf(j, stiffness+diagonal[j])
	}
	h.Terms = append(h.Terms, form.DiagonalTerm(diagonal))
	return h
}

// unitOf returns what a variable's regularisation is a share of: its stiffness, or its Scale if that is less.
func (s *System) unitOf(j int, stiffness float64) float64 {
	if stiffness > 0 && stiffness < s.Scale[j] {
		return stiffness
	}
	return s.Scale[j]
}
