package dsl

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/tree"
)

// tails holds the constants that come from an exponential in a wider form, by the address of
// their values, which a name shares. With it Evaluate gives log(1 + exp(t)) and its kin the
// values that they have once the compiler has rewritten them.
type tails map[*float64][]tree.Tail

func (t tails) of(n *tree.Node) []tree.Tail {
	if len(n.Values) == 0 {
		return nil
	}
	return t[&n.Values[0]]
}

// follow takes a computed node, and reports whether it is finite in the wider form.
func (t tails) follow(n *tree.Node) bool {
	if t == nil || len(n.Values) == 0 {
		return false
	}
	var args [][]tree.Tail
	wanted := n.StartsTail()
	for _, arg := range n.Args {
		args = append(args, t.of(arg))
		wanted = wanted || t.of(arg) != nil
	}
	if !wanted {
		return false
	}
	wide := n.Tails(args)
	if wide == nil {
		for _, arg := range n.Args {
			t.requireInRange(arg)
		}
		return false
	}
	t[&n.Values[0]] = wide
	return !slices.ContainsFunc(wide, func(entry tree.Tail) bool { return !entry.IsFinite() })
}

// requireInRange refuses an overflow that nothing has undone.
func (t tails) requireInRange(n *tree.Node) {
	for i, entry := range t.of(n) {
		if entry.IsFinite() && math.IsInf(n.Values[i], 0) {
			failOverflow(n)
		}
	}
}

func failOverflow(n *tree.Node) {
	n.Place.Fail("An exponential overflows. Its logarithm can be computed.", "%s is not a finite number", n.Place.Text())
}
