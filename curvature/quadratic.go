package curvature

import (
	"fmt"
	"slices"

	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/lazy"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/semidefinite"
	"github.com/local-curvature/lcdc/internal/tree"
)

// quadratic returns uᵀQu for affine u, or nil unless the matrix named, or its negative, is semidefinite.
func (b *builder) quadratic(u *node, named *tree.Node) *node {
	q, name := named.Matrix, named.Place.Text()
	if q.Split != nil {
		named.Place.Fail("Load it whole, as in `data Q = load(…)`.", "the quadratic form in %s cannot be split by rows", name)
	}
	form := b.semidefiniteForm(u, q.Source, name)
	if form == nil {
		return nil
	}
	return b.scaled(linear.Uniform(q.Scale), form)
}

func (b *builder) refuseQuadratic(named *tree.Node) {
	q, name, whole := named.Matrix, named.Place.Text(), b.at.Place.Text()
	switch verdict, sign := q.Definiteness(); verdict.Kind {
	case semidefinite.TooLarge:
		named.Place.Fail("If it is FᵀF, write sum_squares(F*x).",
			"cannot prove %s semidefinite: it is not diagonally dominant, and its factor would have over %d million entries", name, semidefinite.MostEntries/1_000_000)
	case semidefinite.Marginal:
		side, class := "positive", convex
		if sign*q.Scale < 0 {
			side, class = "negative", concave
		}
		// Doubling leaves enough after rounding to one digit.
		named.Place.Fail(fmt.Sprintf("Saving a matrix with few digits does this. Save it with 17, or write raise_diagonal(%s, %.0e) in its place, "+
			"which adds that share to each diagonal entry.", name, 2*verdict.Slack),
			"%s is not quite %s semidefinite, so %s is not %s: scaled to a unit diagonal, it has an eigenvalue of about %.0e", name, side, whole, class, verdict.Least)
	default:
		named.Place.Fail("A quadratic form is convex only if its matrix has no negative eigenvalue. If it is FᵀF up to rounding, write sum_squares(F*x).",
			"%s is not positive semidefinite, so %s is not convex", name, whole)
	}
}

// semidefiniteForm returns uᵀQu for affine u, or nil unless Q or −Q is semidefinite.
func (b *builder) semidefiniteForm(u *node, q *linear.Source, name string) *node {
	verdict, sign := q.Definiteness()
	switch {
	case verdict.Kind != semidefinite.Definite && verdict.Kind != semidefinite.Semidefinite:
		return nil
	case verdict.IsDiagonal:
		return b.total(linear.Of(slices.Clone(verdict.Diagonal)).Scaled(sign), b.power(u, 2))
	}
	// A product that is only just semidefinite may owe that to its rounding.
	marginal := verdict.Slack > 0 || q.Rounded && verdict.Least < semidefinite.Tolerance(q.LongestRow)
	symmetric := linear.NewSource(verdict.Matrix, name, nil)
	symmetric.Rounded = q.Rounded || verdict.Rounded
	u = b.narrowed(u)
	image := b.matVec(tree.Matrix{Source: symmetric, Scale: 1}, u)
	n := &node{Node: ir.Node{Op: ir.Quadratic, Extent: linear.Single, Args: []*ir.Node{&u.Node, &image.Node}}}
	return b.scaled(linear.Uniform(sign), b.intern(n, func(n *node) {
		n.Q, n.Lower = symmetric, verdict.Lower
		factor := lazy.Values(func() (*linear.Source, float64) {
			root, slack := verdict.Root()
			return linear.NewSource(root, name, nil), slack
		})
		n.Root = lazy.Values(func() (*linear.Map, float64) {
			root, slack := factor()
			return leftMultiplied(root, u.Map), slack
		})
		// An error of slack·√(qᵢᵢqⱼⱼ) in each entry is at most n·slack·diag(Q).
		n.Factor = lazy.Values(func() (*linear.Source, float64) {
			root, slack := factor()
			return root, 2 * float64(u.N) * slack / verdict.Margin()
		})
		n.properties = properties{class: convex, span: atom.Nonnegative, degree: 2, absoluteRoot: true, curved: true, marginal: marginal}
		n.rule, n.header = "a semidefinite quadratic form", &atom.Header{Name: name}
	}))
}

// narrowed gives each of a few scattered variables of an affine u a block of its own. A gradient has an entry for
// each variable of a block, so thousands of small forms would otherwise each cost as much as the whole vector.
func (b *builder) narrowed(u *node) *node {
	const mostEntries, widthPerEntry = 32, 16
	isScattered := func(block linear.Block) bool {
		return block.Source != nil && block.Slack == nil && !block.Source.Rounded && block.Source.Entries <= min(mostEntries, block.Width/widthPerEntry)
	}
	if u.Split != nil || u.N > mostEntries || !slices.ContainsFunc(u.Map.Blocks, isScattered) {
		return u
	}
	s := b.newSum(u.Extent).shift(u.Offset)
	for k, block := range u.Map.Blocks {
		if !isScattered(block) {
			s.addCore(block.Rows, *block.Core)
			continue
		}
		alone := linear.Map{Blocks: u.Map.Blocks[k : k+1]}
		for i := range u.N {
			alone.EachEntry(i, func(j int, value float64) {
				column := make([]float64, u.N)
				column[i] = value
				s.addCore(linear.Of(column), linear.Core{Offset: j, Width: 1, Row: []float64{1}})
			})
		}
	}
	return s.node()
}

// leftMultiplied returns left·m. Unlike matVec it needs no builder, so it may run during a solve.
func leftMultiplied(left *linear.Source, m *linear.Map) *linear.Map {
	product := &linear.Map{Extent: left.Extent()}
	for _, block := range m.Blocks {
		core, rows := *block.Core, linear.Uniform(block.Rows.Scale)
		switch {
		case core.Row != nil:
			rows = linear.Of(tree.Matrix{Source: left, Scale: 1}.Times(block.Rows.Expand(make([]float64, m.N), 0)))
		case core.Source == nil:
			core.Source, core.Columns = left, block.Rows.Values
		default:
			core.Source = linear.NewSource(matrix.Product(left.Matrix, block.Rows.Values, core.Source.Matrix), left.Name+core.Source.Name, nil)
			core.Source.Rounded = true
		}
		product.Blocks = append(product.Blocks, linear.Block{Rows: rows, Core: &core})
	}
	return product
}
