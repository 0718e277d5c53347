// Package ir is what the calculus hands to the evaluator: a graph in normal form, in which
// every node says how its share of C(x) is to be computed.
package ir

import (
	"context"

	"github.com/local-curvature/lcdc/internal/linear"
)

// Op is the kind of a node.
type Op int

// The arguments of every node are Linear nodes, except that a Sum or Choice holds a bare term.
const (
	Linear       Op = iota // Map·x + Offset + Σ Terms
	Curve                  // h(Args[0]), elementwise
	Join                   // b + h(a − b) for Args a, b, where h(t) = t + h(−t): max or log-add-exp
	Sum                    // Σᵢ Weights[i]·Args[0][i]
	Reduce                 // a function of the whole vector Args[0]
	Perspective            // b·h(a/b) for Args a, b, elementwise, with b ≥ 0
	SoftMaximum            // b·log Σ exp(a/b) by group, for Args a, b for each entry, and b ≥ 0 for each group
	PowerProduct           // uᵖ·v¹⁻ᵖ for Args u, v ≥ 0, elementwise, with p in Parameters[0]
	Joint                  // h(Args…), elementwise, for a loss of several arguments
	RiskSum                // Σₖ Weights[k]·log Σⱼ≤ₖ exp(Args[0][Sequence[j]])
	Spectral               // a function of the eigenvalues or singular values of the affine matrices Args
	Quadratic              // uᵀQu for Args u, Qu
	Choice                 // Args[0] with C = ∇f∇fᵀ/(Degree·f), with C = 0 if Degree is 0, or with the Mapping of Args[1]
	Lagrangian             // Args[0] + Σₖ uₖᵀArgs[k+1], for the multipliers u of an evaluation
	Product                // Args[0]∘Args[1], or Args[0]^Degree; not convex by itself, so never evaluated
)

// Node is an expression that depends on the variables.
type Node struct {
	Op Op
	ID int // larger than that of every node below
	linear.Extent
	Args []*Node

	Map    *linear.Map
	Offset linear.Vec
	Terms  []Term
	// OffsetError bounds the rounding of an Offset that is a sum of the problem's constants.
	OffsetError linear.Vec

	Weights  linear.Vec
	Sequence []int32
	Curve    Elementwise
	// Rounding, if not nil, bounds what the Curve loses at t beyond a few units in the last place.
	Rounding  func(t float64) float64
	Reduction Reduction
	// Matrix is the function of a Spectral node, and Layouts are the shapes of its Args.
	Matrix  *MatrixFunction
	Layouts []Layout
	// Groups says which entries a Reduce takes together. It is nil for all of them.
	Groups     *linear.Groups
	Parameters []linear.Vec
	Degree     float64
	// Domain, if not nil, returns the ends of an argument of an extension's loss.
	Domain  func(argument int, parameters []float64) (lo, hi float64)
	Mapping *Mapping
	// Epigraph is nil if the node's function has no conic form.
	Epigraph Epigraph
	// Asymptotes are those of the h of a Perspective. They are nil for t² and −t·log t, which alone
	// have a smoothing and its room.
	Asymptotes Asymptotes

	// Q is the symmetric matrix of a Quadratic, sparse if it was given so. Q ⪰ diag(Lower) is proven.
	// Lower is negative only in blocks of Q that are semidefinite up to rounding.
	Q     *linear.Source
	Lower []float64
	// Root factorises Q on its first call. RootᵀRoot = JᵀQJ for the Jacobian J of u, with an error
	// in each entry of Q of up to slack, relative to the diagonal.
	Root func() (root *linear.Map, slack float64)
	// Factor returns an R with RᵀR ⪯ (1 + excess)·Q. The excess is +Inf unless Q is definite.
	Factor func() (r *linear.Source, excess float64)

	Treatment
}

// Asymptotes returns the limits of h(t)/t as t → −∞ and +∞, which are the slopes of b·h(a/b) at
// b = 0. Outside its domain, a convex h counts as +∞ and a concave one as −∞.
type Asymptotes func(parameters []float64) (left, right float64)

// Term is a weighted node that is not affine, and seldom Linear. A scalar is repeated for every row.
type Term struct {
	Weight linear.Vec
	Node   *Node
}

// IsAffine reports whether the node is Map·x + Offset.
func (n *Node) IsAffine() bool { return n.Op == Linear && len(n.Terms) == 0 }

// Treatment is what the calculus concluded about a function h applied to an argument g.
type Treatment struct {
	// Own adds JᵀcJ to C, with h's own lower curvature c and the Jacobian J of g.
	Own bool
	// Chain adds h′(g)·C_g to C.
	Chain bool
	// Negative marks a concave h inside a convex whole, so that its Hessian term subtracts.
	Negative bool
	// Second is h″, which is then also c, if h is quadratic; otherwise 0.
	Second float64
	// Tilt is h′(0), or 0.
	Tilt float64

	// Smooth marks an h that has a smoothing, and Support one that is the largest of some
	// linear functions.
	Smooth, Support bool
	// Order, if not 0, is a p with |h(t)| ≤ |t|ᵖ near 0.
	Order float64
	// SmoothBelow says that g contains such an h.
	SmoothBelow bool
	// Side is +1 or −1 if the rules relied on g having that sign, which smoothing may break.
	Side float64

	// Bend is +1 if g is convex, −1 if it is concave, and 0 if it is affine.
	Bend float64
	// Rising marks an h that nowhere falls.
	Rising bool
	// Strict marks a strictly convex or concave h, and Flat one that is constant somewhere.
	Strict, Flat bool
	// Translates marks a reduction with h(t + c) = h(t) + c.
	Translates bool
	// Ranks marks the sum of the Parameters[0] largest entries.
	Ranks bool
	// Positive marks an h that needs g > 0.
	Positive bool
	// SignedNumerator marks a perspective in which only the divisor has a domain.
	SignedNumerator bool
}

// Restricted returns the arguments that the node's domain keeps from being negative.
func (n *Node) Restricted() []*Node {
	switch {
	case !n.Positive:
		return nil
	case n.SignedNumerator:
		return n.Args[1:]
	}
	return n.Args
}

// Batch is a call of an elementwise function. It mirrors curvature.Batch.
type Batch struct {
	T                               []float64
	Parameters                      [][]float64
	Value, Slope, Second, Curvature []float64
	Width                           int
}

// Moderate is the size of argument up to which a NaN from an extension is an error. Beyond it,
// that may be an overflow in a sound formula, and the solver backs off.
const Moderate = 300

// Elementwise is a function of one number.
type Elementwise interface {
	// Eval fills the outputs that are not nil. With mu > 0, it evaluates the smoothing of
	// that width, if there is one.
	Eval(ctx context.Context, batch *Batch, mu float64) error
	// Costly reports whether each call has a large fixed cost.
	Costly() bool
}

// Walk visits the node and each one below it once, parents before their children.
func (n *Node) Walk(visit func(*Node)) {
	nodes := make([]*Node, n.ID+1)
	nodes[n.ID] = n
	for id := n.ID; id >= 0; id-- {
		node := nodes[id]
		if node == nil {
			continue
		}
		visit(node)
		for _, term := range node.Terms {
			nodes[term.Node.ID] = term.Node
		}
		for _, arg := range node.Args {
			nodes[arg.ID] = arg
		}
	}
}
