package resultfile

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/spectral"
	"github.com/local-curvature/lcdc/internal/text"
)

const otherProblemHint = "Use a result of this problem, on data with the same columns"

// Point lays the solution out for a problem with the given variables. Where both have
// column names or keys, each entry follows them.
func (s *Solution) Point(variables []dsl.Variable) ([]float64, error) {
	x, lacking, err := s.Start(variables)
	if lacking != nil {
		return nil, s.fault("Solve the problem again with these tables", "the result has no value for %s", lacking[0])
	}
	return x, err
}

// Start is Point, but takes 0 for the keys that the solution lacks, and says which those are.
func (s *Solution) Start(variables []dsl.Variable) (x []float64, lacking []string, err error) {
	declared := map[string]bool{}
	for _, v := range variables {
		declared[v.Name] = true
		values, lack, err := s.entriesFor(v)
		if err != nil {
			return nil, nil, err
		}
		if lack != "" {
			lacking = append(lacking, lack)
		}
		x = append(x, values...)
	}
	for _, name := range s.names() {
		if !declared[name] {
			return nil, nil, s.fault(otherProblemHint, "the result has the variable %.40q, but the problem does not", name)
		}
	}
	return x, lacking, nil
}

func (s *Solution) entriesFor(v dsl.Variable) (values []float64, lacking string, err error) {
	if v.Keys != nil && s.Keys[v.Name] != nil {
		return s.byKeys(v)
	}
	values, err = s.valuesOf(v)
	return values, "", err
}

func (s *Solution) names() []string { return slices.Sorted(maps.Keys(s.Variables)) }

func (s *Solution) valuesOf(v dsl.Variable) ([]float64, error) {
	values, cols := s.Variables[v.Name], max(v.Cols, 1)
	if v.Symmetric {
		v.Length = cols * cols
	}
	switch saved := s.Widths[v.Name]; {
	case values == nil:
		return nil, s.fault(otherProblemHint, "the result has no variable %s, only %.200s", v.Name, strings.Join(s.names(), ", "))
	case len(values) != v.Length:
		return nil, s.fault(otherProblemHint, "%s has length %d in the result, but %d in the problem", v.Name, len(values), v.Length)
	case saved != 0 && saved != cols:
		return nil, s.fault(otherProblemHint, "%s has %d columns in the result, but %d in the problem", v.Name, saved, cols)
	}
	down, err := s.order(v.Columns, s.Columns[v.Matrix], v.Length/cols)
	if err != nil {
		return nil, err
	}
	across, err := s.order(v.Classes, s.Columns[v.Target], cols)
	if err != nil {
		return nil, err
	}
	ordered := make([]float64, 0, len(values))
	for _, i := range down {
		for _, j := range across {
			ordered = append(ordered, values[i*cols+j])
		}
	}
	if v.Symmetric {
		return s.triangleOf(v, ordered)
	}
	return ordered, nil
}

// triangleOf returns the unknowns of a symmetric variable.
func (s *Solution) triangleOf(v dsl.Variable, whole []float64) ([]float64, error) {
	triangle := spectral.Lower(whole, v.Cols)
	if !slices.Equal(spectral.Whole(triangle), whole) {
		return nil, s.fault(otherProblemHint, "%s is symmetric in the problem, but not in the result", v.Name)
	}
	return triangle, nil
}

// order returns the saved position of each place along an index: by name, if both have names.
func (s *Solution) order(wanted, saved []string, length int) ([]int, error) {
	if len(saved) != length || len(wanted) != length {
		order := make([]int, length)
		for i := range order {
			order[i] = i
		}
		return order, nil
	}
	order, err := MatchColumns(wanted, saved)
	if err != nil {
		return nil, s.fault(otherProblemHint, "the result %v", err)
	}
	return order, nil
}

// MatchColumns returns the position in available of each wanted name. Case and spacing
// count only between names that differ in nothing else, and equal names pair up in order.
// An error completes a sentence whose subject has the available columns.
func MatchColumns(wanted, available []string) ([]int, error) {
	order, taken := slices.Repeat([]int{-1}, len(wanted)), make([]bool, len(available))
	for _, key := range []func(string) string{strings.TrimSpace, text.Fold} {
		free := map[string][]int{}
		for j, name := range available {
			if !taken[j] {
				free[key(name)] = append(free[key(name)], j)
			}
		}
		for i, name := range wanted {
			if places := free[key(name)]; order[i] < 0 && len(places) > 0 {
				order[i], taken[places[0]], free[key(name)] = places[0], true, places[1:]
			}
		}
	}
	if i := slices.Index(order, -1); i >= 0 {
		return nil, missingColumn(wanted[i], available, taken)
	}
	return order, nil
}

func missingColumn(name string, available []string, taken []bool) error {
	var spare []string
	for j, other := range available {
		if !taken[j] {
			spare = append(spare, other)
		}
	}
	if nearest, ok := text.Nearest(name, spare); ok {
		return fmt.Errorf("has no column %.40q (the nearest is %.40q)", name, nearest)
	}
	return fmt.Errorf("has no column %.40q", name)
}
