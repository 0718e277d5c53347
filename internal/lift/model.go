// Package lift turns a problem in normal form into rows with multipliers. A kink at the top of
// the objective becomes a row as it is. Any other function may get an auxiliary variable, which
// the rows and cones of its epigraph tie to it.
package lift

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/autodiff"
	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/lazy"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// Problem is what the calculus has proven convex.
type Problem struct {
	Objective   *ir.Node
	Constraints []ir.Constraint
	Domains     []Domain
	// NextID is above the ID of every node.
	NextID int
}

// Domain is a concave argument that must not be negative.
type Domain struct {
	Node *ir.Node
	// Depth is the longest chain of domains inside the argument.
	Depth int
	// Implied says that the bounds keep it from being negative, though not from being 0.
	Implied bool
	// Definite marks the least eigenvalue of a matrix. That is Implied while a function of the problem
	// has no value unless the matrix is definite.
	Definite bool
}

func (d Domain) hasEdge() bool { return !d.Definite || !d.Implied }

// Attach gives a model, whose Dim, Penalty and Split are set, the ways to evaluate the problem.
func Attach(m *model.Model, p Problem) *model.Model {
	m.Open = opener(m, p.Objective, m.Dim)
	m.Original = lazy.Value(func() *model.Program { return newLifter(m, p, model.KinksOnly).original() })
	m.Program = lazy.Value(func() *model.Program { return newLifter(m, p, model.KinksOnly).lift() })
	m.Lift = func(lifting model.Lifting) *model.Program {
		if lifting == model.KinksOnly {
			return m.Program()
		}
		return newLifter(m, p, lifting).lift()
	}
	m.Feasibility = func(weights [][]float64) *model.Model { return feasibility(m, p, weights) }
	m.Screened = func(s model.Screen) (*model.Model, float64) { return screened(m, p, s) }
	for _, domain := range p.Domains {
		m.Definite = m.Definite || domain.Definite
		for len(m.Interior) <= domain.Depth {
			depth := len(m.Interior)
			m.Interior = append(m.Interior, func(margin float64) *model.Model { return interior(m, p, depth, margin) })
		}
	}
	return m
}

func opener(m *model.Model, root *ir.Node, dim int) func() model.Evaluator {
	return func() model.Evaluator { return autodiff.NewEvaluator(root, dim, m.Split) }
}

// derived returns a problem of the same variables and bounds, whose objective is never negative.
func derived(m *model.Model, p Problem) *model.Model {
	d := &model.Model{Dim: m.Dim, Variables: m.Variables, Sign: 1, Assumes: m.Assumes, Split: m.Split, Entries: m.Entries}
	if m.Penalty.Bounded() {
		d.Penalty = model.NewPenalty(m.Dim)
		for j, h := range m.Penalty.Hinges {
			d.Penalty.Hinges[j].Lower, d.Penalty.Hinges[j].Upper = h.Lower, h.Upper
		}
	}
	return Attach(d, p)
}

// interior builds Σ pos(margin − g)² over the domains down to a depth.
func interior(m *model.Model, p Problem, depth int, margin float64) *model.Model {
	g, inner := graph{p.NextID}, []Domain(nil)
	var terms []ir.Term
	for _, domain := range p.Domains {
		if domain.Depth > depth {
			continue
		}
		if domain.Depth < depth {
			inner = append(inner, domain)
		}
		shortfall := g.combine(domain.Node.Extent, linear.Uniform(margin), ir.Term{Weight: linear.Uniform(-1), Node: domain.Node})
		squared := g.curve(atom.PosPower, shortfall, ir.Treatment{Flat: true, Order: 2}, linear.Uniform(2))
		terms = append(terms, g.sum(linear.One, squared))
	}
	objective := g.combine(linear.Single, linear.Vec{}, terms...)
	return derived(m, Problem{Objective: objective, Domains: inner, NextID: g.nextID})
}

// feasibility builds Σ weights·violation, with one term for each constraint.
func feasibility(m *model.Model, p Problem, weights [][]float64) *model.Model {
	g := graph{p.NextID}
	var terms []ir.Term
	for k, constraint := range p.Constraints {
		kink, present := atom.Pos, slices.Clone(weights[k])
		if constraint.Equality {
			kink = atom.Abs
		}
		if constraint.Order > 0 {
			constraint.Node, present = g.largestEigenvalue(constraint.Node, constraint.Order), present[:1]
		}
		for i := range present {
			present[i] *= 1 - constraint.Absent.At(i)
		}
		violation := g.curve(kink, constraint.Node, ir.Treatment{Smooth: true, Support: true, Flat: true, Order: 1})
		terms = append(terms, g.sum(linear.Of(present), violation))
	}
	objective := g.combine(linear.Single, linear.Vec{}, terms...)
	domains := slices.Clone(p.Domains)
	for k, domain := range domains {
		domains[k].Implied = domain.Implied && !domain.Definite // its function may be gone with the objective
	}
	return derived(m, Problem{Objective: objective, Domains: domains, NextID: g.nextID})
}

var infinity = linear.Uniform(math.Inf(1))

// unlessAbsent returns limit, with 0 in the entries that are absent.
func unlessAbsent(limit float64, absent linear.Vec) linear.Vec {
	if absent.IsUniform() {
		return linear.Uniform([2]float64{limit}[int(absent.Scale)])
	}
	values := make([]float64, len(absent.Values))
	for i := range values {
		if absent.At(i) == 0 {
			values[i] = limit
		}
	}
	return linear.Of(values)
}
