package curvature

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/lift"
)

// domains returns the arguments of log, sqrt and the like that may reach 0. It looks at all that
// was written, so that a domain stays where its function has the weight 0 or cancels.
func (b *builder) domains(roots ...*node) []lift.Domain {
	wanted := make([]bool, len(b.nodes))
	for _, n := range b.values {
		wanted[n.ID] = true
	}
	for _, root := range slices.Concat(roots, b.kept) {
		wanted[root.ID] = true
	}
	for _, n := range slices.Backward(b.nodes) {
		for _, part := range b.parts(n) {
			wanted[part.ID] = wanted[part.ID] || wanted[n.ID]
		}
	}
	present := b.present(roots)
	var domains []lift.Domain
	depths, listed := make([]int, len(b.nodes)), map[*node]bool{}
	for _, n := range b.nodes {
		for _, part := range b.parts(n) {
			depths[n.ID] = max(depths[n.ID], depths[part.ID])
		}
		if !wanted[n.ID] {
			continue
		}
		if least := n.leastEigenvalue; least != nil {
			domains = append(domains, lift.Domain{Node: &least.Node, Implied: present[n], Definite: true})
			depths[n.ID]++
		}
		var limited []*node
		for _, g := range b.restricted(n) {
			if g.class.is(concave) && g.span.Lo <= 0 {
				limited = append(limited, g)
			}
		}
		for _, g := range limited {
			if !listed[g] {
				listed[g], domains = true, append(domains, lift.Domain{Node: &g.Node, Depth: depths[g.ID], Implied: g.span.Lo == 0})
			}
		}
		depths[n.ID] += min(len(limited), 1)
	}
	return domains
}

// present marks the functions of matrices below the roots and the constraints.
func (b *builder) present(roots []*node) map[*node]bool {
	present := map[*node]bool{}
	if !slices.ContainsFunc(b.nodes, func(n *node) bool { return n.leastEigenvalue != nil }) {
		return present
	}
	for _, constraint := range b.constrained {
		roots = append(roots, b.of(constraint.Node))
	}
	for _, root := range roots {
		for _, n := range b.reachable(root) {
			present[n] = n.Matrix != nil
		}
	}
	return present
}

// restricted returns what the domain of n keeps from being negative.
func (b *builder) restricted(n *node) (parts []*node) {
	for _, e := range n.edges {
		parts = append(parts, e.node)
	}
	for _, arg := range n.Restricted() {
		parts = append(parts, b.of(arg))
	}
	return parts
}
