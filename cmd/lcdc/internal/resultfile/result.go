// Package resultfile writes results as JSON and CSV, and reads saved solutions back.
// docs/results.md describes the formats.
package resultfile

import (
	"encoding/json"
	"slices"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/dataset"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/internal/spectral"
	"github.com/local-curvature/lcdc/solver"
)

// Format is the version of the JSON format. It rises only if older readers would misread a file.
const Format = 1

// Result is the outcome of one solve.
type Result struct {
	Format    int           `json:"format"`
	Status    solver.Status `json:"status"`
	Method    solver.Method `json:"method"`
	Objective Number        `json:"objective"`
	Gap       Number        `json:"gap"`
	// TwoSided says that the optimum is proven to lie within Gap on both sides of Objective.
	TwoSided  bool   `json:"two_sided"`
	Violation Number `json:"violation"`
	// Feasible says whether Violation is within the tolerance. It is set if there are Standings.
	Feasible   *bool     `json:"feasible,omitempty"`
	Iterations int       `json:"iterations"`
	Seconds    Seconds   `json:"seconds"`
	Variables  Variables `json:"variables"`
	// StandardErrors are shaped as Variables, and Covariance names their kind.
	StandardErrors Variables `json:"standard_errors,omitempty"`
	Covariance     string    `json:"covariance,omitempty"`
	// Duals holds the prices of the named constraints.
	Duals Variables `json:"duals,omitempty"`
	// NotUnique marks the prices that are one choice of many.
	NotUnique Positions `json:"not_unique,omitempty"`
	// Conflict comes with an infeasible problem, and Ray with an unbounded one.
	Conflict Positions `json:"conflict,omitempty"`
	Ray      Variables `json:"ray,omitempty"`
	// Keys holds those of the variables, and of the constraints with prices or in the conflict.
	Keys           KeysByName `json:"keys,omitempty"`
	constraintKeys KeysByName
	// Standings is nil if there are only bounds without names.
	Standings []model.Standing `json:"-"`
	// Columns holds the column names of each loaded matrix that has them.
	Columns map[string][]string `json:"columns,omitempty"`
	Factors Factors             `json:"factors,omitempty"`
	// Constants are those of the fit that eval needs for new rows.
	Constants Constants `json:"constants,omitempty"`
	Flags     Flags     `json:"flags,omitzero"`
	// Assumes names the plugins on whose claims the proof rests.
	Assumes []string `json:"assumes,omitempty"`
	Notes   []string `json:"notes,omitempty"`
}

// Factors holds the levels of the categorical columns and the labels of the classes, by the
// name of the data that has them.
type Factors map[string][]dataset.Factor

// Flags are the flags of a solve that change what its problem means.
type Flags struct {
	Set      map[string]float64 `json:"set,omitempty"`
	Target   string             `json:"target,omitempty"`
	Positive string             `json:"positive,omitempty"`
}

// Seconds is the time that each stage took.
type Seconds struct {
	Load    float64 `json:"load"`
	Compile float64 `json:"compile"`
	Solve   float64 `json:"solve"`
}

// Number is null in JSON unless it is finite.
type Number float64

// MarshalJSON implements json.Marshaler.
func (n Number) MarshalJSON() ([]byte, error) {
	if !n.Finite() {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

// Variable is a variable with its values.
type Variable struct {
	dsl.Variable
	Values []float64
	// RowKeys name the entries of a vector or the rows of a matrix, if keys or ids do.
	RowKeys Keys
}

// EntryOf returns the place in Values of one of the variable's unknowns.
func (v Variable) EntryOf(unknown int) int {
	if !v.Symmetric {
		return unknown
	}
	i, j := spectral.Place(unknown)
	return i*v.Cols + j
}

// Variables is a JSON object that keeps the order of declaration.
type Variables []Variable

// Split cuts a point into the values of each variable. Only a symmetric matrix is copied.
func Split(variables []dsl.Variable, x []float64) Variables {
	split := make(Variables, len(variables))
	for i, v := range variables {
		split[i] = Variable{Variable: v, Values: v.Values(x), RowKeys: KeysOf(v.Keys)}
	}
	return split
}

// MarshalJSON implements json.Marshaler.
func (variables Variables) MarshalJSON() ([]byte, error) {
	object := []byte{'{'}
	for i, v := range variables {
		if i > 0 {
			object = append(object, ',')
		}
		member, err := json.Marshal(map[string]any{v.Name: v.value()})
		if err != nil {
			return nil, err
		}
		object = append(object, member[1:len(member)-1]...)
	}
	return append(object, '}'), nil
}

// value has null for what is not finite, as a price may be. Plain numbers are faster to write.
func (v Variable) value() any {
	if !slices.ContainsFunc(v.Values, func(value float64) bool { return value-value != 0 }) {
		return inShape(v, v.Values)
	}
	numbers := make([]Number, len(v.Values))
	for i, value := range v.Values {
		numbers[i] = Number(value)
	}
	return inShape(v, numbers)
}

func inShape[T any](v Variable, entries []T) any {
	switch {
	case v.Scalar:
		return entries[0]
	case v.Cols > 0:
		return slices.Collect(slices.Chunk(entries, v.Cols))
	}
	return entries
}

// place is a position along one index of a variable, from 1, with its name if it has one.
type place struct {
	position int
	name     string
}

// places returns where entry i lies: nowhere in a scalar, at one place in a vector, and at two
// in a matrix.
func (v Variable) places(i int) []place {
	at := func(i, length int, names []string) place {
		if len(names) != length {
			return place{position: i + 1}
		}
		return place{i + 1, names[i]}
	}
	switch {
	case v.Scalar:
		return nil
	case v.RowKeys != nil && v.Cols > 0:
		return []place{{i/v.Cols + 1, keyLabel(v.RowKeys, i/v.Cols)}, at(i%v.Cols, v.Cols, v.Classes)}
	case v.RowKeys != nil:
		return []place{{i + 1, keyLabel(v.RowKeys, i)}}
	case v.Cols > 0:
		return []place{at(i/v.Cols, len(v.Values)/v.Cols, v.Columns), at(i%v.Cols, v.Cols, v.Classes)}
	}
	return []place{at(i, len(v.Values), v.Columns)}
}
