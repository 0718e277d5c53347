package curvature

import (
	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/linear"
)

// timesLogarithm multiplies out u∘v where v has a term log(g), and u is a multiple of g up to a
// constant. Otherwise it returns nil.
func (b *builder) timesLogarithm(u, v *node) *node {
	for _, term := range v.Terms {
		log := b.of(term.Node)
		if log.curve != atom.Log {
			continue
		}
		g := b.widened(b.arg(log, 0), u.Extent)
		ratio, rest, ok := proportion(g, u)
		if !ok {
			continue
		}
		// u·log g = −ratio·entr(g) + rest·log g
		others := b.newSum(u.Extent).add(linear.One, v).addTerm(term.Weight.Scaled(-1), term.Node).node()
		result, entropy := b.newSum(u.Extent), b.curve(atom.Entropy, g)
		if !rest.IsZero() {
			result.add(term.Weight.Times(rest, nil), log)
		} else if divisor := b.termLike(others, term.Weight.Scaled(-1), atom.Log); divisor != nil {
			// g·(log g − log s) = −s·entr(g/s)
			entropy = b.perspective(atom.Entropy, g, b.arg(divisor, 0))
			others = b.newSum(u.Extent).add(linear.One, others).addTerm(term.Weight, &divisor.Node).node()
		}
		result.add(term.Weight.Times(ratio, nil).Scaled(-1), entropy)
		return result.add(linear.One, b.multiplied(u, others)).node()
	}
	return nil
}

// termLike returns a term of u that is the given function with the given weight, or nil.
func (b *builder) termLike(u *node, weight linear.Vec, h *atom.Curve) *node {
	for _, term := range u.Terms {
		if part := b.of(term.Node); part.curve == h && term.Weight.Equal(weight, u.Split) {
			return part
		}
	}
	return nil
}
