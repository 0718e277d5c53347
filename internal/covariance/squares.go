package covariance

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/tree"
)

// Notes warns of what makes standard errors doubtful, and is no reason to refuse them.
func (f Fit) Notes() []string {
	if f.Robust || f.Rows < 2 {
		return nil
	}
	squares, weight := findBareSquares(f.Objective, f.Rows)
	if squares == nil {
		return nil
	}
	// w·r² is the negative log-likelihood r²/(2σ²) for σ² = 1/(2w).
	return []string{fmt.Sprintf("%s: the likelihood kind reads the sum of squares in %.80s as a log-likelihood with a noise variance of %g, "+
		"and its standard errors are wrong for any other; write sum_squares(r)/(2*sigma^2) with the known sigma, or ask for the robust kind",
		squares.Place, squares.Place.Text(), 1/(2*weight))}
}

// scaling is the constant by which an expression is multiplied.
type scaling struct {
	// weight is the product of the plain numbers, or 0 if a named scalar takes part, as sigma does.
	weight float64
	// byRow says that each row has a factor of its own too.
	byRow bool
}

// through adds the factor of a linear node.
func (s scaling) through(n *tree.Node) scaling {
	at := slices.IndexFunc(n.Args, (*tree.Node).IsConstant)
	if at < 0 || n.Op == tree.Add {
		return s
	}
	switch factor := n.Args[at]; {
	case factor.Kind != ast.Scalar:
		s.byRow = true
	case strings.ContainsFunc(factor.Place.Text(), unicode.IsLetter):
		s.weight = 0
	case n.Op == tree.Div:
		s.weight /= math.Abs(factor.Values[0])
	default:
		s.weight *= math.Abs(factor.Values[0])
	}
	return s
}

// statesNoVariance holds for Σr², for Σr²/2, and for Σwᵢrᵢ², which lacks the half of a likelihood.
func (s scaling) statesNoVariance() bool { return s.weight == 1 || s.weight == 0.5 && !s.byRow }

// findBareSquares returns squared residuals whose weight in the objective states no variance.
func findBareSquares(root *tree.Node, rows int) (squares *tree.Node, weight float64) {
	squares = search(root, scaling{weight: 1}, func(n *tree.Node, s scaling) (scaling, bool) {
		if isLinear(n) {
			return s.through(n), false
		}
		factors := factorsOfSquare(n)
		for _, r := range factors {
			for r = r.Bare(); isLinear(r) && (r.Op == tree.Mul || r.Op == tree.Div); r = varying(r)[0].Bare() {
				s = s.through(r)
			}
			if r.Op == tree.Variable || r.N%rows != 0 {
				return scaling{}, false // a penalty
			}
		}
		weight = s.weight
		return scaling{}, factors != nil && s.statesNoVariance()
	})
	return squares, weight
}

// factorsOfSquare returns the two factors of r², r∘r, rᵀr or ‖r‖², or else nil.
func factorsOfSquare(n *tree.Node) []*tree.Node {
	switch {
	case n.Op == tree.Mul || n.Op == tree.Dot:
		return n.Args // A convex product of two expressions is a square.
	case !isSteepPower(n) || n.Op == tree.Pow && n.Args[1].Values[0] != 2:
		return nil
	}
	base := n.Args[0].Bare()
	if base.Op == tree.Reduce {
		base = base.Args[0]
	}
	return []*tree.Node{base, base}
}
