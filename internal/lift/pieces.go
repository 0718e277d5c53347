package lift

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// piecesOf implements Program.Pieces.
func piecesOf(objective *ir.Node) ([]model.Piece, bool) {
	rest := *objective
	rest.Map = &linear.Map{Extent: linear.Single}
	var p pieces
	complete := p.add(&rest, linear.One)
	return p, complete
}

type pieces []model.Piece

// add adds Σ weights·n, and reports whether that is made of pieces.
func (p *pieces) add(n *ir.Node, weights linear.Vec) bool {
	switch {
	case n.Op == ir.Linear:
		return p.addLinear(n, weights)
	case n.Op == ir.Choice:
		return p.add(n.Args[0], weights)
	case n.Op == ir.Sum:
		return p.add(n.Args[0], n.Weights.Times(spread(weights, n.Grouping()), nil))
	case n.Op == ir.Curve && n.Curve == ir.Elementwise(atom.Square) && n.Args[0].IsAffine():
		*p = append(*p, model.Piece{Rows: rowsOf(n.Args[0]), Weights: weights, Squared: true})
		return true
	case n.Op == ir.Quadratic && !slices.ContainsFunc(n.Lower, func(lower float64) bool { return lower < 0 }):
		*p = append(*p, model.Piece{Rows: rowsOf(n.Args[0]), Weights: linear.Uniform(weights.At(0)), Squared: true, Q: n.Q})
		return true
	}
	return false
}

func (p *pieces) addLinear(n *ir.Node, weights linear.Vec) bool {
	if len(n.Map.Blocks) > 0 || !n.Offset.IsZero() {
		*p = append(*p, model.Piece{Rows: rowsOf(n), Weights: weights})
	}
	for _, term := range n.Terms {
		own := term.Weight.Times(weights, nil)
		if term.Node.Extent == linear.Single {
			own = linear.Uniform(own.Sum(n.Extent))
		}
		if !p.add(term.Node, own) {
			return false
		}
	}
	return true
}

// spread gives each entry the value of its group.
func spread(values linear.Vec, groups *linear.Groups) linear.Vec {
	if values.IsUniform() {
		return values
	}
	entries := linear.Make(groups.Entries.N)
	for i := range entries {
		entries[i] = values.At(groups.At(i))
	}
	return linear.Of(entries)
}

// rowsOf returns the affine part of a Linear node.
func rowsOf(n *ir.Node) model.Rows {
	return model.Rows{Extent: n.Extent, Affine: true, Map: n.Map, Offset: n.Offset, OffsetError: n.OffsetError}
}
