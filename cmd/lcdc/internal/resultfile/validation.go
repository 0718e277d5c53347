package resultfile

import (
	"fmt"
	"io"
	"math"
)

// Validation is the outcome of a cross-validation. Without a parameter it has one score and no values.
type Validation struct {
	Format    int       `json:"format"`
	Parameter string    `json:"parameter"`
	Values    []float64 `json:"values"`
	Score     string    `json:"score"`
	// Folds counts the folds that the means rest on.
	Folds         int      `json:"folds"`
	Mean          []Number `json:"mean"`
	StandardError []Number `json:"standard_error"`
	// Best and OneSE point into Values.
	Best  *float64 `json:"best"`
	OneSE *float64 `json:"one_se"`
	// Result is the fit to all rows, or nil if the run ended before it.
	Result *Result  `json:"result"`
	Notes  []string `json:"notes,omitempty"`
}

// Mark says whether score k is that of `best`, of `one_se` or of both.
func (v *Validation) Mark(k int) string {
	switch isBest, isOneSE := v.Best == &v.Values[k], v.OneSE == &v.Values[k]; {
	case isBest && isOneSE:
		return "best, one_se"
	case isBest:
		return "best"
	case isOneSE:
		return "one_se"
	}
	return ""
}

// WriteCSV writes a row for each score.
func (v *Validation) WriteCSV(w io.Writer) error {
	if v.Parameter == "" {
		t := newTable(w, "mean", "standard_error")
		t.row(numberCell(v.Mean[0]), numberCell(v.StandardError[0]))
		return t.finish()
	}
	t := newTable(w, textCell(v.Parameter), "mean", "standard_error", "choice")
	for k, value := range v.Values {
		t.row(numberCell(value), numberCell(v.Mean[k]), numberCell(v.StandardError[k]), v.Mark(k))
	}
	return t.finish()
}

// Table returns the scores for a reader, with the header first.
func (v *Validation) Table() [][]string {
	rows := [][]string{{v.Parameter, "score", "standard error", ""}}
	for k, mean := range v.Mean {
		row := []string{"", fmt.Sprintf("%.6g", mean), "none", ""}
		if !math.IsNaN(float64(v.StandardError[k])) {
			row[2] = fmt.Sprintf("%.3g", v.StandardError[k])
		}
		if v.Parameter == "" {
			return [][]string{rows[0][1:3], row[1:3]}
		}
		row[0], row[3] = fmt.Sprintf("%.6g", v.Values[k]), v.Mark(k)
		rows = append(rows, row)
	}
	return rows
}
