// Package dataset reads data files into matrices. docs/data.md describes what it accepts.
package dataset

import (
	"io"

	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/keyed"
	"github.com/local-curvature/lcdc/internal/matrix"
)

// Request says what to load.
type Request struct {
	// Path is a file, a folder of parts, a pattern such as "part-*.libsvm", or "-" for Stdin.
	Path string
	// Options are those of `load`: float64, string, bool, or []any of these.
	Options map[string]any
	// Targets counts the names after the first: 1 for `data A, b =`.
	Targets int
	// Scoring marks new data for a fitted model. The positive label need not occur in it,
	// a table may lack the target, and options meant for another format are ignored.
	Scoring bool
	// Limits lets numbers be infinite, as the limits of constraints may.
	Limits bool
	// Fitted names the columns of that model. If a table has them all, its others are not read.
	Fitted []string
	// Known holds the factors of that model, for the matrix and for each target. Their levels
	// hold for the new data too.
	Known [][]Factor
	Stdin io.Reader
	// Formats adds the formats that are not built in.
	Formats []Format
	// Group, if set, shares the rows among its ranks, which must all make the same request.
	Group cluster.Group
	// Progress, if set, receives the bytes done in the current stage, one call at a time.
	// A total of 0 is unknown.
	Progress func(done, total int64)
}

// Data is what was loaded. With a group it holds the rows of this rank.
type Data struct {
	Matrix matrix.Matrix
	// Table is what a request with the option key gives, whole on every rank. Matrix then has no columns.
	Table *keyed.Table
	// Targets has an entry for each that was wanted.
	Targets []Target
	// Columns names the columns of Matrix. It is nil if the file has no names.
	Columns []string
	// Factors lists the categorical columns, which Matrix holds as indicators.
	Factors []Factor
	// IDs is nil without id=.
	IDs *IDs
	// Spare names the columns that were not read because of Request.Fitted.
	Spare []string
	// Dropped lists the rows left out for a missing cell, by their places among those of all ranks, from 0.
	Dropped []int
	// Format is "libsvm", "csv", "npy", "mtx", "parquet" or "xlsx".
	Format string
	// TwoDimensional marks an array that was saved with two dimensions, even if one of them is 1.
	TwoDimensional bool
	// Files are the files read, by any rank.
	Files []string
	// Split is nil without a group.
	Split *cluster.Split
	// Notes tell the user what was left out or assumed.
	Notes []string
}

// Target is a vector, or a matrix of several columns or of classes. It is neither if the file lacks it.
type Target struct {
	Vector []float64
	Matrix matrix.Matrix
	// Columns names the columns of Matrix.
	Columns []string
	// Factors lists the columns that hold the numbers of levels, or whose levels are the classes.
	Factors []Factor
}

// Factor is how a categorical column is encoded. Result files hold it in this form.
type Factor struct {
	Column string   `json:"column"`
	Levels []string `json:"levels"`
	// Baseline is the level that has no indicator, if there is one.
	Baseline string `json:"baseline,omitempty"`
	// Text says that the levels read as numbers but are texts, and so match only as they are spelled.
	Text bool `json:"text,omitempty"`
}

// Indicators returns the names of the factor's columns in a matrix of features.
func (f Factor) Indicators() (names []string) {
	for _, level := range f.Levels {
		if level != f.Baseline {
			names = append(names, f.Column+"="+level)
		}
	}
	return names
}
