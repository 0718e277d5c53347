package autodiff

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// A jet is a node's value with its derivatives, all in factored form.
type jet struct {
	value []float64
	// doubt bounds the rounding error of each value.
	doubt    []float64
	jacobian *linear.Map
	pieces   [matrixKinds][]piece
	// Along a ray, bold marks the entries of an affine node that change clearly.
	bold []bool
}

type matrixKind int

const (
	hessian matrixKind = iota
	lower
	damping
	matrixKinds
)

// A piece is the part of a jet's matrix that one node gave rise to. Entry i of the jet has
// share[i] times the gram, or, if the piece is aligned, times row i of the gram alone.
type piece struct {
	origin
	gram     form.Gram
	centring *form.Centring
	nesting  *form.Nesting
	// quadratic or congruence, if set, stands in place of the gram.
	quadratic  *form.Quadratic
	congruence *form.Congruence
	share      linear.Vec
	// groups, if set, says to which entry each row of an aligned gram belongs.
	groups   *linear.Groups
	aligned  bool
	negative bool
}

// origin identifies a piece by the node it came from and the serial number of the reduction that
// last changed its weights, or else by the scalar jet whose pieces it stands for, in place of a gram.
type origin struct {
	node   *ir.Node
	serial int
	bundle *jet
}

// A scalar with more pieces than this is passed on as one, which keeps deep chains linear.
const mostLoosePieces = 8

// secondOrder weighs ½h″δ² in an error bound; see model.Margin.
const secondOrder = (1 + 1/model.Margin) / 2

// vec wraps a node's per-entry numbers, so that those of a scalar can be broadcast.
func vec(extent linear.Extent, values []float64) linear.Vec {
	if extent == linear.Single {
		return linear.Uniform(values[0])
	}
	return linear.Of(values)
}

func (e *evaluator) newJet(n int) *jet {
	floats := e.arena.Floats(2 * n)
	return &jet{value: floats[:n:n], doubt: floats[n:]}
}

func (e *evaluator) scalarJet(value, doubt float64) *jet {
	out := e.newJet(1)
	out.value[0], out.doubt[0] = value, doubt
	return out
}

// add records the piece JᵀWJ that a node gives rise to.
func (j *jet) add(kind matrixKind, node *ir.Node, jacobian *linear.Map, weights linear.Vec) {
	j.pieces[kind] = append(j.pieces[kind], piece{
		origin: origin{node: node}, gram: form.Gram{Map: jacobian, Weights: weights}, share: linear.One,
		aligned: node.Extent != linear.Single, negative: node.Negative,
	})
}

// combination builds the derivatives of Σ diag(sₖ)·childₖ, which is also the first-order part
// of every elementwise function.
type combination struct {
	adder  linear.Adder
	pieces [matrixKinds][]piece
	places [matrixKinds]map[origin]int
}

func (e *evaluator) newCombination(extent linear.Extent) *combination {
	return &combination{adder: linear.Adder{Map: linear.Map{Extent: extent}, Arena: e.arena}}
}

// add takes the child's lower curvature along only if chain is set.
func (c *combination) add(s linear.Vec, child *jet, chain bool) {
	c.adder.Add(s, child.jacobian)
	for kind, pieces := range child.pieces {
		if len(pieces) == 0 || matrixKind(kind) == lower && !chain {
			continue
		}
		if c.places[kind] == nil {
			c.places[kind] = map[origin]int{}
		}
		if len(pieces) > mostLoosePieces && child.jacobian.Extent == linear.Single {
			pieces = []piece{{origin: origin{bundle: child}, share: linear.One}}
		}
		for _, p := range pieces {
			p.share = p.share.Times(s, c.adder.Arena)
			if at, ok := c.places[kind][p.origin]; ok {
				c.pieces[kind][at].share = c.pieces[kind][at].share.Plus(p.share, c.adder.Arena)
				continue
			}
			c.places[kind][p.origin] = len(c.pieces[kind])
			c.pieces[kind] = append(c.pieces[kind], p)
		}
	}
}

func (c *combination) finish(out *jet) {
	out.jacobian, out.pieces = &c.adder.Map, c.pieces
}

// contract gives out, the jet of a reduction, the derivatives of the scalar yᵀchild.
func (e *evaluator) contract(out, child *jet, y linear.Vec, chain bool) {
	extent := child.jacobian.Extent
	if e.need.Precise {
		out.jacobian = child.jacobian.ReducePrecisely(y, nil, e.arena)
	} else {
		out.jacobian = child.jacobian.Reduce(y, e.arena)
	}
	for kind, pieces := range child.pieces {
		if matrixKind(kind) == lower && !chain {
			continue
		}
		for _, p := range pieces {
			share := p.share.Times(y, e.arena)
			if p.aligned {
				p = e.weighed(p, share)
				p.aligned, p.groups = false, nil
			} else {
				p.share = linear.Uniform(share.Sum(extent))
			}
			out.pieces[kind] = append(out.pieces[kind], p)
		}
	}
}

// weighed moves the shares of an aligned piece into its weights.
func (e *evaluator) weighed(p piece, share linear.Vec) piece {
	if p.groups != nil {
		share = p.groups.Spread(share, e.arena)
	}
	e.serial++
	p.gram.Weights, p.share, p.serial = p.gram.Weights.Times(share, e.arena), linear.One, e.serial
	return p
}

// form returns one matrix of a scalar jet, with its bundles opened, each once.
func (j *jet) form(kind matrixKind, dim int) form.Form {
	f, shares := form.Form{Dim: dim}, map[*jet]float64{}
	order := j.bundles(kind, shares, nil)
	shares[j] = 1
	for _, bundle := range slices.Backward(order) {
		for _, p := range bundle.pieces[kind] {
			switch share := shares[bundle] * p.share.Scale; {
			case p.bundle != nil:
				shares[p.bundle] += share
			case p.quadratic != nil && share != 0:
				f.Terms = append(f.Terms, p.quadratic.Scaled(share))
			case p.congruence != nil && share != 0:
				f.Terms = append(f.Terms, p.congruence.Scaled(share))
			case share == 0 || p.gram.Weights.IsZero():
			case p.centring != nil:
				f.Terms = append(f.Terms, p.gram.Scaled(share).Centred(*p.centring))
			case p.nesting != nil:
				f.Terms = append(f.Terms, p.gram.Scaled(share).Nested(*p.nesting))
			case p.negative:
				f.Terms = append(f.Terms, form.Negated{Gram: p.gram.Scaled(-share)})
			default:
				f.Terms = append(f.Terms, p.gram.Scaled(share))
			}
		}
	}
	return f
}

// bundles appends j to order, after the bundles that it holds and that are not yet seen.
func (j *jet) bundles(kind matrixKind, seen map[*jet]float64, order []*jet) []*jet {
	seen[j] = 0
	for _, p := range j.pieces[kind] {
		if _, known := seen[p.bundle]; p.bundle != nil && !known {
			order = p.bundle.bundles(kind, seen, order)
		}
	}
	return append(order, j)
}

// propagate bounds the error of h(t) that an error of doubt in t causes.
func (e *evaluator) propagate(slope, second, doubt float64) float64 {
	if doubt == 0 {
		return 0
	}
	if e.ray != nil {
		second = 0 // no proof is made far out, and h″ says nothing over such distances
	}
	return (math.Abs(slope) + secondOrder*math.Abs(second)*doubt) * doubt
}

// nearKink bounds the error of h(t) that propagate misses where t may be on either side of 0.
func nearKink(node *ir.Node, t, doubt float64) float64 {
	switch {
	case node.Order == 0 || node.Second != 0 || math.Abs(t) > doubt:
		return 0
	case node.Order == 1:
		return doubt
	}
	return math.Pow(2*doubt, node.Order)
}

// weighted lets a weight of 0 win over the infinite value at the edge of a domain.
func weighted(weight, value float64) float64 {
	if weight == 0 && math.IsInf(value, 0) {
		return 0
	}
	return weight * value
}
