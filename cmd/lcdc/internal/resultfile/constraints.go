package resultfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/model"
)

// AddConstraints records how the point stands to each constraint, and the prices of the named ones.
// The keys go by a constraint's name, or else its text.
func (r *Result) AddConstraints(standings []model.Standing, duals map[string][]float64, keys KeysByName, tolerance float64) {
	r.constraintKeys = keys
	r.Standings, r.Feasible = standings, new(float64(r.Violation) <= tolerance)
	for k, s := range standings {
		if *r.Feasible {
			standings[k].Forgive()
		}
		if prices := duals[s.Name]; prices != nil {
			r.Duals = append(r.Duals, r.entriesOf(s, prices))
		}
		if name := cmp.Or(s.Name, s.Text); duals[name] != nil || r.Conflict[name] != nil {
			r.publishKeys(name)
		}
	}
}

// entriesOf gives values the name, the shape and the labels of a constraint.
func (r *Result) entriesOf(s model.Standing, values []float64) Variable {
	v := dsl.Variable{Name: s.Name, Length: len(values), Scalar: s.Shape.Kind == ast.Scalar, Columns: s.Down}
	switch s.Shape.Kind {
	case ast.Matrix:
		v.Cols, v.Classes = s.Shape.Cols, s.Across
	case ast.RowVector:
		v.Columns = s.Across
	}
	entries := Variable{Variable: v, Values: values}
	if keys := r.constraintKeys[cmp.Or(s.Name, s.Text)]; keys != nil && keys.Len()*max(v.Cols, 1) == len(values) {
		entries.RowKeys, entries.Scalar = keys, false
	}
	return entries
}

// ViolationText gives the violation, and says whether the point is feasible. It needs Standings.
func (r *Result) ViolationText() string {
	if *r.Feasible {
		return fmt.Sprintf("%.2g (feasible)", r.Violation)
	}
	return fmt.Sprintf("%.2g (not feasible)", r.Violation)
}

const (
	// A named constraint is listed in full up to longestListed entries, and otherwise by its dearest.
	longestListed = 12
	dearestListed = 5
	// A table lists up to mostListed constraints in full, and of more only the foremost.
	mostListed     = 60
	foremostListed = 20
	longestLabel   = 72
)

// NotUniqueMeaning explains the mark of a price in NotUnique.
const NotUniqueMeaning = "A price that is not unique is one of many that fit, because binding constraints depend on each other."

// ConstraintTable says which constraints bind, and at what price. Its last column is there only with prices.
func (r *Result) ConstraintTable() (header []string, rows [][]string, shortened bool) {
	standings := r.Standings
	if len(standings) > mostListed {
		standings, shortened = r.foremostStandings(), true
	}
	for _, s := range lastIf(standings, r.hasNoUniquePrice) {
		label := shortLabel(cmp.Or(s.Name, s.Text))
		at := slices.IndexFunc(r.Duals, func(v Variable) bool { return v.Name == s.Name })
		switch {
		case s.Shape.Kind == ast.Scalar && at >= 0:
			rows = append(rows, []string{label, slackText(s.Entries[0]), r.priceText(r.Duals[at], 0)})
		case s.Semidefinite && at >= 0:
			rows = append(rows, []string{label, slackText(s.Entries[0]), fmt.Sprintf(" a %d×%d matrix", s.Shape.Rows, s.Shape.Cols)})
		case s.Shape.Kind == ast.Scalar || s.Semidefinite:
			rows = append(rows, []string{label, slackText(s.Entries[0]), ""})
		case at < 0:
			rows = append(rows, []string{label, countText(s), ""})
		default:
			listed := r.pricedRows(s, r.Duals[at])
			rows = append(rows, []string{label, countText(s), r.notUniqueText(s.Name)})
			rows = append(rows, listed...)
			shortened = shortened || len(listed) < min(s.Binding, len(s.Entries))
		}
	}
	if len(r.Duals) > 0 {
		return []string{"constraint", "state", "price"}, rows, shortened
	}
	for i := range rows {
		rows[i] = rows[i][:2]
	}
	return []string{"constraint", "state"}, rows, shortened
}

func (r *Result) hasNoUniquePrice(s model.Standing) bool {
	return len(s.Entries) > 0 && len(r.NotUnique[s.Name]) == len(s.Entries)
}

// foremostStandings chooses among many constraints: the broken ones, and then those that bind, by their largest unique price.
func (r *Result) foremostStandings() []model.Standing {
	largest := map[string]float64{}
	for _, prices := range r.Duals {
		arbitrary := r.NotUnique.set(prices.Name)
		for i, price := range prices.Values {
			if !arbitrary[i] && math.Abs(price) > largest[prices.Name] {
				largest[prices.Name] = math.Abs(price)
			}
		}
	}
	standings := slices.DeleteFunc(slices.Clone(r.Standings), func(s model.Standing) bool { return s.Binding+s.Broken == 0 })
	standings = lastIf(standings, r.hasNoUniquePrice)
	slices.SortStableFunc(standings, func(a, b model.Standing) int {
		return cmp.Or(cmp.Compare(b.Broken, a.Broken), cmp.Compare(largest[b.Name], largest[a.Name]))
	})
	return standings[:min(len(standings), foremostListed)]
}

// lastIf moves some items to the end, and keeps the order otherwise.
func lastIf[T any](items []T, isLast func(T) bool) []T {
	var first, last []T
	for _, item := range items {
		if isLast(item) {
			last = append(last, item)
		} else {
			first = append(first, item)
		}
	}
	return append(first, last...)
}

// pricedRows lists the prices that are not unique last, and never ranks them, since their size is arbitrary.
func (r *Result) pricedRows(s model.Standing, prices Variable) (rows [][]string) {
	arbitrary := r.NotUnique.set(s.Name)
	isArbitrary := func(i int) bool { return arbitrary[i] }
	var listed []int
	for i, entry := range s.Entries {
		if entry.Binds || len(s.Entries) <= longestListed {
			listed = append(listed, i)
		}
	}
	if len(listed) > longestListed {
		listed = slices.DeleteFunc(listed, func(i int) bool { return arbitrary[i] || math.IsNaN(prices.Values[i]) })
		slices.SortStableFunc(listed, func(i, j int) int { return cmp.Compare(math.Abs(prices.Values[j]), math.Abs(prices.Values[i])) })
		listed = listed[:min(len(listed), dearestListed)]
	}
	for _, i := range lastIf(listed, isArbitrary) {
		rows = append(rows, []string{"  " + shortLabel(prices.Label(i)), slackText(s.Entries[i]), r.priceText(prices, i)})
	}
	return rows
}

func (r *Result) priceText(prices Variable, i int) string {
	text := fmt.Sprintf("% .6g", prices.Values[i])
	if math.IsNaN(prices.Values[i]) {
		text = " none"
	}
	if r.NotUnique.Has(prices.Name, i) {
		text += " (not unique)"
	}
	return text
}

func (r *Result) notUniqueText(constraint string) string {
	if count := len(r.NotUnique[constraint]); count > 0 {
		return fmt.Sprintf(" not unique in %d", count)
	}
	return ""
}

func slackText(s model.Slack) string {
	switch {
	case s.Binds:
		return "binds"
	case math.IsNaN(s.Distance):
		return "outside its domain"
	case s.Broken():
		return fmt.Sprintf("broken by %.4g", -s.Distance)
	case math.IsInf(s.Distance, 1):
		return "no limit"
	}
	return fmt.Sprintf("slack %.4g", s.Distance)
}

func countText(s model.Standing) string {
	text := fmt.Sprintf("binds in %d of %d", s.Binding, s.Shape.Rows*s.Shape.Cols)
	if s.Broken > 0 {
		text += fmt.Sprintf(", broken in %d", s.Broken)
	}
	return text
}

// Constrained reports whether the problem has a named constraint, or one that is no bound.
func (s *Sweep) Constrained() bool {
	return slices.ContainsFunc(s.Results, func(r *Result) bool { return r.Standings != nil })
}

// Prices returns a column for each entry of a named constraint, which is NaN where a result has no such price.
func (s *Sweep) Prices() (labels []string, columns [][]float64) {
	return s.columnsOf(func(r *Result) Variables { return r.Duals })
}

// columnsOf follows each entry through the results by its label, since a parameter may change a set.
func (s *Sweep) columnsOf(variables func(*Result) Variables) (labels []string, columns [][]float64) {
	type entry struct {
		label string
		// earlier counts the entries of the same label before this one, since names from data may repeat.
		earlier int
	}
	places := map[entry]int{}
	for k, r := range s.Results {
		seen := map[string]int{}
		for _, v := range variables(r) {
			for i, value := range v.Values {
				label := v.Label(i)
				e := entry{label, seen[label]}
				seen[label]++
				if _, known := places[e]; !known {
					places[e] = len(labels)
					labels, columns = append(labels, label), append(columns, slices.Repeat([]float64{math.NaN()}, len(s.Results)))
				}
				columns[places[e]][k] = value
			}
		}
	}
	return labels, columns
}

// widestPrices is how many prices fit in a table beside the other columns.
const widestPrices = 4

// ConstraintColumns returns what the table of a sweep gains under constraints: the violation, and
// the prices of as many constraints as fit.
func (s *Sweep) ConstraintColumns() (header []string, rows [][]string) {
	rows = make([][]string, len(s.Results))
	if !s.Constrained() {
		return nil, rows
	}
	header = []string{"violation"}
	for k, r := range s.Results {
		rows[k] = []string{fmt.Sprintf("%.2g", r.Violation)}
	}
	short := s.withShortPrices()
	labels, columns := short.Prices()
	for j, label := range labels {
		header = append(header, "price of "+shortLabel(label))
		for k, price := range columns[j] {
			rows[k] = append(rows[k], short.Results[k].priceCell(label, price))
		}
	}
	return header, rows
}

// priceCell is empty for NaN.
func (r *Result) priceCell(label string, price float64) string {
	if math.IsNaN(price) {
		return ""
	}
	for _, v := range r.Duals {
		for i := range v.Values {
			if v.Label(i) == label && r.NotUnique.Has(v.Name, i) {
				return fmt.Sprintf("%.6g (not unique)", price)
			}
		}
	}
	return fmt.Sprintf("%.6g", price)
}

// withShortPrices keeps the prices of the first constraints that fit in a table whole.
func (s *Sweep) withShortPrices() *Sweep {
	short := &Sweep{}
	for _, r := range s.Results {
		kept, room := &Result{NotUnique: r.NotUnique}, widestPrices
		for _, v := range r.Duals {
			if v.Length <= room {
				kept.Duals, room = append(kept.Duals, v), room-v.Length
			}
		}
		short.Results = append(short.Results, kept)
	}
	return short
}
