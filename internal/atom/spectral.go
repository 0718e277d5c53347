package atom

import (
	"github.com/local-curvature/lcdc/internal/cone"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/spectral"
)

// Spectral is a function of the eigenvalues or singular values of affine matrices.
type Spectral struct {
	Header
	Function ir.MatrixFunction
}

// LambdaMax is the largest eigenvalue: s·I − S ⪰ 0.
var LambdaMax = &Spectral{
	Header{Name: "lambda_max", Facts: always(Facts{Convex: true, Range: Reals, Limits: Unlimited})},
	ir.MatrixFunction{
		Eval: spectral.LargestEigenvalue, Symmetric: true,
		Epigraph: func(g ir.MatrixGraph, args []ir.Block, s ir.Expression) {
			g.Semidefinite(difference(timesIdentity(g, s, args[0].Rows), args[0]))
		},
	},
}

// LambdaMin is the least eigenvalue: S − s·I ⪰ 0.
var LambdaMin = &Spectral{
	Header{Name: "lambda_min", Facts: always(Facts{Concave: true, Range: Reals, Limits: Unlimited})},
	ir.MatrixFunction{
		Eval: spectral.LeastEigenvalue, Symmetric: true,
		Epigraph: func(g ir.MatrixGraph, args []ir.Block, s ir.Expression) {
			g.Semidefinite(difference(args[0], timesIdentity(g, s, args[0].Rows)))
		},
	},
}

// SpectralNorm is the largest singular value: [s·I, W; Wᵀ, s·I] ⪰ 0.
var SpectralNorm = &Spectral{
	Header{Name: "the spectral norm", Facts: always(Facts{Convex: true, Range: Nonnegative, Limits: Unlimited})},
	ir.MatrixFunction{
		Eval: spectral.SpectralNorm,
		Epigraph: func(g ir.MatrixGraph, args []ir.Block, s ir.Expression) {
			w := args[0]
			g.Semidefinite(bordered(g, timesIdentity(g, s, w.Rows), w, timesIdentity(g, s, w.Cols)))
		},
	},
}

// NuclearNorm is the sum of the singular values: [U, W; Wᵀ, V] ⪰ 0 and tr U + tr V ≤ 2s.
var NuclearNorm = &Spectral{
	Header{Name: "the nuclear norm", Facts: always(Facts{Convex: true, Range: Nonnegative, Limits: Unlimited})},
	ir.MatrixFunction{
		Eval: spectral.NuclearNorm,
		Epigraph: func(g ir.MatrixGraph, args []ir.Block, s ir.Expression) {
			w := args[0]
			u, v := g.Variables(symmetric(w.Rows)), g.Variables(symmetric(w.Cols))
			g.Semidefinite(bordered(g, u, w, v))
			g.Below(g.Trace(u).Plus(g.Trace(v)), s.Scaled(2))
		},
	},
}

// MatrixFraction is tr(VᵀS⁻¹V) of S and V: [S, V; Vᵀ, T] ⪰ 0 and tr T ≤ s.
var MatrixFraction = &Spectral{
	Header{Name: "matrix_frac", Facts: always(Facts{Convex: true, Range: Nonnegative, Limits: Unlimited})},
	ir.MatrixFunction{
		Eval: spectral.Fraction, Symmetric: true, Definite: true,
		Epigraph: func(g ir.MatrixGraph, args []ir.Block, s ir.Expression) {
			t := ir.Block{Layout: symmetric(1), Entries: s}
			if cols := args[1].Cols; cols > 1 {
				t = g.Variables(symmetric(cols))
				g.Below(g.Trace(t), s)
			}
			g.Semidefinite(bordered(g, args[0], args[1], t))
		},
	},
}

// TraceInverse is MatrixFraction with V = I.
var TraceInverse = &Spectral{Header{Name: "tr_inv", Facts: MatrixFraction.Facts}, MatrixFraction.Function}

// LogDet is log det S: [S, L; Lᵀ, diag(L)] ⪰ 0 for a lower triangular L, and Σ log Lᵢᵢ ≥ s.
var LogDet = &Spectral{
	Header{Name: "log_det", Facts: always(Facts{Concave: true, Range: Reals, Limits: Unlimited})},
	ir.MatrixFunction{
		Eval: spectral.LogDet, Symmetric: true, Definite: true, Barrier: true,
		Epigraph: func(g ir.MatrixGraph, args []ir.Block, s ir.Expression) {
			n := args[0].Rows
			l, column := g.Variables(symmetric(n)), ir.Layout{Rows: n, Cols: 1}
			lower := g.Arrange(l.Entries, ir.Layout{Rows: n, Cols: n}, func(i, j int) int { return onlyIf(i >= j, l.Index(i, j)) })
			diagonal := g.Arrange(l.Entries, symmetric(n), func(i, j int) int { return onlyIf(i == j, l.Index(i, i)) })
			g.Semidefinite(bordered(g, args[0], lower, diagonal))
			logs, pivots := g.Variables(column), g.Arrange(l.Entries, column, func(i, _ int) int { return l.Index(i, i) })
			g.In(cone.Exponential(), logs.Entries, g.One(), pivots.Entries)
			g.Below(s, g.Sum(logs))
		},
	},
}

func symmetric(order int) ir.Layout { return ir.Layout{Rows: order, Cols: order, Symmetric: true} }

func onlyIf(present bool, position int) int {
	if present {
		return position
	}
	return matrix.Nowhere
}

func timesIdentity(g ir.MatrixGraph, s ir.Expression, order int) ir.Block {
	return g.Arrange(s, symmetric(order), func(i, j int) int { return onlyIf(i == j, 0) })
}

func difference(a, b ir.Block) ir.Block {
	return ir.Block{Layout: a.Layout, Entries: a.Entries.Minus(b.Entries)}
}

// bordered returns [a, b; bᵀ, c].
func bordered(g ir.MatrixGraph, a, b, c ir.Block) ir.Block {
	n, whole := a.Rows, symmetric(a.Rows+c.Rows)
	top := g.Arrange(a.Entries, whole, func(i, j int) int { return onlyIf(i < n, a.Index(i, j)) })
	side := g.Arrange(b.Entries, whole, func(i, j int) int { return onlyIf(i >= n && j < n, b.Index(j, i-n)) })
	corner := g.Arrange(c.Entries, whole, func(i, j int) int { return onlyIf(j >= n, c.Index(i-n, j-n)) })
	return ir.Block{Layout: whole, Entries: top.Entries.Plus(side.Entries).Plus(corner.Entries)}
}
