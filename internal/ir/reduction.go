package ir

import "github.com/local-curvature/lcdc/internal/linear"

// Reduction is a function of a vector. It fills the outputs of a call, group by group.
type Reduction func(call *Gathering)

// Gathering is a call of a Reduction.
type Gathering struct {
	T          []float64
	Groups     *linear.Groups
	Parameters []float64
	// Mu, if positive, asks for a smoothing of that width, which lies below the function.
	Mu    float64
	Arena *linear.Arena

	// Value and Rest have an entry for each group, and the others for each entry of T.
	// A group's Hessian is diag(Second) − (1 − Rest)·Slope·Slopeᵀ/Σ(Slope²/Second), and its C
	// is diag(Curvature).
	Value, Rest              []float64
	Slope, Second, Curvature []float64
	// Room, if set, says how far each slope may change with the tangent still a lower bound. If
	// Shares is set, the changes δ of a group must sum to 0, and cost Σδ²/Second. Otherwise the
	// tangent passes through 0, and ‖δ‖₂ must be at most the Room of any entry.
	Room   []float64
	Shares bool
}

// Gather runs the call, given its inputs.
func (r Reduction) Gather(call Gathering) *Gathering {
	n, arena := len(call.T), call.Arena
	call.Value, call.Rest = arena.Floats(call.Groups.N), linear.One.Expand(arena.Floats(call.Groups.N), 0)
	call.Slope, call.Second, call.Curvature = arena.Zeros(n), arena.Zeros(n), arena.Zeros(n)
	r(&call)
	return &call
}

// Grouping returns the groups of a Reduce or a Sum.
func (n *Node) Grouping() *linear.Groups {
	if n.Groups == nil {
		return linear.Together(n.Args[0].Extent)
	}
	return n.Groups
}
