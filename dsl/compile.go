package dsl

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/internal/tree"
)

// Problem is a compiled problem. It never changes, and may be solved from several goroutines.
type Problem struct {
	unit       *unit
	checked    *tree.Problem
	parameters map[string]float64
	model      *model.Model
	notes      []string
	explain    func() *curvature.Step
	table      table
	// statistics are the constants that belong to a fit, by their spelling.
	statistics map[string]*tree.Node
}

// unit is all that a change of parameters leaves as it is.
type unit struct {
	file    *ast.File
	library *library
	// given holds the constants that replace a declaration, or that the text does not declare.
	given map[string]*tree.Node
	// tables holds the tables with keys likewise.
	tables map[string]*namedTable
	// supplied lists the names from the caller, which the problem must use.
	supplied []string
	// loads are the files that were read.
	loads []loaded
	// narrowArrays holds the arrays of one row or column as matrices; see settleArrays.
	narrowArrays map[string]*tree.Node
	narrowness   narrowness
	// held is nil unless rows were left out to score a solution on.
	held *holdout
	// widths and savedKeys are the Widths and Keys of Options.
	widths    map[string]int
	savedKeys map[string]*Keys
	// budget is Options.MemoryBudget.
	budget int64
	// witness is nil except for an editor.
	witness *witness
	// standIns is nil except for a template.
	standIns *standIns
}

// Compile turns the text of a problem into something that solver.Solve takes.
func Compile(source string, options Options) (*Problem, error) {
	return CompileContext(context.Background(), source, options)
}

// CompileContext is [Compile] that stops when the context ends, with an error that wraps the context's.
func CompileContext(ctx context.Context, source string, options Options) (*Problem, error) {
	return limited(ctx, options.name(), options.MemoryBudget, func() *Problem {
		u := parsedUnit(source, options)
		u.prepare(options)
		return u.compile()
	})
}

func newUnit(source string, options Options) *unit {
	u := parsedUnit(source, options)
	u.library.extend(u.file, options)
	return u
}

// parsedUnit returns a unit whose library has no extensions yet.
func parsedUnit(source string, options Options) *unit {
	u := &unit{library: builtinLibrary(), given: map[string]*tree.Node{}, narrowArrays: map[string]*tree.Node{},
		tables: map[string]*namedTable{}, widths: options.Widths, savedKeys: options.Keys, budget: options.MemoryBudget}
	u.file, u.library.own = resolve(parse(options.name(), source))
	u.supply(options.Values)
	return u
}

// fail reports an error that has no place in the text.
func (u *unit) fail(hint, format string, args ...any) {
	diagnose.Raise(&ast.Diagnostic{File: u.file.Name, Message: fmt.Sprintf(format, args...), Hint: hint})
}

func (u *unit) place(node ast.Node) diagnose.Place {
	return diagnose.Place{File: u.file, Span: node.Where()}
}

func (u *unit) supply(values map[string]any) {
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if err := u.give(name, values[name]); err != nil {
			u.fail("", "the value given for %s %v", name, err)
		}
		u.supplied = append(u.supplied, name)
	}
}

func (u *unit) compile() *Problem {
	var c *checker
	u.settleArrays()
	u.withRowsInLine(func(u *unit) { c = check(u) })
	if u.witness != nil {
		u.witness.problem = c.problem
	}
	m, notes, explain, err := curvature.Derive(c.problem, u.library.patternsFor(c.problem))
	if err != nil {
		diagnose.Raise(err)
	}
	p := &Problem{unit: u, checked: c.problem, parameters: c.parameters(), model: m, explain: explain,
		notes: slices.Concat(u.library.notes, c.keyNotes(), notes), table: c.table(), statistics: c.savedStatistics()}
	m.Vary = p.vary
	return p
}

// With returns the problem with other values for some parameters or data. It parses and
// loads nothing, shares the matrices and what is known about them, and proves convexity anew.
func (p *Problem) With(values map[string]any) (*Problem, error) {
	return withinBudget(p, func() *Problem {
		u := p.unit.derived()
		u.held = p.unit.held
		u.loads = slices.DeleteFunc(slices.Clone(p.unit.loads), func(l loaded) bool { return values[l.Names[0]] != nil })
		u.supply(values)
		return u.compile()
	})
}

// derived returns a unit with the same text and values, which may then be changed.
func (u *unit) derived() *unit {
	return &unit{file: u.file, library: u.library, given: maps.Clone(u.given), tables: maps.Clone(u.tables), budget: u.budget, narrowness: u.narrowness}
}

// Variable is a variable of a problem. Its entries are X[Offset:Offset+Length] of a result.
type Variable struct {
	Name           string
	Offset, Length int
	Scalar         bool
	// Matrix names the data whose columns the entries multiply, if any, and Columns are the
	// names of those columns, if they have names.
	Matrix  string
	Columns []string
	// Cols is 0 unless the variable is a matrix, whose entries then run row by row. Matrix and
	// Columns then speak of its rows. Target names the data with a column for each of its columns,
	// if any, and Classes are the names of those, if they have names.
	Cols    int
	Target  string
	Classes []string
	// Symmetric says that X holds only the entries on and below the diagonal, row by row.
	Symmetric bool
	// Keys is nil unless the variable ranges over sets. It is then a vector, with a key for each entry.
	Keys *Keys
}

// Values returns all entries of the variable at the point x, those of a matrix row by row. Unless it
// is Symmetric, they share the memory of x.
func (v Variable) Values(x []float64) []float64 {
	return model.Variable{Offset: v.Offset, Length: v.Length, Symmetric: v.Symmetric}.Values(x)
}

// Variables returns the variables in the order of their declaration.
func (p *Problem) Variables() []Variable {
	var variables []Variable
	for _, v := range p.checked.Vars {
		variable := Variable{Name: v.Name, Keys: keysOf(v.Keys), Offset: v.Offset, Length: v.Length, Scalar: v.Scalar, Cols: v.Cols, Symmetric: v.Symmetric}
		if data := v.Down.Data(); data != nil {
			variable.Matrix, variable.Columns = data.Name, slices.Clone(data.Labels)
		}
		if data := v.Across.Data(); data != nil {
			variable.Target, variable.Classes = data.Name, slices.Clone(data.Labels)
		}
		variables = append(variables, variable)
	}
	return variables
}

// Parameters returns the value of each `param`, and of each scalar that the caller gave.
func (p *Problem) Parameters() map[string]float64 { return maps.Clone(p.parameters) }

// Notes returns warnings about things that are allowed but probably not meant.
func (p *Problem) Notes() []string { return slices.Clone(p.notes) }

// Explain returns the derivation of C(x) and L_C. It computes the norms of the matrices,
// which may take as long as a solve.
func (p *Problem) Explain() (*curvature.Step, error) {
	return withinBudget(p, func() *curvature.Step { return p.explain() })
}

// Model makes the problem a solver.Problem. Its result is of use only to that package.
func (p *Problem) Model() (*model.Model, error) {
	if p == nil || p.model == nil {
		return nil, errors.New("the problem does not come from a successful dsl.Compile")
	}
	return p.model, nil
}
