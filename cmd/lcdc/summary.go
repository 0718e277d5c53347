package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/internal/printable"
	"github.com/local-curvature/lcdc/solver"
)

// A vector is listed in full up to longestListed entries, and otherwise by its largest.
const (
	longestListed = 30
	largestListed = 10
	longestLabel  = 72
)

var statusMeanings = map[solver.Status]string{
	solver.Converged:      "the tolerance is met by an estimate, not by a proof",
	solver.IterationLimit: "raise --max-iter, or resume with --x0",
	solver.TimeLimit:      "raise --timeout, or resume with --x0",
	solver.Stalled:        "no step improves the objective any more",
	solver.Diverged:       "the steps are too long",
	solver.Unbounded:      "the objective improves without end",
	solver.Infeasible:     "no point meets all constraints",
	solver.Unattained:     "no point reaches the objective's limit",
	solver.Interrupted:    "this is the best point so far",
	solver.Failed:         "this is the best point before the error",
}

// aligned lines up the cells, separated by tabs, of the rows that write adds.
func aligned(write func(row func(format string, args ...any))) string {
	var out strings.Builder
	table := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	write(func(format string, args ...any) { _, _ = fmt.Fprintf(table, format+"\n", args...) })
	_ = table.Flush()
	return out.String()
}

func resultText(r *resultfile.Result) string {
	return aligned(func(row func(string, ...any)) {
		row("status\t%s", statusText(r.Status))
		if !r.HasNoAnswer() {
			row("objective\t%s", r.ObjectiveText())
			row("gap\t%s", proofText(r))
		}
		if r.Standings != nil && !r.HasNoAnswer() {
			row("violation\t%s", r.ViolationText())
		}
		if r.Covariance != "" {
			row("errors\t%s", r.Covariance)
		}
		row("iterations\t%d (%s)", r.Iterations, r.Method)
		row("seconds\t%s load, %s compile, %s solve", secondsText(r.Seconds.Load), secondsText(r.Seconds.Compile), secondsText(r.Seconds.Solve))
	}) + answerText(r)
}

func answerText(r *resultfile.Result) string {
	if r.HasNoAnswer() {
		return certificateText(r)
	}
	return "\n" + variablesText(r) + constraintsText(r)
}

// certificateText shows why a problem is infeasible or unbounded, and is empty otherwise.
func certificateText(r *resultfile.Result) (text string) {
	add := func(meaning, table string, shortened bool) {
		text += "\n" + table + "\n" + meaning + "\n"
		if shortened {
			text += "The list is shortened; --json and --out give every entry.\n"
		}
	}
	if header, rows, shortened := r.ConflictTable(); rows != nil {
		add(resultfile.ConflictMeaning, tableText(header, rows), shortened)
	}
	if header, rows, shortened := r.RayTable(); rows != nil {
		add(resultfile.RayMeaning, tableText(header, rows), shortened)
	}
	return text
}

func constraintsText(r *resultfile.Result) string {
	if r.Standings == nil {
		return ""
	}
	header, rows, shortened := r.ConstraintTable()
	if len(r.Duals) > 0 {
		header[2] = " " + header[2] // prices leave room for a sign
	}
	text := "\n" + tableText(header, rows)
	if shortened {
		text += "\nThe list is shortened; " + fullOutputs(r) + " give every price.\n"
	}
	if len(r.NotUnique) > 0 {
		text += "\n" + resultfile.NotUniqueMeaning + "\n"
	}
	return text
}

// tableText leaves no spaces where the last cells of a row are empty.
func tableText(header []string, rows [][]string) string {
	var out strings.Builder
	for line := range strings.Lines(aligned(func(row func(string, ...any)) {
		for _, cells := range append([][]string{header}, rows...) {
			row("%s", strings.Join(cells, "\t"))
		}
	})) {
		out.WriteString(strings.TrimRight(line, " \n") + "\n")
	}
	return out.String()
}

func statusText(status solver.Status) string {
	if meaning, ok := statusMeanings[status]; ok {
		return fmt.Sprintf("%s (%s)", status, meaning)
	}
	return string(status)
}

func gapText(gap float64) string {
	if math.IsInf(gap, 1) {
		return "none"
	}
	return fmt.Sprintf("%.2g", gap)
}

func proofText(r *resultfile.Result) string {
	if !r.Gap.Finite() {
		return "none proven"
	}
	proof := "proven"
	if r.OneSided() {
		proof += " on one side"
	}
	if len(r.Assumes) > 0 {
		proof += ", if the claims of " + pluginsText(r.Assumes) + " hold"
	}
	if r.OneSided() {
		proof += ": no feasible point is better by more"
	}
	return fmt.Sprintf("%.2g (%s)", r.Gap, proof)
}

func pluginsText(names []string) string {
	if len(names) == 1 {
		return "the plugin " + names[0]
	}
	return "the plugins " + strings.Join(names, ", ")
}

func secondsText(seconds float64) string {
	if seconds >= 1 {
		return fmt.Sprintf("%.1f", seconds)
	}
	return fmt.Sprintf("%.4f", seconds)
}

// scalarsText shows many scalars as it does a long vector.
func scalarsText(variables resultfile.Variables) string {
	values := make([]float64, len(variables))
	for i, v := range variables {
		values[i] = v.Values[0]
	}
	listed := listedEntries(values)
	return aligned(func(row func(string, ...any)) {
		row("%s", listHeading(fmt.Sprintf("There are %d variables", len(values)), values, len(listed)))
		for _, i := range listed {
			row("%s\t% .7g", entryLabel(variables[i], 0), values[i])
		}
	}) + "\n--json and --out give every entry.\n"
}

func variablesText(r *resultfile.Result) string {
	isArray := func(v resultfile.Variable) bool { return !v.Scalar }
	if len(r.Variables) > longestListed && r.StandardErrors == nil && !slices.ContainsFunc(r.Variables, isArray) {
		return scalarsText(r.Variables)
	}
	variables, shortened := r.Variables, false
	var pivots []string
	text := aligned(func(row func(string, ...any)) {
		if r.StandardErrors != nil {
			row("\t value\tstandard error\t 95%% interval")
		}
		for place, v := range variables[:min(len(variables), longestListed)] {
			if pivot := pivotText(v); pivot != "" && r.StandardErrors == nil {
				pivots = append(pivots, pivot)
				continue
			}
			listed := listedByKey(v)
			if len(listed) < len(v.Values) {
				shortened = true
				heading := listHeading(fmt.Sprintf("%s has %d entries", v.Name, len(v.Values)), v.Values, len(listed))
				if r.StandardErrors != nil {
					heading = v.Name + ", the largest of " + strconv.Itoa(len(v.Values)) + ":\t\t\t" // which keeps the columns in line
				}
				row("%s", heading)
			}
			for _, i := range listed {
				if r.StandardErrors == nil {
					row("%s\t% .7g", entryLabel(v, i), v.Values[i])
					continue
				}
				standardError, lower, upper := r.Uncertainty(place, i)
				row("%s\t% .7g\t%.4g\t% .4g to %.4g", entryLabel(v, i), v.Values[i], standardError, lower, upper)
			}
		}
	})
	if text != "" {
		pivots = append(pivots, text)
	}
	text = strings.Join(pivots, "\n")
	if shortened || len(variables) > longestListed {
		text += "\n" + fullOutputs(r) + " give every entry.\n"
	}
	return text
}

func entryLabel(v resultfile.Variable, i int) string {
	return printable.Shorten(printable.Line(v.Label(i)), longestLabel)
}

func listHeading(count string, values []float64, listed int) string {
	heading := fmt.Sprintf("%s, %d of them not 0", count, nonzeros(values))
	switch listed {
	case 0:
		return heading
	case nonzeros(values):
		return heading + ":"
	}
	return heading + "; the largest are:"
}

// listedEntries returns all positions of a short vector, and those of the largest entries,
// largest first, of a long one.
func listedEntries(values []float64) (listed []int) {
	larger := func(i, j int) int { return cmp.Or(cmp.Compare(math.Abs(values[j]), math.Abs(values[i])), i-j) }
	for i, value := range values {
		if len(values) <= longestListed {
			listed = append(listed, i)
		} else if at, _ := slices.BinarySearchFunc(listed, i, larger); value != 0 && at < largestListed {
			listed = slices.Insert(listed, at, i)[:min(len(listed)+1, largestListed)]
		}
	}
	return listed
}

func nonzeros(values []float64) (count int) {
	for _, value := range values {
		if value != 0 {
			count++
		}
	}
	return count
}

func sweepText(sweep *resultfile.Sweep) string {
	header, rows := sweep.ConstraintColumns()
	for k, r := range sweep.Results {
		count := 0
		for _, v := range r.Variables {
			count += nonzeros(v.Values)
		}
		rows[k] = slices.Concat(sweep.Grid.Cells(k), []string{
			string(r.Status), r.ObjectiveText(), r.GapText(),
			strconv.Itoa(r.Iterations), strconv.Itoa(count),
		}, rows[k])
	}
	text := tableText(slices.Concat(sweep.Grid.Names(), []string{"status", "objective", "gap", "iterations", "nonzeros"}, header), rows)
	for _, remark := range resultfile.ProofRemarks(sweep.Results...) {
		text += "\n" + remark + "\n"
	}
	if assumes := sweep.Results[0].Assumes; len(assumes) > 0 {
		text += fmt.Sprintf("\nThe gaps are proven if the claims of %s hold.\n", pluginsText(assumes))
	}
	return text
}
