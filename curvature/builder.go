package curvature

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/internal/tree"
)

// builder makes nodes. Equal expressions become the same node, however they were spelt, so
// that rewrites and rules compare by pointer.
type builder struct {
	nodes   []*node // by ID
	buckets map[nodeKey][]*node
	cores   map[coreKey][]*linear.Core
	coreIDs map[*linear.Core]int
	values  map[*tree.Node]*node
	// kept holds the nodes that a rewrite drops, but whose domains still hold.
	kept []*node

	selections map[selectionKey][]*selection
	// selectors are the matrices that only select variables.
	selectors map[*linear.Source]*selection
	groupings map[[2]linear.Extent][]*linear.Groups
	adders    map[*linear.Groups]*linear.Source
	splits    []*cluster.Split

	variables []*tree.Var
	bounds    *model.Penalty
	// constrained holds the constraints other than bounds, and numbers the index of each.
	constrained []ir.Constraint
	numbers     map[*tree.Link]int
	rules       []*rule
	// at is the expression being translated, and binding the value of a pattern's variable.
	at      *tree.Node
	binding *node
	// bindsVector says that the pattern is a function of a vector, whose scalars stay scalars.
	bindsVector bool
	notes       []string
}

func newBuilder(bounds *model.Penalty) *builder {
	return &builder{
		buckets: map[nodeKey][]*node{}, cores: map[coreKey][]*linear.Core{}, coreIDs: map[*linear.Core]int{},
		values: map[*tree.Node]*node{}, numbers: map[*tree.Link]int{}, bounds: bounds,
		selections: map[selectionKey][]*selection{}, selectors: map[*linear.Source]*selection{},
		groupings: map[[2]linear.Extent][]*linear.Groups{}, adders: map[*linear.Groups]*linear.Source{},
	}
}

func (b *builder) of(n *ir.Node) *node { return b.nodes[n.ID] }

func (b *builder) arg(n *node, k int) *node { return b.of(n.Args[k]) }

func (b *builder) note(text string) {
	if !slices.Contains(b.notes, text) {
		b.notes = append(b.notes, text)
	}
}

type nodeKey struct {
	op     ir.Op
	extent linear.Extent
	header *atom.Header
	groups *linear.Groups
	order  *selection
	parts  string
}

// vectors lists the constants that tell apart two nodes of the same structure.
func (n *node) vectors() []linear.Vec {
	vectors := append([]linear.Vec{n.Offset, n.Weights, linear.Uniform(n.Degree)}, n.Parameters...)
	for _, term := range n.Terms {
		vectors = append(vectors, term.Weight)
	}
	if n.Map != nil {
		for _, block := range n.Map.Blocks {
			vectors = append(vectors, block.Rows)
		}
	}
	return vectors
}

// rowExtent is the extent of the node's constants.
func (n *node) rowExtent() linear.Extent {
	if n.Op == ir.Sum {
		return n.Args[0].Extent
	}
	return n.Extent
}

func (b *builder) key(n *node) nodeKey {
	var parts []byte
	for _, arg := range n.Args {
		parts = binary.AppendVarint(parts, int64(arg.ID))
	}
	for _, term := range n.Terms {
		parts = binary.AppendVarint(parts, int64(term.Node.ID))
	}
	if n.Map != nil {
		for _, block := range n.Map.Blocks {
			parts = binary.AppendVarint(parts, int64(-1-b.coreIDs[block.Core]))
		}
	}
	// A process must not decide on entries that only it can see.
	for _, v := range n.vectors() {
		sample := 0.0
		if extent := n.rowExtent(); extent.Split == nil {
			sample = v.At(0) + math.Pi*v.At(extent.N-1) + 0
		}
		parts = binary.LittleEndian.AppendUint64(parts, math.Float64bits(sample))
	}
	return nodeKey{n.Op, n.Extent, n.header, n.Groups, n.order, string(parts)}
}

// intern returns the one node equal to n. If n is new, derive fills in its properties.
func (b *builder) intern(n *node, derive func(*node)) *node {
	key, vectors := b.key(n), n.vectors()
	for _, known := range b.buckets[key] {
		if slices.EqualFunc(known.vectors(), vectors, func(v, w linear.Vec) bool { return v.Equal(w, n.rowExtent().Split) }) {
			return known
		}
	}
	n.ID, n.source = len(b.nodes), b.at
	b.nodes, b.buckets[key] = append(b.nodes, n), append(b.buckets[key], n)
	derive(n)
	return n
}

type coreKey struct {
	offset, width int
	source        *linear.Source
	first         float64
}

// core returns the one core equal to c.
func (b *builder) core(c linear.Core) *linear.Core {
	key := coreKey{c.Offset, c.Width, c.Source, 0}
	if c.Row != nil {
		key.first = c.Row[0]
	}
	for _, known := range b.cores[key] {
		if slices.Equal(known.Row, c.Row) && slices.Equal(known.Columns, c.Columns) && slices.Equal(known.Slack, c.Slack) && known.Origin.Equal(c.Origin) {
			return known
		}
	}
	b.cores[key], b.coreIDs[&c] = append(b.cores[key], &c), len(b.coreIDs)
	return &c
}
