package dsl

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/dsl/internal/parametric"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/model"
)

// family implements model.Family.
type family struct {
	// compiled is the latest problem, which lacks the values that have changed since.
	compiled *Problem
	names    []changingName
	// template may be nil. It is stale at first, and once a shape has changed.
	template *parametric.Template
	stale    bool
}

type changingName struct {
	name string
	// A scalar or vector is copied to numbers, and any other value is held as it is.
	numbers []float64
	other   any
	shape   ast.Shape
	changed bool
	// slot is its stretch of the template's Values.
	slot []float64
}

// vary implements Model.Vary.
func (p *Problem) vary(names []string) (_ model.Family, err error) {
	defer diagnose.Catch(&err)
	f := &family{compiled: p, stale: true}
	for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
		p.unit.requireReplaceable(name)
		f.names = append(f.names, changingName{name: name})
	}
	return f, nil
}

func (u *unit) requireReplaceable(name string) {
	for _, statement := range u.file.Statements {
		if !slices.ContainsFunc(declaredBy(statement), func(declared *ast.Name) bool { return declared.Text == name }) {
			continue
		}
		switch statement.(type) {
		case *ast.Data, *ast.Param:
			return
		}
		u.place(statement).Fail("Only param and data can be replaced.", "%s is to change, but is declared here as no constant", name)
	}
	if u.given[name] == nil {
		u.fail("Name a param, some data, or one of Options.Values.", "%s is to change, but the problem has no such name", name)
	}
}

func (f *family) Set(name string, value any) (err error) {
	defer diagnose.Catch(&err)
	at := slices.IndexFunc(f.names, func(n changingName) bool { return n.name == name })
	if at < 0 {
		f.refuse(name)
	}
	n := &f.names[at]
	shape, isPlain := plainShape(value)
	if !isPlain {
		f.compiled.unit.derived().supply(map[string]any{name: value})
	}
	f.stale = f.stale || !isPlain || shape != n.shape
	n.hold(value, shape)
	return nil
}

func (f *family) refuse(name string) {
	var names []string
	for _, n := range f.names {
		names = append(names, n.name)
	}
	f.compiled.unit.fail("Give Prepare all the names that will change.", "a value is given for %s, which is not among the prepared names [%s]", name, strings.Join(names, ", "))
}

// plainShape returns the shape of dense numbers, which need no further check.
func plainShape(value any) (shape ast.Shape, isPlain bool) {
	var entries []float64
	switch v := value.(type) {
	case float64:
		return ast.Shape{Kind: ast.Scalar, Rows: 1, Cols: 1}, !math.IsNaN(v)
	case int:
		return plainShape(0.0)
	case []float64:
		shape, entries = ast.Shape{Kind: ast.Vector, Rows: len(v), Cols: 1}, v
	case *mat.VecDense:
		if v != nil {
			shape, entries = ast.Shape{Kind: ast.Vector, Rows: v.Len(), Cols: 1}, v.RawVector().Data
		}
	case *mat.Dense:
		if v != nil {
			shape, entries = ast.Shape{Kind: ast.Matrix, Rows: v.RawMatrix().Rows, Cols: v.RawMatrix().Cols}, v.RawMatrix().Data
		}
	}
	return shape, shape.Rows > 0 && !slices.ContainsFunc(entries, math.IsNaN)
}

func (n *changingName) hold(value any, shape ast.Shape) {
	n.numbers, n.other, n.shape, n.changed = n.numbers[:0], nil, shape, true
	switch v := value.(type) {
	case float64:
		n.numbers = append(n.numbers, v)
	case int:
		n.numbers = append(n.numbers, float64(v))
	case []float64:
		n.numbers = append(n.numbers, v...)
	case *mat.VecDense:
		for i := range v.Len() {
			n.numbers = append(n.numbers, v.AtVec(i))
		}
	default:
		n.other = value
	}
	copy(n.slot, n.numbers)
	if dense, ok := value.(*mat.Dense); ok && len(n.slot) == shape.Rows*shape.Cols {
		for i := range shape.Rows {
			copy(n.slot[i*shape.Cols:], dense.RawRowView(i))
		}
	}
}

func (n *changingName) value() any {
	switch {
	case n.other != nil:
		return n.other
	case n.shape.Kind == ast.Scalar:
		return n.numbers[0]
	}
	return slices.Clone(n.numbers)
}

func (f *family) Compile() (model.Compiled, error) {
	values := map[string]any{}
	for k := range f.names {
		if n := &f.names[k]; n.changed {
			values[n.name] = n.value()
		}
	}
	if len(values) > 0 {
		compiled, err := f.compiled.With(values)
		if err != nil {
			return nil, err
		}
		f.compiled = compiled
	}
	for k := range f.names {
		f.names[k].changed = false
	}
	return f.compiled, nil
}

func (f *family) Template() *model.Template {
	if f.stale {
		if _, err := f.Compile(); err != nil {
			return nil
		}
		f.derive()
	}
	if f.template == nil || !f.template.Complete() {
		return nil
	}
	return &f.template.Template
}
