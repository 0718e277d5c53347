package sweep

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
)

const (
	maxPoints = 10_000
	// A list is plotted by its logarithms if its values span this ratio.
	logarithmicRatio = 50

	syntaxHint = "Write NAME=FROM:TO:COUNT for equal ratios, NAME=FROM:TO:COUNT:linear for equal steps, or a list,\n" +
		"as in --sweep lambda=1:1e-4:50, --sweep risk=0:4:9:linear or --sweep alpha=0,0.5,1"
)

// NumberParser reads a number as the user typed it.
type NumberParser func(string) (value float64, ok bool)

// Parse returns the grid with an axis for each use of --sweep.
func Parse(flags []string, number NumberParser) (grid Grid, err error) {
	for _, typed := range flags {
		axis, err := parseAxis(typed, number)
		if err != nil {
			return nil, fmt.Errorf("--sweep %.80s: %w\n%s", typed, err, syntaxHint)
		}
		if slices.Contains(grid.Names(), axis.Name) {
			return nil, fmt.Errorf("--sweep is given twice for %s\nGive all its values in one list, as in --sweep %[1]s=0,1,4", axis.Name)
		}
		grid = append(grid, axis)
		if grid.Len() > maxPoints {
			return nil, fmt.Errorf("--sweep asks for at least %d solves, and the limit is %d\nTake fewer values", grid.Len(), maxPoints)
		}
	}
	return grid, nil
}

func parseAxis(typed string, number NumberParser) (axis Axis, err error) {
	name, values, hasValues := strings.Cut(typed, "=")
	axis.Name = strings.TrimSpace(name)
	switch parts := strings.Split(values, ":"); {
	case axis.Name == "" || !hasValues:
		err = errors.New("this is not a name with values")
	case len(parts) == 1:
		axis.Values, err = parseNumbers(strings.Split(values, ","), number)
		axis.Logarithmic = err == nil && spansDecades(axis.Values)
	case len(parts) == 3:
		axis.Values, err = parseRange(parts, number, geometric)
		axis.Logarithmic = true
	case len(parts) == 4 && strings.EqualFold(strings.TrimSpace(parts[3]), "linear"):
		axis.Values, err = parseRange(parts, number, linear)
	case len(parts) == 4:
		err = fmt.Errorf("only the word linear may follow the count, not %.40q", parts[3])
	default:
		err = errors.New("a range has two ends and a count")
	}
	return axis, err
}

func parseNumbers(words []string, number NumberParser) (values []float64, err error) {
	for _, word := range words {
		value, ok := number(word)
		if !ok || math.IsInf(value, 0) {
			return nil, fmt.Errorf("%.40q is not a finite number", word)
		}
		values = append(values, value)
	}
	return values, nil
}

func spansDecades(values []float64) bool {
	least, largest := slices.Min(values), slices.Max(values)
	return least > 0 && largest >= logarithmicRatio*least || largest < 0 && least <= logarithmicRatio*largest
}

type spacing func(from, to float64, count int) ([]float64, error)

func parseRange(parts []string, number NumberParser, spaced spacing) ([]float64, error) {
	ends, err := parseNumbers(parts[:2], number)
	if err != nil {
		return nil, err
	}
	count, err := strconv.Atoi(strings.TrimSpace(parts[2]))
	if err != nil || count < 2 || count > maxPoints {
		return nil, fmt.Errorf("the count must be a whole number from 2 to %d", maxPoints)
	}
	return spaced(ends[0], ends[1], count)
}

// geometric rounds the inner values to 12 digits, so that 0.01 is not 0.010000000000000002.
func geometric(from, to float64, count int) ([]float64, error) {
	if from == 0 || to == 0 || (from < 0) != (to < 0) {
		return nil, errors.New("without :linear the path is geometric, so its ends must have the same sign and cannot be 0")
	}
	values := make([]float64, count)
	for k := range values {
		t := float64(k) / float64(count-1)
		size := math.Pow(math.Abs(from), 1-t) * math.Pow(math.Abs(to), t)
		values[k], _ = strconv.ParseFloat(strconv.FormatFloat(math.Copysign(size, from), 'e', 11, 64), 64)
	}
	values[0], values[count-1] = from, to
	return values, nil
}

// linear steps exactly between the decimal ends, so that the way from −0.1 to 0.3 meets 0 and 0.2.
func linear(from, to float64, count int) ([]float64, error) {
	value := decimal(from)
	step := new(big.Rat).Sub(decimal(to), value)
	step.Quo(step, big.NewRat(int64(count-1), 1))
	values := make([]float64, count)
	for k := range values {
		values[k], _ = value.Float64()
		value.Add(value, step)
	}
	return values, nil
}

func decimal(finite float64) *big.Rat {
	exact, _ := new(big.Rat).SetString(strconv.FormatFloat(finite, 'e', -1, 64))
	return exact
}
