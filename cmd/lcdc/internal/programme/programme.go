// Package programme reads linear, quadratic, conic and semidefinite programmes from files in the standard
// formats. docs/formats.md describes what it accepts.
package programme

import (
	"cmp"
	"math"
	"slices"
)

var infinity = math.Inf(1)

// Programme optimises Cost·x + ½xᵀ·Hessian·x + Constant over its Columns, Rows, Cones and Blocks.
type Programme struct {
	Maximize bool
	Constant float64
	// Hessian is symmetric, with both triangles, and sorted by row and column.
	Hessian []Entry
	Columns []Column
	Rows    []Row
	// Entries are the linear coefficients of the Rows, sorted by row and column. None is 0.
	Entries []Entry
	Cones   []Cone
	Blocks  []Block
	// Matrices are the last of the Columns.
	Matrices []MatrixVariable
	// Named is false if the format only numbers its columns and rows.
	Named bool
	// Notes tell the user what was assumed or left out.
	Notes []string
}

// Column is a variable.
type Column struct {
	Name               string
	Cost, Lower, Upper float64
	// discreteAt is the line that makes it integer or semi-continuous, or 0.
	discreteAt int
}

// Row holds a·x + ½xᵀ·Hessian·x between two limits, which may be infinite.
type Row struct {
	Name         string
	Lower, Upper float64
	Hessian      []Entry
	// Offset is added to a·x in a Cone. Such a row has no limits of its own.
	Offset float64
	Line   int
}

// Entry is a coefficient of a sparse matrix, with its line in the file.
type Entry struct {
	Row, Column, Line int32
	Value             float64
}

// Cone holds the vector of some columns, or of some rows, in a convex cone.
type Cone struct {
	Kind    ConeKind
	OfRows  bool
	Members []int
	// Weights are the α of a power cone, which belong to its first members.
	Weights []float64
}

// ConeKind names a cone that is not linear.
type ConeKind int

// The kinds of cones, for members (u, v, w, …).
const (
	// SecondOrder is u ≥ ‖(v, w, …)‖.
	SecondOrder ConeKind = iota
	// Rotated is 2uv ≥ ‖(w, …)‖² with u, v ≥ 0.
	Rotated
	// Exponential is u ≥ v·exp(w/v) with v ≥ 0.
	Exponential
	// DualExponential is u ≥ −w·exp(v/w − 1) with w ≤ 0.
	DualExponential
	// Power is Π uᵢ^(αᵢ/σ) ≥ ‖the other members‖, with σ = Σαᵢ.
	Power
	// DualPower is Π (σuᵢ/αᵢ)^(αᵢ/σ) ≥ ‖the other members‖.
	DualPower
)

// checkSize tests that the cone has as many members as its kind takes.
func (c Cone) checkSize(line int) error {
	size := len(c.Members)
	switch c.Kind {
	case Exponential, DualExponential:
		if size != 3 {
			return faultAt(line, "an exponential cone has 3 members, not %d", size)
		}
	case SecondOrder, Rotated, Power, DualPower:
		least := max(1, len(c.Weights))
		if c.Kind == Rotated {
			least = 2
		}
		if size < least {
			return faultAt(line, "this cone needs at least %d members, but has %d", least, size)
		}
	}
	return nil
}

func newEntry(row, column int, value float64, line int) Entry {
	return Entry{Row: int32(row), Column: int32(column), Line: int32(line), Value: value}
}

func byPlace(a, b Entry) int {
	if a.Row != b.Row {
		return cmp.Compare(a.Row, b.Row)
	}
	return cmp.Compare(a.Column, b.Column)
}

func sortEntries(entries []Entry) {
	slices.SortFunc(entries, func(a, b Entry) int { return cmp.Or(byPlace(a, b), cmp.Compare(a.Line, b.Line)) })
}

func withoutZeros(entries []Entry) []Entry {
	return slices.DeleteFunc(entries, func(e Entry) bool { return e.Value == 0 })
}

// distinct sorts the entries and drops the zeros. Two in one place are a fault, since readers
// differ on whether they add up.
func distinct(entries []Entry, describe func(Entry) string) ([]Entry, error) {
	sortEntries(entries)
	for k := 1; k < len(entries); k++ {
		if first, second := entries[k-1], entries[k]; byPlace(first, second) == 0 {
			return nil, faultAt(int(second.Line), "%s is given twice, first on line %d", describe(second), first.Line)
		}
	}
	return withoutZeros(entries), nil
}

// includeZero widens the bounds to those of the relaxation of a semi-continuous variable.
func (c *Column) includeZero() { c.Lower, c.Upper = min(c.Lower, 0), max(c.Upper, 0) }
