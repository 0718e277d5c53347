package main

import (
	"cmp"
	"maps"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/scoring"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/internal/operand"
)

// An output is a variable or a constraint.
type output struct {
	name         string
	isConstraint bool
}

// carriedIDs holds the id= columns of the outputs that have an entry for each row of a file.
type carriedIDs map[output]resultfile.IDs

// carryIDs tells such an output from one that is as long by chance: it grows when the file does.
// If the problem cannot take a longer file, its length alone decides.
func (p *compiledProblem) carryIDs() carriedIDs {
	hasIDs := func(l loadedData) bool { return l.IDs != nil }
	if p.loader.app.group != nil || !slices.ContainsFunc(p.loader.data, hasIDs) {
		return nil
	}
	carried, heights := carriedIDs{}, heightsOf(p.Problem)
	for _, l := range slices.Backward(p.loader.data) {
		rows, _ := l.Matrix.Dims()
		if !hasIDs(l) || !slices.Contains(slices.Collect(maps.Values(heights)), rows) {
			continue
		}
		ids := resultfile.IDs{IDs: l.IDs.Without(l.Dropped)}
		grown := p.heightsWithFurtherRow([]loadedData{l})
		if grown == nil {
			grown = p.heightsWithFurtherRow(p.loader.dataWithRows(rows))
		}
		for o, height := range heights {
			if height == rows && (grown == nil || grown[o] == rows+1) {
				carried[o] = ids
			}
		}
	}
	return carried
}

// heightsWithFurtherRow returns nil if the problem does not compile so.
func (p *compiledProblem) heightsWithFurtherRow(files []loadedData) map[output]int {
	values := map[string]any{}
	for _, l := range files {
		for k, value := range operand.Of(scoring.WithFurtherRow(*l.Data)) {
			values[l.names[k]] = value
		}
	}
	longer, err := p.With(values)
	if err != nil {
		return nil
	}
	return heightsOf(longer)
}

// heightsOf counts the rows of each output that has no names of its own.
func heightsOf(problem *dsl.Problem) map[output]int {
	heights := map[output]int{}
	for _, v := range problem.Variables() {
		if !v.Scalar && !v.Symmetric && v.Columns == nil {
			heights[output{name: v.Name}] = v.Length / max(v.Cols, 1)
		}
	}
	m, err := problem.Model()
	if err != nil || m.Standings == nil {
		return heights
	}
	standings, _ := m.Standings(make([]float64, m.Dim)) // without them, no constraint gets ids
	for _, s := range standings {
		if s.Shape.Kind != ast.Scalar && s.Shape.Kind != ast.RowVector && s.Down == nil {
			heights[output{cmp.Or(s.Name, s.Text), true}] = s.Shape.Rows
		}
	}
	return heights
}

// constraintKeys returns the keys, or else the ids, of each constraint by its name or its text.
func (j *solveJob) constraintKeys(problem *dsl.Problem, standings []model.Standing) resultfile.KeysByName {
	all := j.ids.of(true)
	for _, s := range standings {
		if s.Shape.Kind == ast.Scalar || j.problem.translation != nil {
			continue
		}
		name := cmp.Or(s.Name, s.Text)
		if keys := problem.ConstraintKeys(name); keys != nil {
			all[name] = keys
		}
	}
	return all
}

func (c carriedIDs) of(constraints bool) resultfile.KeysByName {
	keys := resultfile.KeysByName{}
	for o, ids := range c {
		if o.isConstraint == constraints {
			keys[o.name] = ids
		}
	}
	return keys
}
