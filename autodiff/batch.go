package autodiff

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/model"
)

// Batch implements model.Batcher.
func (e *evaluator) Batch(rows []int, all int) model.Evaluator {
	if len(rows) == 1 {
		rows = []int{rows[0], rows[0]} // a vector of one entry would pass for a scalar
	}
	b := &batcher{
		rows: rows, all: all, weight: float64(all) / float64(len(rows)), nextID: e.root.ID + 1,
		nodes: map[*ir.Node]*ir.Node{}, cores: map[*linear.Core]*linear.Core{},
	}
	root := b.estimate(e.root)
	if !b.sampled {
		return nil
	}
	return NewEvaluator(root, e.dim, nil)
}

// batcher copies the part of a graph that has entries for each row of the data. A vector with k
// times as many entries as there are rows is a matrix, and has a run of k for each.
type batcher struct {
	rows    []int
	all     int
	weight  float64
	nextID  int
	nodes   map[*ir.Node]*ir.Node
	cores   map[*linear.Core]*linear.Core
	sampled bool
}

// estimate returns a scalar in which the sums over the rows run over the batch. It leaves those
// inside other functions whole, since their estimate would be biased.
func (b *batcher) estimate(node *ir.Node) *ir.Node {
	copied := *node
	switch {
	case node.Op == ir.Linear:
		copied.Map, copied.Terms = b.estimateLinear(node.Map), nil
		for _, term := range node.Terms {
			copied.Terms = append(copied.Terms, ir.Term{Weight: term.Weight, Node: b.estimate(term.Node)})
		}
	case node.Op == ir.Choice:
		copied.Args = []*ir.Node{b.estimate(node.Args[0])}
	case node.Op == ir.Sum && b.isSumOverRows(node):
		summand := node.Args[0]
		copied.Args = []*ir.Node{b.pick(summand)}
		copied.Weights = node.Weights.Pick(b.entries(summand.Extent)).Scaled(b.weight)
		b.sampled = true
	default:
		return node
	}
	return b.numbered(&copied)
}

// estimateLinear does the same for the sums that the calculus has multiplied out, such as the
// mean(y .* (A*x)) of a Poisson regression.
func (b *batcher) estimateLinear(m *linear.Map) *linear.Map {
	estimated := &linear.Map{Extent: m.Extent}
	for _, block := range m.Blocks {
		origin := block.Origin
		if origin == nil || !b.readsRows(origin.Map) {
			estimated.Blocks = append(estimated.Blocks, block)
			continue
		}
		weights := origin.Weights.Pick(b.entries(origin.Map.Extent)).Scaled(b.weight * block.Rows.At(0))
		estimated.Blocks = append(estimated.Blocks, b.pickMap(origin.Map).Reduce(weights, nil).Blocks...)
		b.sampled = true
	}
	return estimated
}

// isSumOverRows reports whether the summand reads the rows, and each row's entries depend on that row alone.
func (b *batcher) isSumOverRows(sum *ir.Node) bool {
	reads, separable := false, true
	seen := map[*ir.Node]bool{}
	var visit func(*ir.Node)
	visit = func(node *ir.Node) {
		if node.Extent == linear.Single || seen[node] {
			return
		}
		seen[node] = true
		if node.N%b.all != 0 || node.Groups != nil && node.Groups.RunLength() == 0 {
			separable = false
		}
		if node.Op == ir.Linear && (b.readsRows(node.Map) || node.N == b.all && !node.Offset.IsUniform()) {
			reads = true
		}
		for _, term := range node.Terms {
			visit(term.Node)
		}
		for _, arg := range node.Args {
			visit(arg)
		}
	}
	visit(sum.Args[0])
	return reads && separable
}

// readsRows tells A·x and A·W from the variables themselves, of which there may be as many by chance.
func (b *batcher) readsRows(m *linear.Map) bool {
	return slices.ContainsFunc(m.Blocks, func(block linear.Block) bool {
		if m.N == b.all || block.Source == nil {
			return m.N == b.all && !block.IsIdentity()
		}
		repetition, ok := matrix.RepetitionOf(block.Source.Matrix)
		return ok && m.N == b.all*repetition.K
	})
}

// pick returns the batch's entries of a vector.
func (b *batcher) pick(node *ir.Node) *ir.Node {
	if node.Extent == linear.Single {
		return node
	}
	if known := b.nodes[node]; known != nil {
		return known
	}
	entries, copied := b.entries(node.Extent), *node
	copied.Extent, copied.Args, copied.Terms, copied.Parameters = linear.Extent{N: len(entries)}, nil, nil, nil
	copied.Offset, copied.OffsetError = node.Offset.Pick(entries), node.OffsetError.Pick(entries)
	if node.Map != nil {
		copied.Map = b.pickMap(node.Map)
	}
	for _, term := range node.Terms {
		copied.Terms = append(copied.Terms, ir.Term{Weight: term.Weight.Pick(entries), Node: b.pick(term.Node)})
	}
	for _, arg := range node.Args {
		copied.Args = append(copied.Args, b.pick(arg))
	}
	for _, parameter := range node.Parameters {
		copied.Parameters = append(copied.Parameters, parameter.Pick(entries))
	}
	if node.Groups != nil {
		copied.Groups = &linear.Groups{Extent: copied.Extent, Entries: copied.Args[0].Extent}
		copied.Weights = node.Weights.Pick(b.entries(node.Groups.Entries))
	}
	b.nodes[node] = b.numbered(&copied)
	return &copied
}

func (b *batcher) pickMap(m *linear.Map) *linear.Map {
	entries := b.entries(m.Extent)
	picked := &linear.Map{Extent: linear.Extent{N: len(entries)}}
	for _, block := range m.Blocks {
		if b.cores[block.Core] == nil {
			b.cores[block.Core] = block.PickRuns(b.rows, m.N/b.all)
		}
		picked.Blocks = append(picked.Blocks, linear.Block{Rows: block.Rows.Pick(entries), Core: b.cores[block.Core], Merged: block.Merged.Pick(entries)})
	}
	return picked
}

func (b *batcher) entries(of linear.Extent) []int { return linear.Runs(b.rows, of.N/b.all) }

func (b *batcher) numbered(node *ir.Node) *ir.Node {
	node.ID = b.nextID
	b.nextID++
	return node
}
