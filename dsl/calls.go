package dsl

import (
	"fmt"
	"slices"
	"strings"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/tree"
)

func (c *checker) call(e *ast.Call) *tree.Node {
	name, place := e.Function.Text, c.place(e)
	if !c.library.has(name) {
		c.place(e.Function).Fail(c.unknownFunctionHint(name), "unknown function %s", name)
	}
	c.checkForm(e)
	if curve := c.library.curves[name]; curve != nil && curve.Joint {
		return c.joint(curve, e)
	} else if curve != nil {
		return c.curve(curve, c.atomArguments(e, &curve.Header, "t"), place)
	}
	if reduction := c.library.reductions[name]; reduction == atom.Norm {
		return c.norm(e)
	} else if reduction == atom.SumLargest {
		return c.sumLargest(e)
	} else if reduction == atom.GeometricMean && len(e.Arguments) == 2 {
		return c.weightedMean(e)
	} else if reduction != nil {
		args := c.atomArguments(e, &reduction.Header, "v")
		return c.reduction(reduction, args, c.grouping(e, args[0]), place)
	}
	return c.library.forms[name].check(c, e)
}

// checkForm checks the options of a call, and the number of arguments of a special form.
func (c *checker) checkForm(e *ast.Call) {
	c.checkOptions(e)
	name := e.Function.Text
	special, isSpecial := c.library.forms[c.builtin(e)]
	if isSpecial && c.library.reductions[name] == nil && (len(e.Arguments) < special.least || len(e.Arguments) > special.most) {
		c.place(e).Fail("Write "+special.signature+".", "%s cannot take %s", name, arguments(len(e.Arguments)))
	}
}

// grouped are the functions that take by=.
var grouped = []string{"sum", "mean", "max", "min", "sum_squares", "norm", "log_sum_exp", "geo_mean", "harmonic_mean", "argmax", "softmax"}

func (c *checker) checkOptions(e *ast.Call) {
	for k, option := range e.Options {
		switch name, place := e.Function.Text, c.place(option.Name); {
		case !slices.Contains(grouped, name) || c.library.curves[name] != nil:
			place.Fail(adviceFor(option.Name.Text, foreignOptions, "Give the arguments in order, without names."), "%s has no named arguments", name)
		case option.Name.Text != "by":
			place.Fail(adviceFor(option.Name.Text, foreignOptions, "Give the other arguments in order, without names. "+byHint), "%s has no named arguments but by", name)
		case k > 0:
			place.Fail("Remove one of them.", "the option by is given twice")
		}
	}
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
		role := p.Name + " of " + header.Name
		checkParameter(c.flat(requireConstant(args[k+1], role)), p, role)
	}
	return args
}

func checkParameter(n *tree.Node, p atom.Parameter, role string) {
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
		var parameters []*tree.Node
		for _, parameter := range args[1:] {
			parameters = append(parameters, c.flat(parameter))
		}
		c.library.auditUse(curve, 1, parameters, place)
	}
	return c.elementwise(tree.Node{Op: tree.Curve, Curve: curve, Place: place}, args...)
}

func notMatrix(n *tree.Node, function string) *tree.Node {
	if isMatrix(n) {
		n.Place.Fail("For the inner product of two matrices, write sum(X .* Y); reshape makes a vector of one.", "%s takes a vector, but %s is %s", function, n.Place.Text(), n.Shape())
	}
	return n
}

var mappings = []string{"diagonal", "rank1", "none"}

func (c *checker) choice(e *ast.Call) *tree.Node {
	term := c.expr(e.Arguments[0])
	mapping, ok := e.Arguments[1].(*ast.String)
	if !ok || !slices.Contains(mappings, mapping.Value) {
		c.place(e.Arguments[1]).Fail(`Write "diagonal", "rank1" or "none", in quotes.`, "unknown mapping %s", c.place(e.Arguments[1]).Text())
	}
	return c.elementwise(tree.Node{Op: tree.Choice, Text: mapping.Value, Place: c.place(e)}, term)
}
