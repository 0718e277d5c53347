package resultfile

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/internal/printable"
	"github.com/local-curvature/lcdc/solver"
)

// What the tables of a conflict and of a ray show.
const (
	ConflictMeaning = "No point meets these together."
	RayMeaning      = "Along the ray the point stays feasible, and the objective improves without end."
)

// HasNoAnswer reports whether the problem has no optimum to approach, so that the point means nothing to a reader.
func (r *Result) HasNoAnswer() bool {
	return r.Status == solver.Infeasible || r.Status == solver.Unbounded
}

// Positions holds, for some constraints, the positions (from 1) of some of their entries.
type Positions map[string][]int

// Has reports whether entry i, counted from 0, of a constraint is among them.
func (p Positions) Has(constraint string, i int) bool { return slices.Contains(p[constraint], i+1) }

// set returns the entries of a constraint, counted from 0.
func (p Positions) set(constraint string) map[int]bool {
	entries := map[int]bool{}
	for _, position := range p[constraint] {
		entries[position-1] = true
	}
	return entries
}

// Shaped gives values that come by name the order, the shapes and the labels of the variables.
// A variable without values gets zeros.
func (variables Variables) Shaped(values map[string][]float64) Variables {
	if values == nil {
		return nil
	}
	shaped := make(Variables, len(variables))
	for i, v := range variables {
		shaped[i] = Variable{v.Variable, make([]float64, len(v.Values)), v.RowKeys}
		copy(shaped[i].Values, values[v.Name])
	}
	return shaped
}

// ConflictTable names the constraints in the conflict, in the problem's order, and their entries that take part.
func (r *Result) ConflictTable() (header []string, rows [][]string, shortened bool) {
	standings, order := map[string]model.Standing{}, map[string]int{}
	for k, s := range r.Standings {
		name := cmp.Or(s.Name, s.Text)
		standings[name], order[name] = s, k
	}
	names := slices.Sorted(maps.Keys(r.Conflict))
	slices.SortStableFunc(names, func(a, b string) int { return order[a] - order[b] })
	for _, name := range names[:min(len(names), mostListed)] {
		s, positions := standings[name], r.Conflict[name]
		entries := r.entriesOf(s, make([]float64, s.Shape.Rows*s.Shape.Cols))
		lines, cut := []string{entries.EntriesText(positions)}, len(positions) > longestListed
		if entries.RowKeys != nil && entries.Cols == 0 {
			lines, cut = keyedLines(entries.RowKeys, positions)
		}
		if s.Semidefinite {
			lines, cut = []string{""}, false
		}
		for k, line := range lines {
			if k > 0 {
				name = ""
			}
			rows = append(rows, []string{shortLabel(name), line})
		}
		shortened = shortened || cut
	}
	return []string{"in conflict", "entries"}, rows, shortened || len(names) > mostListed
}

// EntriesText lists the first of some entries, counted from 1, by their labels. It is empty for a scalar.
func (v Variable) EntriesText(positions []int) string {
	if len(v.Values) == 1 && v.Scalar {
		return ""
	}
	v.Name = ""
	var labels []string
	for _, position := range positions[:min(len(positions), longestListed)] {
		label := "[" + strconv.Itoa(position) + "]"
		if position <= len(v.Values) {
			label = v.Label(position - 1)
		}
		labels = append(labels, shortLabel(label))
	}
	if more := len(positions) - len(labels); more > 0 {
		labels = append(labels, fmt.Sprintf("and %d more", more))
	}
	return strings.Join(labels, " ")
}

// keyedLines gathers the entries that differ only in their last key, as in "Oslo: W1, W2".
func keyedLines(keys Keys, positions []int) (lines []string, shortened bool) {
	var leaders []string
	lastKeys := map[string][]string{}
	for _, position := range positions {
		texts, leader := KeyTexts(keys, position-1), ""
		if len(texts) > 1 {
			leader = shortLabel(strings.Join(texts[:len(texts)-1], ", ")) + ": "
		}
		if lastKeys[leader] == nil {
			leaders = append(leaders, leader)
		}
		lastKeys[leader] = append(lastKeys[leader], shortLabel(texts[len(texts)-1]))
	}
	for _, leader := range leaders {
		lines = append(lines, leader+strings.Join(firstOf(lastKeys[leader]), ", "))
		shortened = shortened || len(lastKeys[leader]) > longestListed
	}
	return firstOf(lines), shortened || len(lines) > longestListed
}

func firstOf(items []string) []string {
	if len(items) <= longestListed {
		return items
	}
	return append(items[:longestListed:longestListed], fmt.Sprintf("and %d more", len(items)-longestListed))
}

// RayTable lists the entries that move along the ray: all in their order, or the largest of many.
func (r *Result) RayTable() (header []string, rows [][]string, shortened bool) {
	type move struct {
		variable *Variable
		entry    int
		step     float64
	}
	var moves []move
	for k, v := range r.Ray {
		for i, step := range v.Values {
			if step != 0 {
				moves = append(moves, move{&r.Ray[k], i, step})
			}
		}
	}
	shortened = len(moves) > longestListed
	if shortened {
		slices.SortStableFunc(moves, func(a, b move) int { return cmp.Compare(math.Abs(b.step), math.Abs(a.step)) })
		moves = moves[:longestListed]
	}
	for _, m := range moves {
		rows = append(rows, []string{shortLabel(m.variable.Label(m.entry)), fmt.Sprintf("% .7g", m.step)})
	}
	return []string{"ray", " direction"}, rows, shortened
}

func shortLabel(label string) string { return printable.Shorten(printable.Line(label), longestLabel) }
