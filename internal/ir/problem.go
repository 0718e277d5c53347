package ir

import "github.com/local-curvature/lcdc/internal/linear"

// Constraint is t ≤ 0 for a convex t, or t = 0 for an affine one, entry by entry.
type Constraint struct {
	// Node is t, a Linear node.
	Node     *Node
	Equality bool
	// Order, if not 0, says that t is the triangle of a matrix that must be negative semidefinite.
	Order int
	// Absent is 1 in the entries that are left out, whose Offset must still be finite.
	Absent linear.Vec
}
