// Package sweep holds the values that --sweep gives to parameters, and the order of their solves.
package sweep

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// Axis lists the values of one parameter.
type Axis struct {
	Name   string
	Values []float64
	// Logarithmic says that the values have one sign, and are best plotted by their logarithms.
	Logarithmic bool
}

// Grid has a point for each combination of its axes' values, the last running fastest. Without
// axes it has one point, which sets nothing.
type Grid []Axis

// Len counts the points.
func (g Grid) Len() int {
	count := 1
	for _, axis := range g {
		count *= len(axis.Values)
	}
	return count
}

// Names returns those of the parameters.
func (g Grid) Names() (names []string) {
	for _, axis := range g {
		names = append(names, axis.Name)
	}
	return names
}

// stride is the distance between two points that are neighbours along an axis.
func (g Grid) stride(axis int) int { return g[axis+1:].Len() }

func (g Grid) place(k, axis int) int { return k / g.stride(axis) % len(g[axis].Values) }

// Value returns that of one parameter at point k.
func (g Grid) Value(k, axis int) float64 { return g[axis].Values[g.place(k, axis)] }

// Point returns the value of each parameter at point k.
func (g Grid) Point(k int) (values []float64) {
	for axis := range g {
		values = append(values, g.Value(k, axis))
	}
	return values
}

// Set returns point k as dsl.Problem.With takes it.
func (g Grid) Set(k int) map[string]any {
	values := map[string]any{}
	for axis := range g {
		values[g[axis].Name] = g.Value(k, axis)
	}
	return values
}

// Cells returns the values of point k for a reader.
func (g Grid) Cells(k int) (cells []string) {
	for axis := range g {
		cells = append(cells, g[axis].Text(g.Value(k, axis)))
	}
	return cells
}

// Text gives six digits of a value, or all if the axis has a neighbour with the same six.
func (a Axis) Text(value float64) string {
	isClose := func(other float64) bool {
		difference := max(other-value, value-other)
		return difference > 0 && difference < 1e-5*max(value, -value)
	}
	if slices.ContainsFunc(a.Values, isClose) {
		return fmt.Sprint(value)
	}
	return fmt.Sprintf("%.6g", value)
}

// Describe names point k, as in "a = 4, b = 3".
func (g Grid) Describe(k int) string { return strings.Join(g.assignments(k), ", ") }

func (g Grid) assignments(k int) []string {
	words := g.Cells(k)
	for axis := range g {
		words[axis] = g[axis].Name + " = " + words[axis]
	}
	return words
}

// Line is the points that differ only along one axis, by ascending value.
type Line struct {
	// Label gives the values of the other parameters, if there are any.
	Label  string
	Points []int
}

// Lines divides the first count points into lines along an axis.
func (g Grid) Lines(axis, count int) (lines []Line) {
	stride, length := g.stride(axis), len(g[axis].Values)
	for first := range count {
		if g.place(first, axis) > 0 {
			continue
		}
		line := Line{Label: strings.Join(slices.Delete(g.assignments(first), axis, axis+1), ", ")}
		for k := first; k < min(count, first+stride*length); k += stride {
			line.Points = append(line.Points, k)
		}
		slices.SortStableFunc(line.Points, func(a, b int) int { return cmp.Compare(g.Value(a, axis), g.Value(b, axis)) })
		lines = append(lines, line)
	}
	return lines
}

// Longest returns the last of the axes with the most values.
func (g Grid) Longest() (longest int) {
	for axis := range g {
		if len(g[axis].Values) >= len(g[longest].Values) {
			longest = axis
		}
	}
	return longest
}
