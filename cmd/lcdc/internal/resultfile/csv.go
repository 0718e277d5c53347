package resultfile

import (
	"cmp"
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/printable"
	"github.com/local-curvature/lcdc/solver"
)

const dualsPrefix = "duals."

// WriteCSV writes a row for each entry of each variable and of each price. With a matrix among
// them, two more columns give the second index, and standard errors add three.
func (r *Result) WriteCSV(w io.Writer) error {
	header, listed := []string{"variable", "index", "column", "value"}, slices.Clone(r.Variables)
	// No variable has a dot in its name.
	for _, v := range r.Duals {
		v.Name = dualsPrefix + v.Name
		listed = append(listed, v)
	}
	if r.Standings != nil {
		listed = append(listed, Variable{Variable: dsl.Variable{Name: "result.violation", Scalar: true}, Values: []float64{float64(r.Violation)}})
	}
	if slices.ContainsFunc(listed, func(v Variable) bool { return v.Cols > 0 }) {
		header = append(header, "index2", "column2")
	}
	if r.StandardErrors != nil {
		header = append(header, "standard_error", "lower_95", "upper_95")
	}
	t := newTable(w, header...)
	for place, v := range listed {
		for i, value := range v.Values {
			cells := make([]string, len(header))
			cells[0], cells[3] = textCell(v.Name), numberCell(value)
			for k, at := range v.places(i) {
				cells[1+3*k], cells[2+3*k] = strconv.Itoa(at.position), textCell(at.name)
			}
			if place < len(r.StandardErrors) {
				standardError, lower, upper := r.Uncertainty(place, i)
				copy(cells[len(cells)-3:], []string{numberCell(standardError), numberCell(lower), numberCell(upper)})
			}
			t.row(cells...)
		}
	}
	return t.finish()
}

// WriteCSV writes a row for each point, with a column for each entry.
func (s *Sweep) WriteCSV(w io.Writer) error {
	header := append(s.nameCells(), "status", "objective", "gap", "iterations")
	labels, entries := s.columnsOf(func(r *Result) Variables { return r.Variables })
	for _, label := range labels {
		header = append(header, textCell(label))
	}
	constrained := s.Constrained()
	if constrained {
		header = append(header, "result.violation")
	}
	labels, prices := s.Prices()
	for _, label := range labels {
		header = append(header, textCell(dualsPrefix+label))
	}
	t := newTable(w, header...)
	for k, r := range s.Results {
		cells := append(s.valueCells(k), string(r.Status), numberCell(r.Objective), numberCell(r.Gap), strconv.Itoa(r.Iterations))
		for _, column := range entries {
			cells = append(cells, numberCell(column[k]))
		}
		if constrained {
			cells = append(cells, numberCell(r.Violation))
		}
		for _, column := range prices {
			cells = append(cells, numberCell(column[k]))
		}
		t.row(cells...)
	}
	return t.finish()
}

// Label names entry i, as in c, w[3], w[alcohol] or W[width, setosa].
func (v Variable) Label(i int) string {
	if v.Scalar {
		return v.Name
	}
	var indices []string
	for _, at := range v.places(i) {
		indices = append(indices, cmp.Or(at.name, strconv.Itoa(at.position)))
	}
	return v.Name + "[" + strings.Join(indices, ", ") + "]"
}

// WriteTrace writes a row for each iterate.
func WriteTrace(w io.Writer, iterates []solver.Iterate) error {
	t := newTable(w, "iteration", "objective", "gradient_norm", "gap", "seconds")
	for _, it := range iterates {
		t.row(strconv.Itoa(it.Iteration), numberCell(it.Objective), numberCell(it.GradientNorm), numberCell(it.Gap), numberCell(it.Elapsed.Seconds()))
	}
	return t.finish()
}

// table is a CSV writer whose first error is kept until the end.
type table struct{ *csv.Writer }

func newTable(w io.Writer, header ...string) table {
	t := table{csv.NewWriter(w)}
	if header != nil {
		t.row(header...)
	}
	return t
}

func (t table) row(cells ...string) { _ = t.Write(cells) }

func (t table) finish() error {
	t.Flush()
	return t.Error()
}

// numberCell is empty unless the number is finite.
func numberCell[T ~float64](number T) string {
	if value := float64(number); !math.IsInf(value, 0) && !math.IsNaN(value) {
		return Exact(value)
	}
	return ""
}

// Exact returns the shortest text that reads back as the same number.
func Exact(value float64) string {
	if size := math.Abs(value); size >= 1e-4 && size < 1e15 {
		return strconv.FormatFloat(value, 'f', -1, 64)
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}

// textCell keeps a spreadsheet from running a name as a formula.
func textCell(name string) string {
	name = printable.Line(name)
	if strings.IndexAny(strings.TrimSpace(name), "=+-@") == 0 {
		return "'" + name
	}
	return name
}
