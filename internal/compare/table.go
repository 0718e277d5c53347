package compare

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/local-curvature/lcdc/solver"
)

// Unsuitable is the status of a method that cannot take the problem.
const Unsuitable = "unsuitable"

// Status returns the solver's status, or Unsuitable.
func Status(r solver.MethodRun) string {
	if r.Result == nil {
		return Unsuitable
	}
	return string(r.Result.Status)
}

// ErrorName says what the errors are.
func (c *Comparison) ErrorName() string {
	if c.Relative {
		return "relative error"
	}
	return "absolute error"
}

// Table returns a header, and a row of as many cells for each method.
func (c *Comparison) Table() (header []string, rows [][]string) {
	for _, run := range c.Runs {
		figures := []string{"-", "-", "-", "-"}
		if r := run.Result; r != nil {
			figures = []string{strconv.Itoa(r.Iterations), strconv.Itoa(r.Passes), fmt.Sprintf("%.4f", run.Seconds), fmt.Sprintf("%.1e", run.Error)}
		}
		rows = append(rows, append([]string{string(run.Method), Status(run)}, figures...))
	}
	return []string{"method", "status", "iterations", "passes", "seconds", c.ErrorName()}, rows
}

// Notes returns the reason for each refusal, and the methods' own remarks.
func (c *Comparison) Notes() (notes []string) {
	for _, run := range c.Runs {
		if run.Result == nil {
			reason, _, _ := strings.Cut(run.Refusal.Error(), "\n")
			notes = append(notes, reason)
			continue
		}
		for _, note := range run.Result.Notes {
			notes = append(notes, fmt.Sprintf("%s: %s", run.Method, note))
		}
	}
	return notes
}

// Conditions says in a sentence how the methods were run.
func (c *Comparison) Conditions() string {
	knowledge := "All but auto were given f*."
	if c.WithoutFStar {
		knowledge = "None was given f*."
	}
	return fmt.Sprintf("Each method ran to the tolerance %g. %s", c.Tolerance, knowledge)
}
