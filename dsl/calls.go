package dsl

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/text"
	"github.com/local-curvature/lcdc/internal/tree"
)

// foreignFunctions are names from other languages, with what to write instead.
var foreignFunctions = map[string]string{
	"load":     "load stands only in a data statement: data A, b = load(…).",
	"norm1":    "Write norm(v, 1).",
	"norm2":    "Write norm(v, 2).",
	"pnorm":    "Write norm(v, p).",
	"norm_inf": "Write norm(v, inf).",
	"multiply": "Write u .* v.",
	"power":    "Write t^p.",
	"pow":      "Write t^p.",
	"maximum":  "Write max(a, b).",
	"min":      "Write -max(-a, -b).",
	"minimum":  "Write -max(-a, -b).",
	"neg":      "Write pos(-t).",
	"relu":     "Write pos(t).",
	"hinge":    "Write pos(1 - t).",
	"softplus": "Write logistic(t), which is log(1 + exp(t)).",
	"sigmoid":  "Write 1/(1 + exp(-t)). The logistic loss is logistic(-b .* (A*x)).",
	"log1p":    "Write log(1 + t).",
	"ln":       "Write log(t).",
	"diff":     "Write x[2:len(x)] - x[1:len(x)-1].",
}

func (c *checker) call(e *ast.Call) *tree.Node {
	name, place := e.Function.Text, c.place(e)
	if !c.library.has(name) {
		hint := "If it comes from a plugin, add plugin \"" + name + "\" to the problem."
		if nearest, ok := text.Nearest(name, c.library.names()); foreignFunctions[name] != "" {
			hint = foreignFunctions[name]
		} else if c.scope[name] != nil || c.given[name] != nil {
			hint = fmt.Sprintf("To multiply, write %[1]s*(…); to take an entry, %[1]s[…].", name)
		} else if ok {
			hint = "Did you mean " + nearest + "?"
		}
		c.place(e.Function).Fail(hint, "unknown function %s", name)
	}
	if len(e.Options) > 0 {
		c.place(e.Options[0].Name).Fail("Give the arguments in order, without names.", "%s has no named arguments", name)
	}
	if curve := c.library.curves[name]; curve != nil {
		return c.curve(curve, c.atomArguments(e, &curve.Header, "t"), place)
	}
	if reduction := c.library.reductions[name]; reduction != nil {
		return c.reduction(reduction, c.atomArguments(e, &reduction.Header, "v"), place)
	}
	special := c.library.forms[name]
	if len(e.Arguments) < special.least || len(e.Arguments) > special.most {
		place.Fail("Write "+special.signature+".", "%s cannot take %s", name, arguments(len(e.Arguments)))
	}
	return special.check(c, e)
}

func arguments(count int) string {
	if count == 1 {
		return "1 argument"
	}
	return fmt.Sprintf("%d arguments", count)
}

func signature(header *atom.Header, argument string) string {
	names := []string{argument}
	for _, p := range header.Parameters {
		names = append(names, p.Name)
	}
	return header.Name + "(" + strings.Join(names, ", ") + ")"
}

func (c *checker) atomArguments(e *ast.Call, header *atom.Header, argument string) []*tree.Node {
	var args []*tree.Node
	for _, arg := range e.Arguments {
		args = append(args, c.expr(arg))
	}
	for k, p := range header.Parameters {
		if len(args) == k+1 && p.Default != 0 {
			args = append(args, scalar(p.Default, c.place(e)))
		}
	}
	if len(args) != 1+len(header.Parameters) {
		c.place(e).Fail("Write "+signature(header, argument)+".", "%s cannot take %s", header.Name, arguments(len(e.Arguments)))
	}
	for k, p := range header.Parameters {
		checkParameter(args[k+1], p, p.Name+" of "+header.Name)
	}
	return args
}

func checkParameter(n *tree.Node, p atom.Parameter, role string) {
	if requireConstant(n, role).Matrix != nil {
		n.Place.Fail("", "%s must be a scalar or a vector, not a matrix", role)
	}
	lo, hi := n.Vec().Bounds(n.Split)
	if p.Allows(atom.Interval{Lo: lo, Hi: hi}) {
		return
	}
	allowed := fmt.Sprintf("at least %g", p.Allowed.Lo)
	if p.Above {
		allowed = fmt.Sprintf("above %g", p.Allowed.Lo)
	}
	if hi > p.Allowed.Hi {
		allowed, lo = fmt.Sprintf("at most %g", p.Allowed.Hi), hi
	}
	n.Place.Fail("The function is convex, or defined, only for such values.", "%s must be %s, not %g", role, allowed, lo)
}

func (c *checker) curve(curve *atom.Curve, args []*tree.Node, place diagnose.Place) *tree.Node {
	if curve.Origin != "" && len(args) > 1 && !args[0].IsConstant() {
		c.library.auditUse(curve, args[1:], place)
	}
	return c.elementwise(tree.Node{Op: tree.Curve, Curve: curve, Place: place}, args...)
}

func (c *checker) reduction(reduction *atom.Reduction, args []*tree.Node, place diagnose.Place) *tree.Node {
	for _, parameter := range args[1:] {
		if parameter.Kind != ast.Scalar {
			parameter.Place.Fail("", "this must be a scalar, but it is %s", parameter.Shape())
		}
	}
	if m := args[0].Matrix; m != nil && reduction == atom.Norm {
		if args[1].Values[0] != 2 {
			place.Fail("Write norm(A, 2).", "a matrix has only the spectral norm here")
		}
		return scalar(math.Abs(m.Scale)*math.Sqrt(form.SquaredNorm(m.Whole())), place)
	}
	notMatrix(args[0], reduction.Name)
	return c.make(tree.Node{Op: tree.Reduce, Reduction: reduction, Extent: linear.Single, Place: place}, args...)
}

func notMatrix(n *tree.Node, function string) *tree.Node {
	if n.Matrix != nil {
		n.Place.Fail("Multiply it by a vector first. The sums of the columns are A'*ones(rows(A)).", "%s takes a vector, but %s is %s", function, n.Place.Text(), n.Shape())
	}
	return n
}

var mappings = []string{"diagonal", "rank1", "none"}

func (c *checker) choice(e *ast.Call) *tree.Node {
	term := notMatrix(c.expr(e.Arguments[0]), "curvature")
	mapping, ok := e.Arguments[1].(*ast.String)
	if !ok || !slices.Contains(mappings, mapping.Value) {
		c.place(e.Arguments[1]).Fail(`Write "diagonal", "rank1" or "none", in quotes.`, "unknown mapping %s", c.place(e.Arguments[1]).Text())
	}
	return c.elementwise(tree.Node{Op: tree.Choice, Text: mapping.Value, Place: c.place(e)}, term)
}
