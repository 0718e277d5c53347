package dsl

import (
	"fmt"
	"slices"
	"sync"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/tree"
)

// The parameters of a rule are guessed from the constants that stand in like places of a problem.
// Each guess is a rule without parameters, and a wrong one can only fail to match.

// mostGuesses bounds the sets of parameters with which one rule is tried.
const mostGuesses = 256

// slot is the place of a constant operand. Its position is 0 where the order makes no difference.
type slot struct {
	op        tree.Op
	curve     *atom.Curve
	reduction *atom.Reduction
	position  int
}

// eachScalar visits the scalar constants that are operands of something that varies.
func eachScalar(n *tree.Node, seen map[*tree.Node]bool, visit func(slot, *tree.Node)) {
	if n == nil || n.IsConstant() || seen[n] {
		return
	}
	seen[n] = true
	for k, arg := range n.Args {
		at := slot{n.Op, n.Curve, n.Reduction, k}
		if n.Op == tree.Add || n.Op == tree.Mul || n.Op == tree.Max {
			at.position = 0
		}
		if arg.IsConstant() && arg.Kind == ast.Scalar {
			visit(at, arg)
		}
		eachScalar(arg, seen, visit)
	}
}

func (r *rule) findSlots(pattern *tree.Node) error {
	r.slots = make([][]slot, len(r.Parameters))
	for k, p := range r.Parameters {
		eachScalar(pattern, map[*tree.Node]bool{}, func(at slot, constant *tree.Node) {
			if text := constant.Place.Text(); text == p.Name || text == "-"+p.Name {
				r.slots[k] = append(r.slots[k], at)
			}
		})
		if r.slots[k] == nil {
			return fmt.Errorf("the parameter %s must stand alone as an operand somewhere, as in t^%[1]s or %[1]s*t", p.Name)
		}
	}
	return nil
}

// scalarsOf lists the values that a problem has in each slot. A factor or a term may have either
// sign, or be left out.
func scalarsOf(problem *tree.Problem) map[slot][]float64 {
	scalars := map[slot][]float64{{op: tree.Mul}: {1, -1}, {op: tree.Add}: {0}, {op: tree.Div, position: 1}: {1}}
	note := func(at slot, constant *tree.Node) {
		value := constant.Values[0]
		if len(scalars[at]) >= mostGuesses || slices.Contains(scalars[at], value) {
			return
		}
		scalars[at] = append(scalars[at], value)
		if at.op == tree.Add || at.op == tree.Mul {
			scalars[at] = append(scalars[at], -value)
		}
	}
	seen := map[*tree.Node]bool{}
	eachScalar(problem.Objective, seen, note)
	for _, constraint := range problem.Constraints {
		for _, link := range constraint.Links {
			eachScalar(link.Excess, seen, note)
		}
	}
	return scalars
}

// guesses returns the allowed sets of parameters that the scalars suggest.
func (r *rule) guesses(scalars map[slot][]float64) [][]float64 {
	sets := [][]float64{nil}
	for k, p := range r.parameters {
		var values []float64
		for _, at := range r.slots[k] {
			for _, value := range scalars[at] {
				if p.Allows(atom.Interval{Lo: value, Hi: value}) && !slices.Contains(values, value) {
					values = append(values, value)
				}
			}
		}
		var longer [][]float64
		for _, set := range sets {
			for _, value := range values {
				longer = append(longer, append(slices.Clone(set), value))
			}
		}
		sets = longer[:min(len(longer), mostGuesses)]
	}
	return sets
}

// patternsFor returns the rules as they may apply to a problem.
func (l *library) patternsFor(problem *tree.Problem) (patterns []tree.Pattern) {
	if len(l.rules) == 0 {
		return nil
	}
	scalars := scalarsOf(problem)
	for _, r := range l.rules {
		for _, values := range r.guesses(scalars) {
			pattern, err := r.instance(values)
			if err != nil {
				continue // a function in the pattern does not take this guess
			}
			if len(values) > 0 {
				pattern.Audit = sync.OnceValue(func() error { return r.audit(values, quickAudit) })
			}
			patterns = append(patterns, pattern)
		}
	}
	return patterns
}
