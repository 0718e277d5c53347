package covariance

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/tree"
)

// An entry of a term belongs to one row of the data, to none, or to several.
const (
	noRow int32 = -1 - iota
	severalRows
)

const rowsHint = "Write the loss as one sum or mean over all rows, with any penalty beside it."

// A share is what an entry of one row adds to the objective, to first order.
type share struct {
	term   *term
	entry  int
	weight float64
}

// spread returns Σgᵢgᵢᵀ.
func (f Fit) spread(ctx context.Context, x []float64) *mat.SymDense {
	g := &graph{ctx: ctx, x: x, known: map[*tree.Node]*term{}}
	objective := g.term(f.Objective)
	f.assignRows(g.order)
	if objective.rows == nil {
		refuse(objective.Place, rowsHint, "the robust kind needs a loss for each of the %d rows, and the objective has none", f.Rows)
	}
	s := splitter{shares: make([][]share, f.Rows), penalties: map[*term]bool{}}
	s.split(objective, 0, 1)
	return outerProducts(ctx, s.shares, f.Dim)
}

// assignRows finds where terms become as long as the data, and follows the rows up from there.
func (f Fit) assignRows(terms []*term) {
	widths := map[int]bool{1: true}
	for _, t := range terms {
		if t.Kind == ast.Matrix && t.Height.N == f.Rows {
			widths[t.Cols] = true
		}
	}
	for _, t := range terms {
		inherits := slices.ContainsFunc(t.args, func(arg *term) bool { return arg.rows != nil })
		if !inherits && (t.N%f.Rows != 0 || !widths[t.N/f.Rows]) {
			if t.N > f.Dim {
				refuse(t.Place, rowsHint, "the robust kind cannot tell to which of the %d rows the entries of %s belong", f.Rows, t.Place.Text())
			}
			continue
		}
		t.rows = make([]int32, t.N)
		for i := range t.rows {
			if inherits {
				t.rows[i] = t.rowFromArguments(i)
			} else {
				t.rows[i] = int32(i / (t.N / f.Rows))
			}
		}
	}
}

func (t *term) row(entry int) int32 {
	if t.rows == nil {
		return noRow
	}
	return t.rows[entry]
}

func (t *term) rowFromArguments(i int) int32 {
	row := noRow
	t.partials(i, func(arg *term, entry int, _ float64) {
		if other := arg.row(entry); row == noRow {
			row = other
		} else if other != noRow && other != row {
			row = severalRows
		}
	})
	return row
}

// A splitter takes the objective apart into the shares of each row.
type splitter struct {
	shares [][]share
	// penalties holds the terms without rows that have been checked.
	penalties map[*term]bool
}

func (s *splitter) split(t *term, entry int, weight float64) {
	switch row := t.row(entry); {
	case row >= 0:
		s.shares[row] = append(s.shares[row], share{t, entry, weight})
	case t.rows == nil:
		if !s.penalties[t] {
			s.penalties[t] = true
			requirePenalty(t.Node)
		}
	case row == severalRows && !t.addsRows():
		refuse(t.Place, rowsHint, "the robust kind needs a loss for each row, and %s ties rows together", t.Place.Text())
	case row == severalRows || isLinear(t.Node):
		t.partials(entry, func(arg *term, i int, partial float64) { s.split(arg, i, weight*partial) })
	}
}

// addsRows reports whether a term is a sum of functions of one row each, or the norm that goes with it.
func (t *term) addsRows() bool {
	isNorm := func(n *tree.Node) bool { return n.Op == tree.Reduce && n.Reduction == atom.Norm && n.Groups == nil }
	if t.Op == tree.Dot && !isLinear(t.Node) {
		return slices.Equal(t.args[0].rows, t.args[1].rows) && !slices.Contains(t.args[0].rows, severalRows)
	}
	return isLinear(t.Node) || isNorm(t.Node) || isSteepPower(t.Node) && isNorm(t.Args[0].Bare())
}

// requirePenalty refuses a term without rows that is linear or a logarithm. Those are no
// penalties, but parts of the loss that were added up beforehand, as in y'*A*w or n*log(s).
func requirePenalty(root *tree.Node) {
	found := search(root, true, func(n *tree.Node, straight bool) (bool, bool) {
		return straight && isLinear(n), straight && (n.Op == tree.Variable || n.Op == tree.Curve && n.Curve == atom.Log)
	})
	if found != nil {
		refuse(root.Place, "Write it inside the sum over the rows, as in sum(exp(t) - y .* t).", "the robust kind cannot tell each row's part of %s", root.Place.Text())
	}
}

// outerProducts adds up the gradients of the rows in blocks, for the kernels of a Gram matrix.
func outerProducts(ctx context.Context, rows [][]share, dim int) *mat.SymDense {
	// A block with more than this share of entries is faster dense.
	const blockRows, denseShare = 512, 0.2
	sum, gradient, touched := make([]float64, dim*dim), make([]float64, dim), []int32{}
	var push func(t *term, entry int, weight float64)
	push = func(t *term, entry int, weight float64) {
		for t.Op == tree.Same {
			t = t.args[0]
		}
		if t.Op == tree.Variable {
			j := t.Var.Offset + entry
			gradient[j], touched = gradient[j]+weight, append(touched, int32(j))
		} else if weight != 0 {
			t.partials(entry, func(arg *term, i int, partial float64) { push(arg, i, weight*partial) })
		}
	}
	ones := slices.Repeat([]float64{1}, blockRows)
	for block := range slices.Chunk(rows, blockRows) {
		if err := ctx.Err(); err != nil {
			diagnose.Raise(err)
		}
		gradients := matrix.NewBuilder(len(block), dim)
		for _, shares := range block {
			for _, s := range shares {
				push(s.term, s.entry, s.weight)
			}
			slices.Sort(touched)
			for _, j := range slices.Compact(touched) {
				gradients.Add(int(j), gradient[j])
				gradient[j] = 0
			}
			gradients.EndRow()
			touched = touched[:0]
		}
		var m matrix.Matrix = gradients.CSR()
		if float64(m.Stored()) > denseShare*float64(len(block)*dim) {
			m = matrix.ToDense(m)
		}
		m.AddGram(sum, ones[:len(block)], nil, 0, len(block))
	}
	for i := range dim {
		for j := range i {
			sum[j*dim+i] = sum[i*dim+j]
		}
	}
	return mat.NewSymDense(dim, sum)
}
