package translation

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/internal/spectral"
	"github.com/local-curvature/lcdc/solver"
)

// What results call the parts that a file does not name. No name in a file is as long and has spaces.
const (
	variablesName = "x"
	rowsName      = "rows"
	radiiName     = "power cone radii"
	boundsName    = "bounds of the variables"
	conesName     = "cones of the variables"
)

// point is x with the largest size of its entries.
type point struct {
	x       []float64
	largest float64
}

// Variables returns a scalar for each column with a name, or else one vector.
func (t *Translation) Variables() (variables []dsl.Variable) {
	columns := t.programme.Columns
	if t.programme.Named {
		for j, column := range columns {
			variables = append(variables, dsl.Variable{Name: column.Name, Offset: j, Length: 1, Scalar: true})
		}
	} else if scalars := t.scalars(); scalars > 0 {
		variables = []dsl.Variable{{Name: variablesName, Length: scalars}}
	}
	for _, m := range t.programme.Matrices {
		variables = append(variables, dsl.Variable{Name: m.Name, Offset: m.First, Length: spectral.Entries(m.Order), Cols: m.Order, Symmetric: true})
	}
	if radii := t.width - len(columns); radii > 0 {
		variables = append(variables, dsl.Variable{Name: radiiName, Offset: len(columns), Length: radii})
	}
	return variables
}

// scalars counts the columns that belong to no matrix.
func (t *Translation) scalars() int {
	if len(t.programme.Matrices) > 0 {
		return t.programme.Matrices[0].First
	}
	return len(t.programme.Columns)
}

// Result gives the prices, the conflict and the ray of a solve by the file's names.
func (t *Translation) Result(solved *solver.Result) *solver.Result {
	result := *solved
	result.Variables = t.byVariable(solved.X)
	result.Ray = t.byVariable(solved.Ray["x"])
	result.Conflict = t.positions(solved.Conflict)
	result.NotUnique = t.positions(solved.NotUnique)
	delete(result.NotUnique, boundsName)
	delete(result.NotUnique, conesName)
	if solved.Duals != nil {
		result.Duals = t.prices(solved.X, solved.Duals)
	}
	return &result
}

func (t *Translation) byVariable(x []float64) map[string][]float64 {
	if x == nil {
		return nil
	}
	values := map[string][]float64{}
	for _, v := range t.Variables() {
		values[v.Name] = v.Values(x)
	}
	return values
}

func (t *Translation) prices(x []float64, duals map[string][]float64) map[string][]float64 {
	at := point{x, max(slices.Max(x), -slices.Min(x))}
	prices := make([]float64, len(t.programme.Rows))
	add := func(row int, price float64) { prices[row] += price }
	for _, c := range t.constraints {
		for k, price := range duals[c.name] {
			if k < len(c.entries) && c.entries[k].share != nil && price != 0 {
				c.entries[k].share(at, price, add)
			}
		}
	}
	if !t.programme.Named {
		return withBlocks(t.programme, map[string][]float64{rowsName: prices}, duals)
	}
	named := map[string][]float64{}
	for i, row := range t.programme.Rows {
		named[row.Name] = prices[i : i+1]
	}
	return named
}

// rowsOf returns the rows of an origin: none for bounds, and for a cone of variables.
func (t *Translation) rowsOf(from origin) []int {
	switch {
	case from.kind == ofRow:
		return []int{from.index}
	case from.kind == ofCone && t.programme.Cones[from.index].OfRows:
		return t.programme.Cones[from.index].Members
	}
	return nil
}

// coneNumbers counts the cones of variables, and gives each its place among them.
func (t *Translation) coneNumbers() (places map[int]int) {
	places = map[int]int{}
	for k, cone := range t.programme.Cones {
		if !cone.OfRows {
			places[k] = len(places)
		}
	}
	return places
}

// positions turns entries of the constraints, counted from 1, into those of the file's parts.
func (t *Translation) positions(ofConstraints map[string][]int) map[string][]int {
	ofFile, cones := map[string][]int{}, t.coneNumbers()
	add := func(name string, index int) { ofFile[name] = append(ofFile[name], index+1) }
	for _, c := range t.constraints {
		for _, position := range ofConstraints[c.name] {
			if position > len(c.entries) {
				continue // a radius, which has no bounds
			}
			from := c.entries[position-1].origin
			for _, i := range t.rowsOf(from) {
				if t.programme.Named {
					add(t.programme.Rows[i].Name, 0)
				} else {
					add(rowsName, i)
				}
			}
			if from.kind == ofBounds {
				add(boundsName, from.index)
			} else if t.rowsOf(from) == nil {
				add(conesName, cones[from.index])
			}
		}
	}
	for name, positions := range ofFile {
		slices.Sort(positions)
		ofFile[name] = slices.Compact(positions)
	}
	return withBlocks(t.programme, ofFile, ofConstraints)
}

// Standings turns those of the constraints into those of the rows, the cones and the bounds.
func (t *Translation) Standings(ofConstraints []model.Standing) (standings []model.Standing) {
	p, slacks := t.programme, t.slacks(ofConstraints)
	rows := slices.Repeat([]model.Slack{{Distance: math.Inf(1)}}, len(p.Rows))
	bounds := slices.Repeat([]model.Slack{{Distance: math.Inf(1)}}, len(p.Columns))
	numbers := t.coneNumbers()
	cones := make([]model.Slack, len(numbers))
	for from, slack := range slacks {
		for _, i := range t.rowsOf(from) {
			rows[i] = slack
		}
		if from.kind == ofBounds {
			bounds[from.index] = slack
		} else if t.rowsOf(from) == nil {
			cones[numbers[from.index]] = slack
		}
	}
	var columnNames []string
	if p.Named {
		for i, row := range p.Rows {
			standings = append(standings, counted(model.Standing{Name: row.Name}, ast.Scalar, rows[i:i+1]))
		}
		for _, column := range p.Columns {
			columnNames = append(columnNames, column.Name)
		}
	} else if len(rows) > 0 {
		standings = append(standings, counted(model.Standing{Name: rowsName}, ast.Vector, rows))
	}
	if len(cones) > 0 {
		standings = append(standings, counted(model.Standing{Text: conesName}, ast.Vector, cones))
	}
	if t.Values["lower"] != nil {
		standings = append(standings, counted(model.Standing{Text: boundsName, Down: columnNames}, ast.Vector, bounds))
	}
	return append(standings, ofConstraints[len(ofConstraints)-len(p.Blocks):]...)
}

// slacks takes, of two entries with one origin, a broken one, or else the one with more room.
func (t *Translation) slacks(ofConstraints []model.Standing) map[origin]model.Slack {
	slacks := map[origin]model.Slack{}
	for at, c := range t.constraints {
		for k, e := range c.entries {
			slack := ofConstraints[at].Entries[k]
			other, seen := slacks[e.origin]
			if !seen || slack.Broken() || !other.Broken() && slack.Distance > other.Distance {
				slacks[e.origin] = slack
			}
		}
	}
	return slacks
}

func counted(s model.Standing, kind ast.Kind, entries []model.Slack) model.Standing {
	s.Shape, s.Entries = ast.Shape{Kind: kind, Rows: len(entries), Cols: 1}, entries
	for _, entry := range entries {
		if entry.Binds {
			s.Binding++
		} else if entry.Broken() {
			s.Broken++
		}
	}
	return s
}
