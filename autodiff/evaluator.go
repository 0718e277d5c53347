package autodiff

import (
	"context"
	"errors"

	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/internal/request"
	"github.com/local-curvature/lcdc/internal/spectral"
)

// NewEvaluator is the stage that the compiler runs on a derived problem of dim variables.
// Other modules cannot make its arguments, and it is no part of the compatibility promise.
func NewEvaluator(root *ir.Node, dim int, split *cluster.Split) model.Evaluator {
	return &evaluator{root: root, dim: dim, split: split, states: make([]state, root.ID+1)}
}

type evaluator struct {
	root   *ir.Node
	dim    int
	split  *cluster.Split
	states []state // by node ID
	passes int
	spare  linear.Arena // for sweeps that belong to no point
	// weights and rooted, by node ID, set the widths of smoothings.
	weights []float64
	rooted  []bool
	// places holds what placeInRoot has found.
	places []int

	sweep
}

// sweep is one evaluation in progress.
type sweep struct {
	ctx           context.Context
	client        *request.Request
	epoch, serial int
	x             []float64
	need          model.Need
	arena         *linear.Arena
	ray           *ray
	// whole turns the fused pass off, so that every node's vector is at hand afterwards.
	whole bool
	// read and folded say whether some term read its data, and whether some term did not.
	read, folded bool
	// unbounded says that the rounding of some folded term is not known.
	unbounded bool
	// into, if not nil, is the point that wants the gradient.
	into *model.Point
	// losses are those of the Point.
	losses []model.Loss
	sieve  *sieve
	// absolute holds the magnitudes of x, once they are needed.
	absolute []float64
	err      error
}

// state is what the evaluator keeps about a node.
type state struct {
	epoch      int
	jet        *jet
	magnitudes []float64
	fold       *fold
	quadratic  *form.Quadratic
	pencil     *form.Pencil
	barrier    *spectral.Barrier
	// The last call of the node's function, and for a Join or a Perspective the slopes by its two arguments.
	batch  *ir.Batch
	call   *ir.Gathering
	shares [2][]float64
	// room is that of a Sum whose groups have just had a fused pass.
	room *model.Room
}

func (e *evaluator) Passes() int { return e.passes }

func (e *evaluator) Evaluate(ctx context.Context, p *model.Point, need model.Need) error {
	need.Curvature = need.Curvature || need.Budget > 0
	need.Gradient = need.Gradient || need.Hessian || need.Curvature
	next := sweep{ctx: ctx, x: p.X, need: need, arena: &p.Arena, whole: need.Precise || need.Budget > 0 || need.Radius != nil}
	if need.Gradient {
		next.into = p
		clear(p.Gradient)
		clear(p.GradientError)
	}
	root, err := e.run(next)
	if err != nil {
		return err
	}
	p.Value, p.Error, p.Approximate = root.value[0], root.doubt[0], e.unbounded
	p.Rows, p.Rooms, p.Losses = e.rowValues(), nil, e.losses
	if need.Gradient {
		if e.finishGradient(root.jacobian); e.sieve != nil {
			e.addSieved()
		}
		p.Hessian, p.Curvature, p.Damping = root.form(hessian, e.dim), root.form(lower, e.dim), root.form(damping, e.dim)
	}
	if need.Budget > 0 {
		e.findRooms(p)
		return e.failure()
	}
	return nil
}

// run sweeps the whole graph even after an error, so that all processes stay in step.
func (e *evaluator) run(next sweep) (*jet, error) {
	next.epoch, next.client = e.epoch+1, request.Current()
	e.sweep = next
	e.arena.Reset()
	root := e.eval(e.root)
	if e.read || !e.folded {
		e.passes++
	}
	return root, e.failure()
}

// failure returns this process's error, or else the first of another's.
func (e *evaluator) failure() error {
	if e.split.All(e.err == nil) || e.split == nil {
		return e.err
	}
	var message []byte
	if e.err != nil {
		message = []byte(e.err.Error())
	}
	for _, other := range e.split.Group.Gather(message) {
		if e.err == nil && len(other) > 0 {
			e.err = errors.New(string(other))
		}
	}
	return e.err
}

func (e *evaluator) eval(node *ir.Node) *jet {
	s := &e.states[node.ID]
	if s.epoch != e.epoch {
		e.client.Check()
		s.room = nil
		s.jet, s.epoch = e.compute(node), e.epoch
	}
	return s.jet
}

func (e *evaluator) compute(node *ir.Node) *jet {
	switch node.Op {
	case ir.Linear:
		return e.linear(node)
	case ir.Curve:
		return e.curve(node)
	case ir.Join:
		return e.join(node)
	case ir.Perspective:
		if node.Asymptotes != nil {
			return e.plainPerspective(node)
		}
		return e.perspective(node)
	case ir.Joint:
		return e.joint(node)
	case ir.PowerProduct:
		return e.powerProduct(node)
	case ir.SoftMaximum:
		return e.softMaximum(node)
	case ir.RiskSum:
		return e.riskSum(node)
	case ir.Spectral:
		return e.spectral(node)
	case ir.Sum:
		if node.Groups != nil {
			return e.sumByGroups(node)
		}
		if !e.whole && isPlainLoss(node) {
			return e.foldOrFuse(node)
		}
		if e.fusesGroups(node.Args[0]) {
			return e.fuseGroups(node)
		}
		return e.sum(node)
	case ir.Reduce:
		return e.reduce(node)
	case ir.Quadratic:
		return e.quadratic(node)
	case ir.Lagrangian:
		return e.lagrangian(node)
	case ir.Choice:
		return e.choice(node)
	}
	panic("autodiff: the calculus let a product through")
}

// spread bounds the rounding error that all rows of a node's affine part share.
func (e *evaluator) spread(node *ir.Node, x []float64) float64 {
	s := &e.states[node.ID]
	if s.magnitudes == nil {
		s.magnitudes = node.Map.Magnitudes()
	}
	return node.Map.Spread(x, s.magnitudes)
}

// wantsOwn reports whether the node's own lower curvature is asked for and valid. The rule
// that grants it for an argument that is not affine does not survive a relaxation.
func (e *evaluator) wantsOwn(node *ir.Node) bool {
	return e.need.Curvature && node.Own && !e.relaxed(node)
}

// wantsDamping leaves out the functions whose second derivative never vanishes.
func (e *evaluator) wantsDamping(node *ir.Node) bool {
	return e.need.Damping && node.Second == 0 && !node.Positive && node.Domain == nil && !node.Negative
}
