package curvature

import (
	"slices"
	"strings"
	"sync"

	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/tree"
)

// Step is one expression of a derivation, in the user's own words. For a vector, it speaks
// of each entry, and of their sum where it gives C and L_C. For a concave expression, these
// are those of its negative.
type Step struct {
	Expression string
	// Class is "affine", "convex", "absolutely convex", "concave" or "unknown".
	Class string
	Rule  string
	// Curvature is C in symbols.
	Curvature string
	// LC is the constant L_C, or +Inf if no finite one is known.
	LC float64
	// Extension names the plugin or extension whose loss or rule applied here, if any.
	Extension string
	// Parts are the steps that this one rests on, and Omitted counts further ones, which
	// very large derivations leave out.
	Parts   []*Step
	Omitted int
	// Constraints is set in the step of the whole objective.
	Constraints []Constraint
}

// Constraint says why the points that meet a constraint are a convex set.
type Constraint struct {
	// Name may be empty.
	Name, Expression, Rule string
	// Sides are the derivations of those sides that are not affine.
	Sides []*Step
}

// A derivation is cut off where nobody would read on.
const (
	mostSteps = 400
	mostParts = 40
	mostDepth = 30
)

type explainer struct {
	limiter
	// several says that there is more than one variable, so that I needs a subscript.
	several bool
	shown   map[*tree.Node]bool
	written map[*tree.Node]symbols
	derived map[*node]symbols
}

func newExplainer(l limiter, several bool) *explainer {
	return &explainer{l, several, map[*tree.Node]bool{}, map[*tree.Node]symbols{}, map[*node]symbols{}}
}

// Explainer returns a function that gives the step, without its parts, of any expression in a
// checked problem, which need not be convex. Like Derive, it is no part of the compatibility promise.
func Explainer(problem *tree.Problem, patterns []tree.Pattern) func(*tree.Node) (*Step, error) {
	var lock sync.Mutex
	e := newExplainer(limiter{builderFor(problem, patterns), map[*node]atom.Limits{}}, len(problem.Vars) > 1)
	return func(t *tree.Node) (step *Step, err error) {
		lock.Lock()
		defer lock.Unlock()
		defer diagnose.Catch(&err)
		return e.step(t, mostDepth), nil
	}
}

func (e *explainer) problem(problem *tree.Problem) *Step {
	root := e.step(problem.Objective, 0)
	for _, constraint := range problem.Constraints {
		explained := Constraint{Name: constraint.Name, Expression: constraint.Text}
		var rules []string
		for _, link := range constraint.Links {
			rules = append(rules, e.ruleOfLink(link))
			for _, side := range []*tree.Node{link.Lesser, link.Greater} {
				if link.Excess != nil && !side.IsConstant() && !e.value(side).IsAffine() {
					explained.Sides = append(explained.Sides, e.step(side, 0))
				}
			}
		}
		explained.Rule = strings.Join(slices.Compact(rules), "; ")
		if keys := constraint.Keys; keys != nil {
			explained.Rule += ", for " + keys.Summary()
		}
		root.Constraints = append(root.Constraints, explained)
	}
	return root
}

func (e *explainer) ruleOfLink(link *tree.Link) string {
	switch _, kept := e.numbers[link]; {
	case link.Positions != nil:
		return "a bound, which holds exactly"
	case link.Excess == nil:
		return "true of the constants"
	case !kept && link.Order > 0:
		return "left out, since the log_det in the objective keeps the matrix definite"
	case !kept:
		return "left out, since its limit is infinite"
	case link.Order > 0:
		return "a linear matrix inequality: the larger side minus the smaller is affine and symmetric, and must be semidefinite"
	case link.Equality:
		return "an affine equation"
	case e.value(link.Excess).IsAffine():
		return "an affine inequality"
	}
	return "the smaller side minus the larger is convex"
}

func (e *explainer) step(t *tree.Node, depth int) *Step {
	n, bare := e.value(t), t.Bare()
	step := &Step{Expression: t.Place.Text(), Class: className(n), Curvature: e.symbolsOf(t).String(), LC: e.limits(n).Excess}
	if n.IsAffine() {
		step.Rule = "affine map"
		return step
	}
	step.Rule, step.Extension = e.ruleOf(bare)
	if e.shown[bare] {
		return step
	}
	e.shown[bare] = true
	for _, arg := range e.operands(bare) {
		if len(step.Parts) == mostParts || depth == mostDepth || len(e.shown) > mostSteps {
			step.Omitted++
		} else {
			step.Parts = append(step.Parts, e.step(arg, depth+1))
		}
	}
	return step
}

// operands returns the parts of t that depend on the variables. A mean counts as one step.
func (e *explainer) operands(t *tree.Node) []*tree.Node {
	var operands []*tree.Node
	for _, arg := range t.Args {
		switch {
		case arg.IsConstant():
		case arg.Place == t.Place:
			operands = append(operands, e.operands(arg)...)
		default:
			operands = append(operands, arg)
		}
	}
	return slices.Compact(operands)
}

func className(n *node) string {
	switch {
	case n.class == unknown:
		return "unknown"
	case n.class == convex && n.absolutelyConvex():
		return "absolutely convex"
	}
	return n.class.String()
}

// made returns the atoms and choices that translating t itself gave rise to.
func (e *explainer) made(t *tree.Node) []*node {
	inherited := map[*node]bool{}
	for _, arg := range e.operands(t) {
		for _, term := range e.value(arg).Terms {
			part, _ := e.summand(term)
			inherited[part] = true
		}
	}
	var made []*node
	for _, term := range e.value(t).Terms {
		if part, _ := e.summand(term); !inherited[part] {
			made = append(made, part)
		}
	}
	return made
}

func (e *explainer) ruleOf(t *tree.Node) (rule, extension string) {
	if made := e.made(t); len(made) > 0 {
		isOfExtension := func(n *node) bool { return n.header != nil && n.header.Origin != "" }
		n := made[max(slices.IndexFunc(made, isOfExtension), 0)]
		if n.header != nil {
			extension = n.header.Origin
		}
		if n.class == unknown {
			return "no rule applies to this part alone", extension
		}
		return n.rule, extension
	}
	switch t.Op {
	case tree.Add:
		return "sum of terms", ""
	case tree.Mul:
		return "scaling", ""
	case tree.Div:
		if t.Args[0].Place == t.Place {
			return "mean of the entries", ""
		}
		return "scaling", ""
	case tree.Sum, tree.Dot:
		return "sum of the entries", ""
	}
	return "same as its argument", ""
}
