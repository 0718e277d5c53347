package curvature

import (
	"math"
	"slices"
	"sync"

	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/lazy"
	"github.com/local-curvature/lcdc/internal/lift"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/internal/tree"
)

// Derive is the stage that the compiler runs on a checked problem. It returns what solvers
// need, remarks for the user, and a function that writes out the derivation. Other modules
// cannot make its arguments, and it is no part of the compatibility promise.
func Derive(problem *tree.Problem, patterns []tree.Pattern) (m *model.Model, notes []string, explain func() *Step, err error) {
	defer diagnose.Catch(&err)
	b := builderFor(problem, patterns)
	written, sign, wanted := b.value(problem.Objective), 1.0, convex
	if problem.Maximize {
		sign, wanted = -1, concave
	}
	if !written.class.is(wanted) {
		b.refuse(problem, written, wanted)
	}
	b.constrained = b.constraints(problem)
	b.at = problem.Objective
	objective := b.scaled(linear.Uniform(sign), written)
	rest, penalty := b.separate(objective, problem.Dim)
	m = b.modelOf(problem, objective, rest, penalty)
	m.Sign = sign
	b.describeConstraints(problem, m)

	// These extend the builder, and may be called from several goroutines.
	var lock sync.Mutex
	l := limiter{b, map[*node]atom.Limits{}}
	m.Group = lazy.Value(func() *model.Model {
		lock.Lock()
		defer lock.Unlock()
		return b.grouped(problem, objective, rest, m)
	})
	constantsOf := func(n *node) func() (lc, smoothness float64) {
		return func() (lc, smoothness float64) {
			lock.Lock()
			defer lock.Unlock()
			limits := l.limits(n)
			return limits.Excess, limits.Smoothness
		}
	}
	m.Constants, m.SmoothConstants = constantsOf(objective), constantsOf(rest)
	explain = func() *Step {
		lock.Lock()
		defer lock.Unlock()
		return newExplainer(l, len(problem.Vars) > 1).problem(problem)
	}
	return m, slices.Clone(b.notes), explain, nil
}

func builderFor(problem *tree.Problem, patterns []tree.Pattern) *builder {
	b := newBuilder(problem.Bounds)
	b.variables = problem.Vars
	for _, pattern := range patterns {
		r, err := newRule(pattern)
		if err == nil {
			b.rules = append(b.rules, r)
		} else if pattern.Audit == nil { // a guess at the parameters may fail
			diagnose.Raise(err)
		}
	}
	return b
}

// grouped restates a model of rest + penalty with its norms in the penalty, or returns nil.
func (b *builder) grouped(problem *tree.Problem, objective, rest *node, m *model.Model) *model.Model {
	if len(b.constrained) > 0 {
		return nil
	}
	smooth, penalty := b.separateNorms(rest, m.Penalty, problem.Dim)
	if penalty == nil {
		return nil
	}
	grouped := b.modelOf(problem, objective, smooth, penalty)
	grouped.Sign, grouped.Duals, grouped.Ties = m.Sign, m.Duals, m.Ties
	return grouped
}

// modelOf states the objective as rest + penalty.
func (b *builder) modelOf(problem *tree.Problem, objective, rest *node, penalty *model.Penalty) *model.Model {
	m := &model.Model{
		Dim: problem.Dim, Constant: objective.Offset.Scale, Penalty: penalty, Split: problem.Split,
		Floor:          rest.span.Lo - 1e-14*math.Abs(rest.span.Lo),
		FixedCurvature: !rest.varying, Quadratic: !rest.inexact,
		Obstacle: b.obstacle(objective), Kink: b.kink(rest),
	}
	for _, v := range problem.Vars {
		m.Variables = append(m.Variables, v.Variable)
	}
	for _, n := range b.reachable(rest) {
		if n.header != nil && n.header.Origin != "" && !slices.Contains(m.Assumes, n.header.Origin) {
			m.Assumes = append(m.Assumes, n.header.Origin)
		}
		if n.marginal {
			m.Floor = math.Inf(-1)
		}
	}
	return lift.Attach(m, lift.Problem{Objective: &rest.Node, Constraints: b.constrained, Domains: b.domains(rest), NextID: len(b.nodes)})
}

// obstacle names a kink or bound on which the optimum is likely to lie.
func (b *builder) obstacle(objective *node) string {
	if b.bounds.Bounded() {
		return "the problem has bounds"
	}
	return b.kink(objective)
}

func (b *builder) kink(objective *node) string {
	for _, term := range objective.Terms {
		kink, _ := b.summand(term)
		if kink.Support && (kink.Op != ir.Reduce || kink.Flat || kink.Groups != nil) || kink.Matrix != nil && !kink.Matrix.Definite {
			return kink.source.Place.String() + ": " + kink.text() + " has kinks"
		}
	}
	return ""
}

// parts returns the nodes just below n.
func (b *builder) parts(n *node) []*node {
	var parts []*node
	for _, term := range n.Terms {
		parts = append(parts, b.of(term.Node))
	}
	for _, arg := range n.Args {
		parts = append(parts, b.of(arg))
	}
	return parts
}

// reachable returns root and every node below it.
func (b *builder) reachable(root *node) []*node {
	nodes, seen := []*node{root}, map[*node]bool{root: true}
	for next := 0; next < len(nodes); next++ {
		for _, part := range b.parts(nodes[next]) {
			if !seen[part] {
				seen[part], nodes = true, append(nodes, part)
			}
		}
	}
	return nodes
}
