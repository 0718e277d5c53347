package resultfile

import (
	"fmt"
	"io"
	"math"
)

// Validation is the outcome of a cross-validation. Without a parameter it has one score and no values.
type Validation struct {
	Format int `json:"format"`
	Swept
	Score string `json:"score"`
	// Folds counts the folds that the means rest on.
	Folds         int      `json:"folds"`
	Mean          []Number `json:"mean"`
	StandardError []Number `json:"standard_error"`
	// Best and OneSE are the points of Values at the places BestAt and OneSEAt, or nil if there are none.
	Best    Point `json:"best"`
	OneSE   Point `json:"one_se"`
	BestAt  int   `json:"-"`
	OneSEAt int   `json:"-"`
	// Result is the fit to all rows, or nil if the run ended before it.
	Result *Result  `json:"result"`
	Notes  []string `json:"notes,omitempty"`
}

// Place returns that of the choice `best` or `one_se`.
func (v *Validation) Place(choice string) int {
	if choice == "one_se" {
		return v.OneSEAt
	}
	return v.BestAt
}

// Mark says whether score k is that of `best`, of `one_se` or of both.
func (v *Validation) Mark(k int) string {
	switch isBest, isOneSE := k == v.BestAt, k == v.OneSEAt; {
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
	if len(v.Grid) == 0 {
		t := newTable(w, "mean", "standard_error")
		t.row(numberCell(v.Mean[0]), numberCell(v.StandardError[0]))
		return t.finish()
	}
	t := newTable(w, append(v.nameCells(), "mean", "standard_error", "choice")...)
	for k := range v.Values {
		t.row(append(v.valueCells(k), numberCell(v.Mean[k]), numberCell(v.StandardError[k]), v.Mark(k))...)
	}
	return t.finish()
}

// Table returns the scores for a reader, with the header first.
func (v *Validation) Table() [][]string {
	rows := [][]string{append(v.Grid.Names(), "score", "standard error")}
	for k, mean := range v.Mean {
		standardError := "none"
		if !math.IsNaN(float64(v.StandardError[k])) {
			standardError = fmt.Sprintf("%.3g", v.StandardError[k])
		}
		rows = append(rows, append(v.Grid.Cells(k), fmt.Sprintf("%.6g", mean), standardError))
	}
	if len(v.Grid) > 0 {
		rows[0] = append(rows[0], "")
		for k := range v.Mean {
			rows[k+1] = append(rows[k+1], v.Mark(k))
		}
	}
	return rows
}
