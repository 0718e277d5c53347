package resultfile

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/local-curvature/lcdc/internal/model"
)

// A Subject is what one tidy table is about.
type Subject struct {
	// Name is empty for all variables, or all named constraints, which the table then tells apart by a column `name`.
	Name         string
	IsConstraint bool
}

// A measured variable or constraint has some numbers for each entry.
type measured struct {
	Variable
	numbers func(i int) []float64
}

// WriteTable writes a row for each entry of a subject, in each result that has an answer: the
// swept parameters, the keys, and the value or else the slack and the price.
func (s *Sweep) WriteTable(w io.Writer, subject Subject) error {
	t := newTable(w, s.tableHeader(subject)...)
	for k, r := range s.Results {
		if r.HasNoAnswer() {
			continue
		}
		parameters := s.valueCells(k)
		for _, m := range r.measure(subject) {
			for i := range m.Values {
				cells := slices.Concat(parameters, subject.cells(m.Variable, i))
				for _, number := range m.numbers(i) {
					cells = append(cells, numberCell(number+0)) // adding 0 removes −0
				}
				t.row(cells...)
			}
		}
	}
	return t.finish()
}

func (s *Sweep) tableHeader(subject Subject) []string {
	first, header := s.Results[0], s.Grid.Names()
	if subject.Name == "" {
		header = append(header, "name")
	} else if found := first.measure(subject); found != nil {
		if found[0].Name != subject.Name {
			header = append(header, "key")
		}
		header = append(header, found[0].placeColumns()...)
	}
	switch {
	case subject.IsConstraint:
		return headerCells(header, "slack", "price")
	case first.StandardErrors != nil:
		return headerCells(header, "value", "standard_error", "lower_95", "upper_95")
	}
	return headerCells(header, "value")
}

// headerCells numbers the users' columns whose names are taken, so that the fixed ones keep theirs.
func headerCells(users []string, fixed ...string) (cells []string) {
	taken := map[string]bool{}
	for _, name := range fixed {
		taken[name] = true
	}
	for _, name := range users {
		free := name
		for n := 2; taken[strings.ToLower(free)]; n++ {
			free = fmt.Sprintf("%s_%d", name, n)
		}
		taken[strings.ToLower(free)] = true
		cells = append(cells, textCell(free))
	}
	return append(cells, fixed...)
}

// covers also takes NAME[key], which is what a matrix inequality with `for` calls each of its parts.
func (s Subject) covers(name string) bool {
	return name != "" && (s.Name == "" || name == s.Name || strings.HasPrefix(name, s.Name+"["))
}

func (s Subject) cells(v Variable, i int) []string {
	if s.Name == "" {
		return []string{textCell(v.Label(i))}
	}
	if key, isPart := strings.CutPrefix(v.Name, s.Name+"["); isPart {
		return append([]string{labelCell(strings.TrimSuffix(key, "]"))}, v.placeCells(i)...)
	}
	return v.placeCells(i)
}

func (r *Result) measure(subject Subject) (all []measured) {
	if subject.IsConstraint {
		return r.measureConstraints(subject)
	}
	for place, v := range r.Variables {
		if !subject.covers(v.Name) {
			continue
		}
		all = append(all, measured{v, func(i int) []float64 {
			if r.StandardErrors == nil {
				return v.Values[i : i+1]
			}
			standardError, lower, upper := r.Uncertainty(place, i)
			return []float64{v.Values[i], standardError, lower, upper}
		}})
	}
	return all
}

func (r *Result) measureConstraints(subject Subject) (all []measured) {
	duals := map[string][]float64{}
	for _, prices := range r.Duals {
		duals[prices.Name] = prices.Values
	}
	for _, s := range r.Standings {
		if !subject.covers(s.Name) {
			continue
		}
		prices := duals[s.Name]
		if prices == nil {
			prices = slices.Repeat([]float64{math.NaN()}, s.Shape.Rows*s.Shape.Cols)
		}
		all = append(all, measured{r.entriesOf(s, prices), func(i int) []float64 { return []float64{slackOf(s, i), prices[i]} }})
	}
	return all
}

func slackOf(s model.Standing, i int) float64 {
	switch {
	case len(s.Entries) != s.Shape.Rows*s.Shape.Cols:
		return math.NaN()
	case s.Entries[i].Binds:
		return 0
	}
	return s.Entries[i].Distance
}

// placeColumns names the cells of placeCells.
func (v Variable) placeColumns() (names []string) {
	switch {
	case v.RowKeys != nil:
		names = slices.Clone(v.RowKeys.Columns())
	case v.Cols > 0:
		names = []string{"row"}
	case !v.Scalar:
		names = []string{"entry"}
	}
	if v.Cols > 0 {
		names = append(names, "column")
	}
	return names
}

// placeCells says which entry i is: by its keys, its names or its positions.
func (v Variable) placeCells(i int) (cells []string) {
	for k, at := range v.places(i) {
		if k == 0 && v.RowKeys != nil {
			cells = keyCells(v.RowKeys, at.position-1)
		} else {
			cells = append(cells, labelCell(cmp.Or(at.name, strconv.Itoa(at.position))))
		}
	}
	return cells
}
