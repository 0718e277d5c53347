package dsl

import (
	"slices"

	"github.com/local-curvature/lcdc/ast"
)

// These rules give the dimensions of a dependence. The text need not have been checked.

var (
	sizeFunctions = []string{"rows", "cols", "len"}
	// reducingForms give a scalar, or with by= an entry for each group, as every atom.Reduction does.
	reducingForms = []string{"sum", "mean", "sum_squares", "sum_smallest", "quad_over_lin", "cox", "tv", "trace", "argmax", "dot", "quad_form", "first", "last"}
	// sequentialForms combine neighbouring entries.
	sequentialForms = []string{"diff", "cumsum", "tv"}
)

func dimensions(down, across dimension) dependence { return dependence{down: down, across: across} }

func (a *dependences) dimensionsOf(expr ast.Expr, operands []dependence) dependence {
	if len(operands) == 0 {
		return dependence{}
	}
	switch e := expr.(type) {
	case *ast.List:
		item := entrywise(operands...)
		return dimensions(fixedLength, max(item.down, item.across))
	case *ast.Unary:
		if e.Operator == "'" {
			return dimensions(operands[0].across, operands[0].down)
		}
	case *ast.Chain:
		return chainDimensions(e, operands)
	case *ast.Interval:
		return dimensions(max(operands[0].length(), operands[1].length(), entrywise(operands...).down), absent)
	case *ast.For:
		all := entrywise(operands...)
		return dimensions(max(all.down, all.across), absent)
	case *ast.Index:
		return a.indexDimensions(e, operands[0])
	case *ast.Call:
		return a.callDimensions(e, operands)
	}
	return entrywise(operands...)
}

// entrywise lets a matrix say what its columns are, whatever row is repeated to fit it.
func entrywise(operands ...dependence) (d dependence) {
	hasMatrix := slices.ContainsFunc(operands, dependence.isMatrix)
	for _, operand := range operands {
		d.down = max(d.down, operand.down)
		if operand.isMatrix() || !hasMatrix {
			d.across = max(d.across, operand.across)
		}
	}
	return d
}

func chainDimensions(e *ast.Chain, operands []dependence) dependence {
	left := operands[0]
	for k, right := range operands[1:] {
		// Of two columns, one is a single entry that serves as a scalar.
		areColumns := left.across == absent && right.across == absent
		if e.Operators[k] == "*" && !left.isScalar() && !right.isScalar() && !areColumns {
			left = dimensions(left.down, right.across)
		} else {
			left = entrywise(left, right)
		}
	}
	return left
}

func (a *dependences) indexDimensions(e *ast.Index, operand dependence) dependence {
	chosen := func(r ast.Range, along dimension) dimension {
		from, to := a.of[r.From], a.of[r.To]
		switch {
		case r.From == nil:
			return along
		case r.To == nil && from.isScalar():
			return absent
		case r.To == nil:
			return max(along, from.down, from.across)
		case along == observations:
			a.ordered = append(a.ordered, e)
		}
		return max(along, from.length(), to.length())
	}
	switch first := (ast.Range{From: e.From, To: e.To}); {
	case e.Columns != nil:
		return dimensions(chosen(first, operand.down), chosen(*e.Columns, operand.across))
	case operand.down == absent:
		return dimensions(absent, chosen(first, operand.across))
	default:
		return dimensions(chosen(first, operand.down), absent)
	}
}

func (a *dependences) callDimensions(e *ast.Call, operands []dependence) dependence {
	function, first, all := a.builtinCalled(e), operands[0], entrywise(operands...)
	if slices.Contains(sequentialForms, function) && first.isPerRow() {
		a.ordered = append(a.ordered, e)
	}
	if curve := a.library.curves[e.Function.Text]; curve != nil && curve.Rowwise {
		return rowwiseDimensions(operands)
	}
	isExtreme := (function == "max" || function == "min") && len(e.Arguments) == 1
	if isExtreme || isSpectralForm(function) || slices.Contains(reducingForms, function) || a.library.reductions[function] != nil {
		return reducedDimensions(e, first)
	}
	switch function {
	case "std":
		return dimensions(first.across, absent)
	case "softmax", "prev", "next":
		return dimensions(first.down, first.across)
	case "ones", "zeros":
		if len(operands) == 2 {
			return dimensions(first.length(), operands[1].length())
		}
		return dimensions(first.length(), absent)
	case "hstack":
		return dimensions(all.down, max(all.across, fixedLength))
	case "vstack":
		return dimensions(max(all.down, fixedLength), all.across)
	case "kron":
		d := all
		for _, operand := range operands {
			d.across = max(d.across, operand.across)
		}
		return d
	case "reshape":
		return dimensions(max(first.down, first.across, fixedLength), fixedLength)
	case "diag":
		if first.isMatrix() {
			return dimensions(first.down, absent)
		}
		return dimensions(max(first.down, first.across), max(first.down, first.across))
	}
	return all
}

// rowwiseDimensions are those of a loss of each row of a matrix, or of one vector.
func rowwiseDimensions(operands []dependence) dependence {
	var rows dependence
	if operands[0].isMatrix() {
		rows.down = operands[0].down
	}
	return entrywise(rows, entrywise(operands[1:]...))
}

func reducedDimensions(e *ast.Call, operand dependence) dependence {
	if len(e.Options) == 0 {
		return dependence{}
	}
	along := fixedLength
	if by, ok := e.Options[0].Value.(*ast.String); ok {
		along = max(along, map[string]dimension{"row": operand.down, "column": operand.across}[by.Value])
	}
	return dimensions(along, absent)
}
